#include "postprocess/evaluator.h"

#include "physics/boundaries/total_loads.h"
#include "postprocess/applied_loads.h"
#include "postprocess/modes.h"
#include "postprocess/norms.h"
#include "postprocess/peaks.h"
#include "postprocess/series.h"
#include "postprocess/trust.h"
#include "postprocess/unknowns.h"

#include <deal.II/base/parameter_handler.h>

namespace dmlpg::internal
{
namespace
{
/** All that the run itself knows. */
template <int dim>
RunRecord start_record(const Run<dim> &run)
{
  const Problem<dim> &problem = *run.problem;
  RunRecord record{
      .method = run.method,
      .description = run.description,
      .level = run.level,
      .cells = problem.mesh->n_cells(),
      .nodes = run.solution.n_nodes,
      .unknowns = run.solution.n_unknowns,
      .iterations = run.iterations,
      .seconds = {run.seconds.setup, run.seconds.assemble, run.seconds.solve, run.seconds.recover},
      .equilibrium_defect = run.solution.equilibrium_defect,
      .round_off = run.solution.round_off,
      .fitted_share = run.solution.fitted_share,
      .warnings = problem.warnings,
      .frame = run.solution.name,
      .is_static = run.solution.is_static};
  record.quantities = run.solution.quantities;
  record.is_lower = run.solution.is_lower;
  record.load_share = run.solution.load_share;
  record.stop = run.solution.stop;
  record.lacks_reactions =
      problem.nonlinear_heat && run.solution.reactions.size() < problem.boundaries.size();

  record_reactions(problem, run.solution, record);
  if (!problem.densities.empty())
    record.mass = total_mass(problem);
  std::ranges::transform(run.solution.modes, std::back_inserter(record.frequencies), &Mode::value);
  record.n_rigid_modes = std::ranges::count_if(run.solution.modes, &Mode::is_rigid);
  record.has_modes_of_elements = std::ranges::any_of(run.solution.modes, &Mode::has_lost_fits);
  std::ranges::transform(run.solution.buckling_modes, std::back_inserter(record.buckling_factors),
                         &Mode::value);
  for (const Mode &mode : run.solution.modes)
  {
    record.frequency_round_off = std::max(record.frequency_round_off, mode.round_off);
    std::ranges::transform(mode.effective_masses, record.effective_masses.emplace_back().begin(),
                           [&](const double mass) { return problem.thickness * mass; });
  }
  std::vector<std::string> warnings = run.solution.warnings;
  std::ranges::transform(problem.unresolved, std::back_inserter(warnings), &UnresolvedData::warning);
  for (const std::string &warning : warnings)
    if (!warning.empty() && std::ranges::find(record.warnings, warning) == record.warnings.end())
      record.warnings.push_back(warning);
  return record;
}
} // namespace

template <int dim>
void record_reactions(const Problem<dim> &problem, const Solution<dim> &solution, RunRecord &record)
{
  record.joints = solution.joints;
  record.heat_through_joints = solution.heat_through_joints;
  for (std::size_t b = 0; b < solution.reactions.size(); ++b)
    if (const BoundaryPart<dim> &part = problem.boundaries[b];
        (part.is_support() || part.has_foundation) && !part.is_implied)
    {
      const auto &[force, moment] = solution.reactions[b];
      record.reactions.emplace_back(part.name, to_triple<dim>(problem.thickness * force));
      if (problem.n_components() == dim && !problem.mesh->is_axisymmetric())
        record.reaction_moments.push_back(to_triple<3>(
            problem.thickness * (moment - cross<dim>(centroid(*problem.mesh, part.entities), force))));
    }
}

void declare_evaluation(dealii::ParameterHandler &parameters)
{
  namespace Patterns = dealii::Patterns;
  parameters.declare_entry(
      "Estimate error", "true", Patterns::Bool(),
      "Whether to estimate the error of the stress or flux. It needs no exact solution.");
  parameters.declare_entry(
      "Diagnostics", "false", Patterns::Bool(),
      "Whether to write each run's matrix, the state of its fits, and on a small problem its spectrum.");
  parameters.declare_entry("Postprocessors", "", Patterns::List(Patterns::Anything()),
                           "Names of post-processors, separated by commas. `--list` shows them.");
  for (const PluginEntry &plugin : registered_plugins(Postprocessor<2>::plugin_kind))
    plugin.declare_parameters(parameters);
}

template <int dim>
EvaluatedRun<dim>::EvaluatedRun(Run<dim> run) : record(start_record(run))
{
  for (Solution<dim> &frame : std::exchange(run.further_frames, {}))
  {
    Run<dim> one{
        .method = run.method, .description = run.description, .level = run.level, .problem = frame.problem};
    one.solution = std::move(frame);
    further_frames.emplace_back(std::move(one));
  }
  for_each_frame([](EvaluatedRun &) {});

  const PostprocessClock clock({&record});
  solved = std::make_shared<const SolvedRun<dim>>(std::move(run));
  record.spacing = mean_spacing(solved->problem());
  if (record.is_static)
    record.loads = applied_loads(solved->problem(), solved.get());
  if (const auto &pressures = solved->run().solution.contact_pressures; !pressures.empty())
  {
    const IndexRange own = solved->problem().ranks.share(solved->mesh().n_cells());
    std::vector<float> &field = cell_fields.emplace_back("contact_pressure", own.size()).second;
    for (const auto &[cell, pressure] : pressures)
      if (own.contains(cell))
        field[cell - own.begin] = std::max(field[cell - own.begin], pressure);
  }
  FoundPeaks found = find_peaks(*solved);
  record.peaks = found.peaks;
  intensity_by_cell = std::move(found.intensity_by_cell);

  // Small strain leaves out half the square of a rotation.
  if (constexpr double largest_small_rotation = 0.1;
      found.rotation.value > largest_small_rotation && record.is_static)
    record.warnings.push_back(fmt::format("The body turns by {:.2g} radians, too much for the theory of "
                                          "small strain. {} To keep that theory, set Physics/Strain = small.",
                                          found.rotation.value,
                                          record.peaks.plastic_strain
                                              ? "Plasticity has no other, so the result is only a rough one."
                                              : "Set Physics/Strain = finite."));
}

template <int dim>
void EvaluatedRun<dim>::for_each_frame(const std::function<void(EvaluatedRun &)> &work)
{
  const auto labelled = [](const RunRecord &frame, const std::string &warning)
  { return frame.frame.empty() ? warning : fmt::format("In \"{}\": {}", frame.frame, warning); };

  const std::size_t n_before = record.warnings.size();
  work(*this);
  for (std::string &warning : std::span(record.warnings).subspan(n_before))
    warning = labelled(record, warning);

  for (EvaluatedRun &frame : further_frames)
  {
    work(frame);
    for (const std::string &warning : std::exchange(frame.record.warnings, {}))
      if (std::ranges::count(record.warnings, warning) == 0)
        record.warnings.push_back(labelled(frame.record, warning));
  }
}

template <int dim>
RunRecord EvaluatedRun<dim>::whole_record() const
{
  RunRecord whole = record;
  for (const EvaluatedRun &frame : further_frames)
    whole.seconds.postprocess += whole.further_frames.emplace_back(frame.record).seconds.postprocess;
  return has_unknowns() ? join_unknowns(std::move(whole)) : whole;
}

namespace
{
/** For frames of one problem. */
template <int dim>
void add_shared_errors(const std::vector<EvaluatedRun<dim> *> &frames)
{
  SolvedRuns<dim> solved;
  std::vector<RunRecord *> records;
  for (EvaluatedRun<dim> *frame : frames)
  {
    solved.push_back(frame->solved);
    records.push_back(&frame->record);
  }

  const Problem<dim> &problem = solved.front()->problem();
  const PostprocessClock clock(records);
  std::vector<ErrorNorms> errors = measure_errors(solved, error_rule(*problem.mesh));
  for (std::size_t r = 0; r < frames.size(); ++r)
  {
    records[r]->errors = errors[r].relative;
    records[r]->error_squares = errors[r].squares;
    frames[r]->cell_fields.emplace_back(problem.model->vocabulary().flux + "_error",
                                        std::move(errors[r].flux_by_cell));
  }
}

/** The largest over the unknowns that count, of which each has the differences of all pairs. */
template <int dim>
std::vector<Difference> largest_differences(const std::vector<std::vector<Difference>> &by_unknown,
                                            const EvaluatedRun<dim> &run)
{
  std::vector<Difference> largest = by_unknown.front();
  for (std::size_t pair = 0; pair < largest.size(); ++pair)
  {
    largest[pair].value = largest[pair].flux = 0;
    for (std::size_t k = 0; k < by_unknown.size(); ++k)
      if (!(k == 0 ? run : run.further_frames[k - 1]).record.is_negligible)
      {
        largest[pair].value = std::max(largest[pair].value, by_unknown[k][pair].value);
        largest[pair].flux = std::max(largest[pair].flux, by_unknown[k][pair].flux);
      }
  }
  return largest;
}
} // namespace

template <int dim>
void add_true_errors(std::vector<EvaluatedRun<dim>> &level)
{
  // In the order of the runs, which is the same on all ranks.
  for (const EvaluatedRun<dim> &first : level)
  {
    const Problem<dim> &problem = first.solved->problem();
    if (!problem.exact || problem.is_at_rest || !first.record.errors.empty())
      continue;
    for (std::size_t k = 0; k <= (first.has_unknowns() ? first.further_frames.size() : 0); ++k)
    {
      std::vector<EvaluatedRun<dim> *> on_mesh;
      for (EvaluatedRun<dim> &run : level)
        if (&run.solved->mesh() == problem.mesh.get())
          on_mesh.push_back(k == 0 ? &run : &run.further_frames[k - 1]);
      add_shared_errors(on_mesh);
    }
  }
}

template <int dim>
std::vector<Difference> compare_runs(std::vector<EvaluatedRun<dim>> &level)
{
  SolvedRuns<dim> solved;
  std::vector<RunRecord *> records;
  for (EvaluatedRun<dim> &run : level)
  {
    solved.push_back(run.solved);
    records.push_back(&run.record);
  }
  if (std::ranges::any_of(level, &EvaluatedRun<dim>::has_stopped)) // Their loads differ.
    return {};
  const PostprocessClock clock(records);
  const std::vector<FrequencyGap> gaps = frequency_gaps({records.begin(), records.end()});
  for (RunRecord *record : records)
    warn_of_frequency_gap(*record, gaps);
  warn_of_gaps_in_series(records);
  if (solved.front()->problem().is_at_rest)
    return {};

  // The first frame's differences are reported. Those of the others only give warnings.
  std::vector<std::vector<Difference>> differences{measure_differences(solved)};
  for (std::size_t k = 0; k < level.front().further_frames.size(); ++k)
  {
    std::ranges::transform(level, solved.begin(),
                           [&](const EvaluatedRun<dim> &run) { return run.further_frames.at(k).solved; });
    differences.push_back(measure_differences(solved));
  }
  for (std::size_t k = 0; k < differences.size(); ++k)
    for (Difference &difference : differences[k])
      for (const EvaluatedRun<dim> &run : level)
        if (run.record.method == difference.first || run.record.method == difference.second)
          difference.round_off += (k == 0 ? run : run.further_frames.at(k - 1)).record.round_off;
  for (EvaluatedRun<dim> &run : level)
    run.for_each_frame(
        [next = differences.begin()](EvaluatedRun<dim> &frame) mutable
        {
          if (!frame.record.is_negligible && !frame.record.has_faded)
            warn_of_disagreement(frame.record, *next, frame.solved->problem().model->vocabulary());
          ++next;
        });
  return level.front().has_unknowns() ? largest_differences(differences, level.front()) : differences.front();
}

template <int dim>
Evaluator<dim>::Evaluator(const ParameterFile &file)
    : points(file),
      cracks(file),
      postprocessors(file.section("Postprocess")),
      estimates(file.section("Postprocess").flag("Estimate error"))
{
  if (const Section section = file.section("Postprocess"); section.is_set("Postprocessors"))
    chosen_postprocessors = section.location("Postprocessors");
}

template <int dim>
void Evaluator<dim>::evaluate(EvaluatedRun<dim> &run) const
{
  std::vector<RunRecord *> records;
  std::vector<std::vector<double>> ratios;
  run.for_each_frame(
      [&](EvaluatedRun<dim> &frame)
      {
        estimate_frame(frame);
        records.push_back(&frame.record);
        std::ranges::copy(frame.solved->run().solution.gradient_ratios, std::back_inserter(ratios));
      });
  if (run.has_unknowns())
    mark_negligible(records, ratios);
  run.for_each_frame([this](EvaluatedRun<dim> &frame) { evaluate_frame(frame); });
  judge_modes(run);
}

template <int dim>
EvaluatedRun<dim> Evaluator<dim>::evaluate_mode(const EvaluatedRun<dim> &run,
                                                const typename Solution<dim>::WatchedMode &mode) const
{
  const std::shared_ptr<const Problem<dim>> problem = without_loads(run.solved->problem());
  EvaluatedRun<dim> shape(Run<dim>{.method = run.record.method,
                                   .problem = problem,
                                   .solution = {.field = mode.field,
                                                .node_degree = run.solved->run().solution.node_degree,
                                                .is_static = false,
                                                .problem = problem}});
  estimate_frame(shape);
  return shape;
}

/** The error of an eigenvalue is about the square of that in the stress of its mode. */
template <int dim>
void Evaluator<dim>::judge_modes(EvaluatedRun<dim> &run) const
{
  constexpr double noticeable = 0.03;
  const PostprocessClock clock({&run.record});
  NamedNumbers &errors = run.record.mode_errors;
  for (const typename Solution<dim>::WatchedMode &mode : run.solved->run().solution.watched_modes)
    if (estimates && !mode.tolerance && mode.field->has_estimate())
      errors.emplace_back(mode.subject,
                          std::pow(evaluate_mode(run, mode).record.estimated_error.value_or(0), 2));
  if (const auto first =
          std::ranges::find_if(errors, [](const auto &error) { return error.second > noticeable; });
      first != errors.end())
    run.record.warnings.push_back(
        fmt::format("With {}, the cells are too large for the mode of {}, which may be too high by {:.0f}% "
                    "or far more. Use smaller cells, or set a Tolerance in its section.",
                    run.record.method, first->first, 100 * std::min(first->second, 1.)));
}

template <int dim>
void Evaluator<dim>::estimate_frame(EvaluatedRun<dim> &run) const
{
  const PostprocessClock clock({&run.record});
  const SolvedRun<dim> &solved = *run.solved;
  if (estimates && solved.field().has_estimate() && !solved.problem().is_at_rest)
  {
    ErrorEstimate estimate = estimate_error(solved);
    run.record.estimated_error = estimate.relative;
    run.record.estimate_squares = estimate.squares;
    run.cell_fields.emplace_back("estimated_" + solved.problem().model->vocabulary().flux + "_error",
                                 std::move(estimate.flux_by_cell));
  }
}

template <int dim>
void Evaluator<dim>::evaluate_frame(EvaluatedRun<dim> &run) const
{
  const PostprocessClock clock({&run.record});
  const SolvedRun<dim> &solved = *run.solved;
  postprocessors.evaluate(solved, run.record.quantities);
  points.read(solved, run.record);
  cracks.measure(solved, run.record);
  refuse_non_finite(run.record);
  if (solved.problem().is_at_rest || run.record.is_negligible || run.record.has_faded)
    return;
  warn_if_unusable(run.record, solved.problem().model->vocabulary());
  warn_if_magnified(run.record, solved.run().solution.magnification.factor,
                    solved.run().solution.magnification.power);
}

template void record_reactions(const Problem<2> &, const Solution<2> &, RunRecord &);
template void record_reactions(const Problem<3> &, const Solution<3> &, RunRecord &);
template struct EvaluatedRun<2>;
template struct EvaluatedRun<3>;
template void add_true_errors(std::vector<EvaluatedRun<2>> &);
template void add_true_errors(std::vector<EvaluatedRun<3>> &);
template std::vector<Difference> compare_runs(std::vector<EvaluatedRun<2>> &);
template std::vector<Difference> compare_runs(std::vector<EvaluatedRun<3>> &);
template class Evaluator<2>;
template class Evaluator<3>;
} // namespace dmlpg::internal
