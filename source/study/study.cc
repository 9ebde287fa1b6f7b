#include "study/study.h"

#include "analysis/analyses.h"
#include "base/log.h"
#include "mesh_input/cloud/point_cloud.h"
#include "mesh_input/mesh_cache.h"
#include "mesh_input/mesh_source.h"
#include "output/describe_mesh.h"
#include "output/load_table.h"
#include "output/recorder.h"
#include "physics/cracks.h"
#include "physics/joints/joint_keys.h"
#include "physics/joints/part_solids.h"
#include "physics/read_problem.h"
#include "physics/solid_forms/solid_laws.h"
#include "physics/timeline.h"
#include "postprocess/applied_loads.h"
#include "study/adaptive/passes.h"
#include "study/attempts.h"
#include "study/chronicle.h"
#include "study/earlier_result.h"
#include "study/step_timer.h"
#include "study/vary.h"

#include <fmt/format.h>

#include <map>
#include <sstream>

namespace dmlpg::internal
{
namespace
{
std::shared_ptr<MeshCache> open_cache(const ParameterFile &file, const StudyOptions &options)
{
  return std::make_shared<MeshCache>(output_directory(file, options) / "mesh.cache",
                                     file.section("").text("Definitions"));
}

std::unique_ptr<MeshSource> open_geometry(const ParameterFile &file, const StudyOptions &options,
                                          std::shared_ptr<MeshCache> cache)
{
  MeshSource::Options mesh_options{std::nullopt,     options.allow_shell_commands,
                                   options.ranks,    file.sections("Boundary"),
                                   std::move(cache), ties_and_contacts(file)};
  if (const Section top = file.section(""); top.is_set("Dimension"))
    mesh_options.dim = top.integer("Dimension", 2, 3);
  std::unique_ptr<MeshSource> source;
  timed_step("reading the geometry",
             [&] { source = MeshSource::create(file.section("Geometry"), mesh_options); });
  return source;
}

MeshData make_mesh(const ParameterFile &file, const MeshSource &source, const Resolution &resolution)
{
  MeshData data;
  timed_step("meshing", [&] { data = source.mesh(resolution); });
  data.is_axisymmetric = data.is_axisymmetric || asks_for_axisymmetry(file);
  open_cracks(file, data);
  part_solids(file, data);
  for (const std::string &notice : data.notices)
    log::notice(notice);
  for (const std::string &warning : data.warnings)
    log::warning(warning);
  return data;
}

/** Puts them before the problem's own, which all of its runs get. */
template <int dim>
Problem<dim> with_warnings(Problem<dim> problem, const std::vector<std::string> &warnings)
{
  problem.warnings.insert(problem.warnings.begin(), warnings.begin(), warnings.end());
  if (!problem.cases.empty() && !warnings.empty()) // The first case stands for the run.
    problem.cases[0].problem =
        std::make_shared<const Problem<dim>>(with_warnings(*problem.cases[0].problem, warnings));
  return problem;
}

/** The meshes that are known beforehand. With a tolerance that is only the first. */
unsigned int count_levels(const ParameterFile &file, const unsigned int dim)
{
  const Section study = file.section("Study");
  return study.is_set("Levels") && !Tolerances::read(file, dim) ? study.integer("Levels", 1, max_levels) : 1;
}

template <int dim>
void refuse_oversized(const MeshSource &source, const std::vector<MethodChoice<dim>> &methods,
                      const unsigned int n_components, const Resolution &finest)
{
  for (const MethodChoice<dim> &method : methods)
    source.check_memory({finest.level, finest.ratio, method.refinements},
                        method.bytes_per_vertex(n_components));
}

/** For actions that mesh before they read the rest. Any other mistake is left to be found in its turn. */
template <int dim>
void refuse_oversized_early(const ParameterFile &file, const MeshSource &source, const bool on_all_levels)
{
  std::vector<MethodChoice<dim>> methods;
  unsigned int n_components = dim;
  Resolution finest;
  try
  {
    methods = read_methods<dim>(file);
    const Section study = file.section("Study");
    if (on_all_levels && study.number("Ratio") > 1)
      finest = {count_levels(file, dim) - 1, study.number("Ratio")};
    n_components = read_model<dim>(file)->n_components();
  }
  catch (const InputError &)
  {
    n_components = 1; // The least that any model needs.
  }
  refuse_oversized(source, methods, n_components, finest);
}

/** Levels times methods, or with a tolerance the passes of each method. */
template <int dim>
class Study
{
public:
  /** `coarsest` is the mesh of the first level, if it has been made already. */
  Study(const ParameterFile &file, const MeshSource &source, const StudyOptions &options,
        std::shared_ptr<const Mesh<dim>> coarsest = nullptr)
      : file(file),
        source(source),
        ranks(options.ranks),
        report(options.report),
        tolerances(Tolerances::read(file, dim)),
        n_levels(count_levels(file, dim)),
        ratio(file.section("Study").number("Ratio")),
        methods(read_methods<dim>(file)),
        analyses(file, [this](const std::string &step, const std::function<void()> &work)
                 { return ranks.max(timed_step(step, work)); }),
        evaluator(file),
        recorder(file, output_directory(file, options), ranks),
        attempts(n_levels > 1 || tolerances, options.have_all_failed),
        coarsest(std::move(coarsest))
  {
    if (ratio <= 1)
      file.section("Study").fail("Ratio",
                                 fmt::format("\"Ratio\" must be above 1, not {:g}: each level divides "
                                             "the cell size by it.",
                                             ratio));
    refuse_oversized(source, methods, read_model<dim>(file)->n_components(), {n_levels - 1, ratio});
  }

  /** Only the first rank has the description. */
  void check(const std::optional<MeshDescription<dim>> &description, std::ostream &terminal)
  {
    const std::shared_ptr<const Problem<dim>> problem = prepare_first_level().front().problem;
    if (!description)
      return;
    for (const UnresolvedData &data : problem->unresolved)
      if (!tolerances && !data.warning.empty())
        log::warning(data.warning);
    std::vector<Table> tables;
    for (const ProblemCase<dim> &load_case : cases_of(problem))
      if (const std::vector<LoadRecord> loads = applied_loads(*load_case.problem); !loads.empty())
        tables.push_back(load_table(
            loads, empty_results(*problem), load_case.name,
            std::ranges::none_of(problem->boundaries, [](const auto &part) { return bool(part.film); })));
    for (const Table &table : tables)
      terminal << '\n' << table.text();
    description->add_model(*problem, evaluator.probes().materials(), evaluator.probes().points(), tables);
    terminal << (tolerances ? fmt::format("\nThe input is valid. In at most {} passes each it would run:\n",
                                          tolerances->most_passes)
                            : fmt::format("\nThe input is valid. On {} level{} it would run:\n", n_levels,
                                          n_levels > 1 ? "s" : ""));
    for (const MethodChoice<dim> &method : methods)
      terminal << fmt::format("  {}: {}\n", method.name, method.description);
  }

  void run(std::ostream &terminal)
  {
    if (tolerances)
      adapt(*tolerances);
    else
      run_levels();
    if (!recorder.is_empty())
    {
      std::ostringstream tables; // Held back, so that no progress line falls among them.
      timed_step("post-processing",
                 [&] { recorder.finish(evaluator.probes(), attempts.failures(), tables); });
      terminal << tables.str() << std::flush;
    }
    if (report)
    {
      Results results = recorder.recorded();
      results.failures = attempts.failures();
      report(results);
    }
    attempts.throw_if_failed();
  }

private:
  struct Job
  {
    const MethodChoice<dim> *method;
    std::shared_ptr<const Problem<dim>> problem;
  };

  Job make_job(const MethodChoice<dim> &method, std::shared_ptr<const Problem<dim>> problem) const
  {
    analyses.check(method, *problem);
    return {&method, std::move(problem)};
  }

  void run_levels()
  {
    for (unsigned int level = 0; level < n_levels; ++level)
    {
      std::vector<EvaluatedRun<dim>> runs;
      for (const Job &job : level == 0 ? prepare_first_level() : prepare_later_level(level))
      {
        Chronicle<dim> chronicle(job.method->name, level, evaluator, recorder);
        if (!attempts.succeeds({job.method->name}, level,
                               [&] { runs.push_back(solve_on_level(job, level, chronicle)); }))
          chronicle.keep();
      }
      if (!runs.empty())
        timed_step("post-processing", [&] { record(std::move(runs), level); });
    }
  }

  void adapt(const Tolerances &wanted)
  {
    std::vector<Job> jobs;
    const double seconds = timed_step("preparing", [&] { jobs = prepare_first_level(); });
    std::vector<FirstPass<dim>> starts;
    for (const Job &job : std::exchange(jobs, {}))
      starts.push_back({job.method, job.problem, seconds});
    const auto solve_pass = [&](const MethodChoice<dim> &method, std::shared_ptr<const Problem<dim>> problem,
                                const unsigned int pass)
    {
      Observer<dim> unused;
      return solve(make_job(method, std::move(problem)), pass, unused);
    };
    run_passes<dim>(wanted, std::move(starts),
                    {source, evaluator, recorder, attempts,
                     [&](const Resolution &resolution) { return make_problem(resolution); }, solve_pass});
  }

  /** Finds what is wrong with any method's input before the first of them spends time on it. */
  std::vector<Job> prepare_first_level()
  {
    std::map<unsigned int, std::shared_ptr<const Problem<dim>>> problems; // By refinements.
    std::vector<Job> jobs;
    for (const MethodChoice<dim> &method : methods)
    {
      std::shared_ptr<const Problem<dim>> &problem = problems[method.refinements];
      if (!problem)
        problem = make_problem({0, ratio, method.refinements});
      jobs.push_back(make_job(method, problem));
    }
    if (tolerances && tolerances->limits_stress() && jobs.front().problem->is_at_rest)
      throw InputError(file.section("Study").location(),
                       "a tolerance limits the error of the stress under a load, and this body has none. To "
                       "limit that of the frequencies, set Modes/Tolerance.");
    if (const std::shared_ptr<const SolidLaws<dim>> &laws = jobs.front().problem->solid_laws;
        tolerances && laws && laws->is_plastic)
      throw InputError(file.section("Study").location(),
                       "a tolerance on the mesh does not work with a \"Yield stress\", whose stress depends "
                       "on the history. To see whether the result has converged, use \"Levels\" alone.");
    recorder.check();
    on_first_rank(ranks, [&] { file.refuse_unread_keys(); }); // The others do not read the geometry.
    return jobs;
  }

  /** Leaves out the methods that fail, or whose mesh does. */
  std::vector<Job> prepare_later_level(const unsigned int level)
  {
    std::map<unsigned int, std::vector<std::string>> names; // By refinements.
    for (const MethodChoice<dim> &method : methods)
      names[method.refinements].push_back(method.name);
    std::map<unsigned int, std::shared_ptr<const Problem<dim>>> problems;
    for (const auto &group : names)
      attempts.succeeds(group.second, level,
                        [&] {
                          problems[group.first] = make_problem({level, ratio, group.first});
                        });

    std::vector<Job> jobs;
    for (const MethodChoice<dim> &method : methods)
      if (const std::shared_ptr<const Problem<dim>> problem = problems[method.refinements])
        attempts.succeeds({method.name}, level, [&] { jobs.push_back(make_job(method, problem)); });
    return jobs;
  }

  /** The runs of a level wait for each other, since they are compared and share the exact solution. */
  void record(std::vector<EvaluatedRun<dim>> solved, const unsigned int level)
  {
    if (const Problem<dim> &problem = solved.front().solved->problem();
        problem.timeline) // A later run may have failed on its way.
      set_time(problem, last_instant(problem.timeline->stepping.end));
    log::progress(fmt::format("Post-processing level {}", level));
    std::vector<std::string> names(solved.size());
    std::ranges::transform(solved, names.begin(), [](const auto &run) { return run.record.method; });
    if (!attempts.succeeds(names, level, [&] { add_true_errors(solved); }))
      return;

    std::vector<EvaluatedRun<dim>> runs;
    std::vector<std::size_t> n_told; // The warnings of each run that the user has seen.
    for (EvaluatedRun<dim> &run : solved)
      if (const std::size_t count = run.record.warnings.size();
          attempts.succeeds({run.record.method}, level, [&] { evaluator.evaluate(run); }))
      {
        runs.push_back(std::move(run));
        n_told.push_back(count);
      }
    if (runs.empty())
      return;

    std::vector<Difference> differences;
    attempts.succeeds({"the comparison"}, level, [&] { differences = compare_runs(runs); });
    for (std::size_t r = 0; r < runs.size(); ++r)
      for (const std::string &warning : std::span(runs[r].record.warnings).subspan(n_told[r]))
        log::warning((n_levels > 1 ? fmt::format("level {}: ", level) : "") + warning);
    recorder.add_level(std::move(runs), differences);
    if (n_levels > 1)
      recorder.save_levels();
  }

  std::shared_ptr<const Problem<dim>> make_problem(const Resolution &resolution)
  {
    std::shared_ptr<const Mesh<dim>> mesh = coarsest;
    std::vector<std::string> mesh_warnings;
    if (!mesh || resolution.level > 0 || resolution.refinements > 0)
    {
      const MeshData data = make_mesh(file, source, resolution);
      mesh_warnings = data.warnings;
      mesh = std::make_shared<const Mesh<dim>>(data);
    }
    auto problem = std::make_shared<const Problem<dim>>(with_warnings(
        read_problem<dim>(file, mesh, ranks, std::pow(resolution.ratio, resolution.level)), mesh_warnings));
    for (const std::string &warning : problem->warnings)
      log::warning(warning);
    evaluator.check(*problem);
    recorder.learn_model(problem);
    return problem;
  }

  EvaluatedRun<dim> solve_on_level(const Job &job, const unsigned int level, Chronicle<dim> &chronicle)
  {
    const std::string label = job.method->name + (n_levels > 1 ? fmt::format(", level {}", level) : "");
    log::progress(fmt::format("Solving {} ({}) on {} cells", label, job.method->description,
                              job.problem->mesh->n_cells()));
    Run<dim> run = solve(job, level, chronicle);

    std::optional<EvaluatedRun<dim>> evaluated;
    timed_step("post-processing", [&] { chronicle.complete(evaluated.emplace(std::move(run))); });
    for (const std::string &warning :
         std::span(evaluated.value().record.warnings).subspan(job.problem->warnings.size()))
      log::warning(job.method->name + ": " + warning);
    return std::move(evaluated).value();
  }

  Run<dim> solve(const Job &job, const unsigned int level, Observer<dim> &observer)
  {
    Findings<dim> findings =
        analyses.run(*job.method, job.problem, observer, std::exchange(guesses[job.method], {}));
    for (const Solution<dim> &frame : findings.frames)
      if (!frame.stop.empty())
        attempts.add_failure({job.method->name}, level,
                             frame.name.empty() ? frame.stop
                                                : fmt::format("in \"{}\" {}", frame.name, frame.stop));
    if ((tolerances || level + 1 < n_levels) && !job.problem->timeline)
      guesses[job.method] = guess_from(findings.frames);
    const Solution<dim> first = std::move(findings.frames.front());
    findings.frames.erase(findings.frames.begin());
    return {job.method->name, job.method->description, level, findings.iterations,
            findings.seconds, first.problem,           first, std::move(findings.frames)};
  }

  const ParameterFile &file;
  const MeshSource &source;
  const Ranks ranks;
  const decltype(StudyOptions::report) report;
  const std::optional<Tolerances> tolerances;
  const unsigned int n_levels;
  const double ratio;
  const std::vector<MethodChoice<dim>> methods;
  const Analyses<dim> analyses;
  Evaluator<dim> evaluator;
  Recorder<dim> recorder;
  Attempts attempts;
  const std::shared_ptr<const Mesh<dim>> coarsest;
  std::map<const MethodChoice<dim> *, FirstGuess<dim>> guesses; // From each method's last run.
};

template <int dim>
void describe_and_check(const ParameterFile &file, const MeshSource &source, const MeshCache &cache,
                        const StudyOptions &options, std::ostream &terminal)
{
  refuse_oversized_early<dim>(file, source, true);
  const auto mesh = std::make_shared<const Mesh<dim>>(make_mesh(file, source, {}));
  std::optional<MeshDescription<dim>> description;
  on_first_rank(options.ranks,
                [&]
                {
                  description.emplace(mesh, file.section("").text("Title"), output_directory(file, options),
                                      terminal);
                  cache.save();
                });
  terminal.flush();

  if (file.sections("Material").empty() && file.sections("Boundary").empty() &&
      file.sections("Unknown").empty())
    log::notice("only the geometry was checked. To solve, add a Material section and Boundary sections.");
  else
    Study<dim>(file, source, options, mesh).check(description, terminal);
}
} // namespace

std::filesystem::path output_directory(const ParameterFile &file, const StudyOptions &options)
{
  const Section top = file.section("");
  const bool is_in_file = top.is_set("Output directory");
  if (!options.output_directory.empty())
    return options.output_directory;
  return is_in_file ? top.path("Output directory") : "output" / file.path().stem();
}

void run_study(const ParameterFile &file, const StudyOptions &options, std::ostream &terminal)
{
  if (is_sweep(file))
    return run_sweep(file, options, terminal);
  const std::unique_ptr<MeshSource> source = open_geometry(file, options, open_cache(file, options));
  if (source->dimension() == 2)
    Study<2>(file, *source, options).run(terminal);
  else
    Study<3>(file, *source, options).run(terminal);
}

void check_study(const ParameterFile &file, const StudyOptions &options, std::ostream &terminal)
{
  if (is_sweep(file))
    return check_sweep(file, options, terminal);
  const std::shared_ptr<MeshCache> cache = open_cache(file, options);
  cache->start_recording();
  const std::unique_ptr<MeshSource> source = open_geometry(file, options, cache);
  if (source->dimension() == 2)
    describe_and_check<2>(file, *source, *cache, options, terminal);
  else
    describe_and_check<3>(file, *source, *cache, options, terminal);
}

void export_cloud(const ParameterFile &file, const StudyOptions &options,
                  const std::filesystem::path &cloud_file)
{
  const Section geometry = file.section("Geometry");
  if (std::error_code ignored;
      geometry.is_set("File") && std::filesystem::equivalent(geometry.path("File"), cloud_file, ignored))
    geometry.fail("File", "--export-cloud would overwrite this file. Give the cloud another name.");
  const std::unique_ptr<MeshSource> source = open_geometry(file, options, open_cache(file, options));
  if (source->dimension() == 2)
    refuse_oversized_early<2>(file, *source, false);
  else
    refuse_oversized_early<3>(file, *source, false);
  const MeshData data = make_mesh(file, *source, {});
  on_first_rank(options.ranks,
                [&]
                {
                  if (data.dim == 2)
                    write_point_cloud(Mesh<2>(data), cloud_file);
                  else
                    write_point_cloud(Mesh<3>(data), cloud_file);
                });
  log::progress("Wrote " + cloud_file.string());
}
} // namespace dmlpg::internal
