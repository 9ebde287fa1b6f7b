#include "output/recorder.h"

#include "base/log.h"
#include "output/data_files.h"
#include "output/diagnostic_files.h"
#include "output/field_file.h"
#include "output/report/all_pictures.h"
#include "output/report/report.h"
#include "output/series_tables.h"
#include "output/summary.h"

#include <fmt/format.h>

#include <cmath>
#include <ostream>

namespace dmlpg::internal
{
std::vector<SectionKind> postprocess_sections()
{
  const auto declare = [](dealii::ParameterHandler &parameters)
  {
    declare_output_format(parameters);
    declare_evaluation(parameters);
  };
  std::vector<SectionKind> kinds = probe_sections();
  kinds.push_back({"Postprocess", false, "What is derived from each result.", declare});
  return kinds;
}

template <int dim>
Recorder<dim>::Recorder(const ParameterFile &file, const std::filesystem::path &path, const Ranks &ranks)
    : file(file),
      ranks(ranks),
      directory(path, ranks),
      checkpoint(path, ranks),
      further_format(read_output_format(file.section("Postprocess"), dim)),
      results{.title = file.section("").text("Title"), .dim = dim},
      scene(file.sections("Method").empty() ? 2 : file.sections("Method").size())
{
}

template <int dim>
void Recorder<dim>::learn_model(const std::shared_ptr<const Problem<dim>> &problem)
{
  if (first_problem)
    return;
  first_problem = problem;
  results = empty_results(*first_problem, results.title);
}

template <int dim>
void Recorder<dim>::add_level(std::vector<EvaluatedRun<dim>> runs, const std::vector<Difference> &differences)
{
  Assert(!runs.empty(), dealii::ExcEmptyObject());

  directory.open();

  for (EvaluatedRun<dim> &run : runs)
  {
    write_files(run);
    results.runs.push_back(run.whole_record());
  }
  last_runs = std::move(runs);
  std::ranges::copy(differences, std::back_inserter(results.differences));
}

template <int dim>
std::string Recorder<dim>::add_output(const EvaluatedRun<dim> &state, const double time,
                                      const unsigned int number)
{
  directory.open();
  if (state.solved->problem().timeline)
    on_first_rank(ranks, [&] { scene.add_instant(state, time, number); });
  return write_field_file(
      state, {state.record.method, std::to_string(state.record.level), fmt::format("{:04}", number)},
      directory);
}

template <int dim>
void Recorder<dim>::add_history(RunRecord &run)
{
  directory.open();
  write_series_files(results, run, directory, ranks);
}

template <int dim>
void Recorder<dim>::save_history(RunRecord run, const bool has_failed)
{
  directory.open();
  if (has_failed)
    add_history(run);
  results.interrupted.push_back(std::move(run));
  save_levels();
  if (!has_failed)
    results.interrupted.pop_back();
}

template <int dim>
void Recorder<dim>::save_levels()
{
  checkpoint.save(results_with_messages(), directory);
}

template <int dim>
const Results &Recorder<dim>::results_with_messages()
{
  results.notices = log::shown_notices();
  results.warnings = log::shown_warnings();
  return results;
}

template <int dim>
void Recorder<dim>::add_pass(const EvaluatedRun<dim> &run, const bool may_go_on)
{
  for (RunRecord &earlier : results.runs)
    if (earlier.method == run.record.method)
      earlier.warnings.clear();
  RunRecord &record = results.runs.emplace_back(run.whole_record());
  record.lines.clear();
  for (RunRecord &frame : record.further_frames)
    frame.lines.clear();
  if (may_go_on)
    checkpoint.save(results_with_messages(), run);
}

template <int dim>
void Recorder<dim>::add_last_passes(std::vector<EvaluatedRun<dim>> runs,
                                    const std::vector<Difference> &differences)
{
  directory.open();
  for (EvaluatedRun<dim> &run : runs)
  {
    write_files(run);
    for (RunRecord &record : results.runs)
      if (record.method == run.record.method && record.level == run.record.level)
        record = run.whole_record();
  }
  results.differences = differences;
  last_runs = std::move(runs);
}

template <int dim>
void Recorder<dim>::write_files(EvaluatedRun<dim> &run)
{
  const PostprocessClock clock({&run.record});
  std::optional<IntensityEnvelope> envelope;
  if (!run.record.frame.empty() && !run.has_unknowns())
    envelope.emplace();

  const auto write = [&](EvaluatedRun<dim> &frame, const unsigned int position)
  {
    RunRecord &record = frame.record;
    std::vector<std::string> stem{record.method, std::to_string(record.level)};
    if (position > 0)
      stem.push_back(record.frame);
    if (further_format && position > 0 && run.has_unknowns())
      write_data_out_file(frame, *further_format, stem, directory);
    if (position > 0 && run.has_unknowns()) // The first has the other files for all.
      return;

    for (std::size_t l = 0;
         const LineRecord &line : run.has_unknowns() ? run.whole_record().lines : record.lines)
    {
      std::vector<std::string> of_line = stem;
      of_line.push_back(line.name);
      const std::string &name = record.lines[l++].file = directory.claim(of_line, ".csv");
      on_first_rank(ranks, [&] { directory.write(name, line_csv(results, line)); });
    }
    record.field_file = write_field_file(frame, stem, directory,
                                         envelope && record.is_static ? &*envelope : nullptr, position);
    if (further_format)
      record.further_field_file = write_data_out_file(frame, *further_format, stem, directory);
    if (const std::shared_ptr<const Diagnostics> &diagnostics = frame.solved->run().solution.diagnostics)
      write_diagnostic_files(*diagnostics, stem, ranks, directory, record);
  };

  if (!run.record.harmonic.empty())
    write_series_files(results, run.record, directory, ranks);
  for (const EvaluatedRun<dim> &part : run.largest_response)
    run.record.series_files.emplace_back(
        part.record.frame + "_file",
        write_field_file(part, {run.record.method, std::to_string(run.record.level), part.record.frame},
                         directory));

  // The first frame comes last, since its file has the envelope of all.
  for (unsigned int k = 0; k < run.further_frames.size(); ++k)
    write(run.further_frames[k], k + 1);
  write(run, 0);
}

template <int dim>
void Recorder<dim>::write_and_commit(const Probes<dim> &probes)
{
  Pictures pictures;
  {
    std::vector<RunRecord *> drawn;
    for (const RunRecord *record : results.finest())
      drawn.push_back(&results.runs[record - results.runs.data()]);
    const PostprocessClock clock(drawn);
    pictures = draw_pictures(results, *first_problem, last_runs, probes);
    pictures.scene = scene.finish(*first_problem, last_runs, probes.points());
  }

  // A notice belongs in the files too, so it is given before they are written.
  const auto tell_of_home = [&](const std::filesystem::path &home)
  {
    if (home != directory.path())
      log::notice("earlier results were kept. The runs that finished are in " + home.string() + ".");
  };
  if (!results.failures.empty())
    tell_of_home(checkpoint.home());
  write_report(results_with_messages(), pictures, directory);
  directory.write(directory.claim({"parameters"}, ".prm"), file.print());
  const std::string results_file = directory.claim({"results"}, ".json");
  directory.write(results_file, results_json(results, directory.claimed()));
  checkpoint.discard();
  const std::filesystem::path home =
      results.failures.empty()
          ? directory.commit([&] { return listed_files(directory.path() / results_file); })
          : directory.commit_aside();
  log::progress("Wrote " + (home / "report.html").string());
  tell_of_home(home);
}

template <int dim>
void Recorder<dim>::finish(const Probes<dim> &probes, const std::vector<FailedRun> &failures,
                           std::ostream &terminal)
{
  results.failures = failures;
  on_first_rank(ranks, [&] { write_and_commit(probes); });
  if (ranks.is_first())
    terminal << terminal_summary(results) << std::flush;
}

template class Recorder<2>;
template class Recorder<3>;
} // namespace dmlpg::internal
