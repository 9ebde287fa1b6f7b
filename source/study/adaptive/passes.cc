#include "study/adaptive/passes.h"

#include "base/log.h"
#include "base/text.h"
#include "output/table.h"
#include "study/adaptive/mode_assessor.h"
#include "study/step_timer.h"

#include <fmt/format.h>

#include <list>

namespace dmlpg::internal
{
namespace
{
/** A pass may have so many times the unknowns of the last, or as many as are cheap in any case. */
constexpr double most_growth_of_a_pass = 10;
constexpr double cheap_unknowns = 2e4;

/** Refinement has stalled if the last two of so many passes have more than this share of the largest error
 * among them. */
constexpr std::size_t stalling_passes = 5;
constexpr double stalling_share = 0.7;

/** Method::bytes_per_vertex() is a lower bound, and the last pass of each method stays in memory. */
constexpr double memory_margin = 3;

/** The passes of one method. */
template <int dim>
class Track
{
public:
  Track(const Tolerances &tolerances, FirstPass<dim> start, const PassTools<dim> &tools)
      : tolerances(tolerances),
        tools(tools),
        method(*start.method),

        problem(std::move(start.problem)),
        meshing_seconds(start.meshing_seconds)
  {
  }

  /** Runs the next pass, if there is one. Returns whether there was. */
  bool advance()
  {
    const unsigned int before = n_passes;
    if (!is_over && !tools.attempts.succeeds({method.name}, n_passes, [&] { try_pass(); }))
      is_over = true;
    return n_passes > before;
  }

  bool has_ended() const { return is_over; }

  /** Those of its last pass, if that has met all tolerances. */
  std::span<const JudgedNumber> converged_numbers() const
  {
    return latest && standing.shortfalls.empty() && standing.obstacles.empty()
               ? std::span(standing.numbers)
               : std::span<const JudgedNumber>();
  }

  std::optional<EvaluatedRun<dim>> latest;

private:
  void try_pass()
  {
    if (n_passes > 0)
      meshing_seconds = timed_step("refining", [&] { problem = refined_problem(); });
    if (!problem)
      return;

    std::vector<EvaluatedRun<dim>> runs;
    Run<dim> solved = tools.solve(method, std::move(problem), n_passes);
    const double recovering = solved.seconds.recover;
    const double judging = timed_step("estimating the error",
                                      [&]
                                      {
                                        tools.evaluator.evaluate(runs.emplace_back(std::move(solved)));
                                        assess(runs[0]);
                                      });
    timed_step("post-processing", [&] { add_true_errors(runs); });

    RunRecord &record = runs[0].record;
    PassRecord &pass = record.pass.value();
    pass.meshing_seconds = meshing_seconds;
    pass.summed_seconds = summed_seconds += meshing_seconds + record.seconds.total() + recovering + judging;
    latest = std::move(runs[0]);
    ++n_passes;
    log_progress();
    decide();
  }

  void assess(EvaluatedRun<dim> &run)
  {
    standing = {};
    const auto &modes = run.solved->run().solution.watched_modes;
    const bool has_frames = !run.further_frames.empty() || !modes.empty();
    bool has_estimate = false;
    const auto assess_frame = [&](EvaluatedRun<dim> &frame)
    {
      RunRecord &record = frame.record;
      has_estimate = has_estimate || record.estimated_error;
      if (!record.estimated_error)
        record.pass.emplace();
      else if (record.is_negligible ||
               (has_frames && record.peaks.value.value == 0 && record.peaks.intensity.value == 0))
        record.pass = {.is_converged = true};
      else
        standing.merge(
            record.frame,
            assessors.try_emplace(record.frame, tolerances).first->second.assess(frame, has_frames));
    };
    run.for_each_frame(assess_frame);
    for (const typename Solution<dim>::WatchedMode &mode : modes)
      if (mode.tolerance && mode.field->has_estimate())
      {
        has_estimate = true;
        standing.merge("", mode_assessors[mode.subject].assess(mode, tools.evaluator, run));
      }

    if (!has_estimate)
      standing.obstacles = {method.name + " has no estimate of its error, so it ran on the first mesh only."};
    run.record.pass.value().is_converged = standing.shortfalls.empty() && standing.obstacles.empty();
  }

  RunRecord &last_record() { return latest.value().record; }

  void log_progress()
  {
    const RunRecord record = latest.value().whole_record();
    const PassRecord &pass = record.pass.value();
    std::string line =
        fmt::format("{}, pass {}: {} unknowns", method.name, record.level, format_count(record.unknowns));
    if (record.estimated_error)
      line += fmt::format(", estimated error {:.3g}", *record.estimated_error);
    if (tolerances.peak)
      line += fmt::format(", peak {:.5g}", record.peaks.intensity.value);
    if (pass.estimated_peak_error)
      line += fmt::format(" ± {:.2g}%", 100 * *pass.estimated_peak_error);
    if (!record.mode_errors.empty())
    {
      const auto worst = std::ranges::max(record.mode_errors, {}, &NamedNumbers::value_type::second);
      line += fmt::format(", {} ± {:.2g}%", worst.first, 100 * worst.second);
    }
    for (const ProbeRecord &probe : record.probes)
      if (probe.estimated_error)
        line += fmt::format(", {} ± {:.2g}%", probe.name, 100 * *probe.estimated_error);
    log::progress(line + fmt::format(", {} s so far", format_seconds(summed_seconds)));
  }

  /** An early estimate may be too low, so progress counts from the largest recent one. Cheap passes go on. */
  bool has_stalled()
  {
    return last_record().unknowns > cheap_unknowns && excesses.size() >= stalling_passes &&
           std::ranges::min(std::span(excesses).last(2)) >
               stalling_share *
                   std::ranges::max(std::span(excesses).last(stalling_passes).first(stalling_passes - 2));
  }

  void decide()
  {
    if (standing.is_resolved && standing.excess > 1)
      excesses.push_back(standing.excess);
    else
      excesses.clear();
    if (latest.value().has_stopped())
    {
      last_record().pass.value().is_converged = false;
      stop("since the body does not carry its loads");
    }
    else if (standing.shortfalls.empty())
      stop("");
    else if (n_passes == tolerances.most_passes)
      stop(fmt::format("at its limit of {} pass{}, which the key Levels sets", n_passes,
                       n_passes > 1 ? "es" : ""));
    else if (is_at_limit)
      stop(limit().second);
    else if (has_stalled())
      stop("since finer meshes no longer help. The solver's Tolerance, or a singular place that is not "
           "listed, may be the limit");
  }

  void stop(const std::string &reason)
  {
    is_over = true;
    std::vector<std::string> &warnings = last_record().warnings;
    warnings.insert(warnings.end(), standing.obstacles.begin(), standing.obstacles.end());
    if (!standing.shortfalls.empty())
      warnings.push_back(fmt::format("Not converged: {}. The refinement stopped {}.",
                                     join(standing.shortfalls, "; "), reason));
  }

  /** The largest factor on the unknowns that the limits allow, and the words for the tighter of them. */
  std::pair<double, std::string> limit()
  {
    const Problem<dim> &last = latest.value().solved->problem();
    const double by_unknowns = tolerances.most_unknowns / last_record().unknowns;
    const double by_memory = tools.source.most_nodes(method.bytes_per_vertex(last.n_components())) /
                             (memory_margin * last.mesh->n_nodes());
    if (by_memory < by_unknowns)
      return {by_memory, "since a finer mesh would not fit in the memory"};
    return {by_unknowns, fmt::format("at its limit of {} unknowns, which the key Maximum unknowns sets",
                                     format_count(tolerances.most_unknowns))};
  }

  /** Null, after stop(), if the limits leave no room. */
  std::shared_ptr<const Problem<dim>> refined_problem()
  {
    const auto [room, reason] = limit();
    const auto n_nodes = [&](const Problem<dim> &one) -> double
    { return one.mesh->layout(method.node_degree)->size(); };
    if (method.node_degree > 2) // Such elements exist only on quadrilaterals and hexahedra.
    {
      if (room >= 1U << dim)
        return tools.make_problem({n_passes, 2, method.refinements});
      stop(reason);
      return nullptr;
    }

    // The mesher does not hit the predicted number, so a mesh at the limit may take several tries.
    const double usual = std::max(most_growth_of_a_pass, cheap_unknowns / last_record().unknowns);
    double allowed = std::min(usual, 0.9 * room);
    for (unsigned int attempt = 0; attempt < 3; ++attempt)
    {
      const typename NextSizes<dim>::Plan plan = standing.next.value().plan(allowed);
      is_at_limit = !plan.is_whole && allowed < usual;
      if (is_at_limit && allowed < 1.1)
        break;
      std::shared_ptr<const Problem<dim>> next = tools.make_problem({0, 2, method.refinements, plan.field});
      const double growth = n_nodes(*next) / n_nodes(latest.value().solved->problem());
      if (growth <= room)
        return next;
      allowed = std::min(allowed, plan.growth) * 0.9 * room / growth;
    }
    stop(reason);
    return nullptr;
  }

  const Tolerances &tolerances;
  const PassTools<dim> &tools;
  const MethodChoice<dim> &method;
  std::map<std::string, Assessor<dim>> assessors; // By frame.
  std::map<std::string, ModeAssessor<dim>> mode_assessors;
  Assessment<dim> standing;
  std::shared_ptr<const Problem<dim>> problem; // Of the next pass.
  double meshing_seconds;
  double summed_seconds = 0;
  unsigned int n_passes = 0;
  std::vector<double> excesses; // Of the latest passes that have failed for their errors alone.
  bool is_at_limit = false;
  bool is_over = false;
};

template <int dim>
void check_agreement(Track<dim> &first, Track<dim> &second)
{
  if (!first.latest || !second.latest)
    return;
  EvaluatedRun<dim> &a = first.latest.value(), &b = second.latest.value();
  for (const std::string &warning :
       disagreements(a.record.method, first.converged_numbers(), b.record.method, second.converged_numbers()))
    for (EvaluatedRun<dim> *run : {&a, &b})
    {
      run->record.warnings.push_back(warning);
      run->for_each_frame([](EvaluatedRun<dim> &frame) { frame.record.pass.value().is_converged = false; });
    }
}

template <int dim>
void record_last_passes(std::list<Track<dim>> &tracks, const PassTools<dim> &tools)
{
  for (auto first = tracks.begin(); first != tracks.end(); ++first)
    for (auto second = std::next(first); second != tracks.end(); ++second)
      check_agreement(*first, *second);

  std::vector<EvaluatedRun<dim>> runs;
  for (Track<dim> &track : tracks)
    if (track.latest)
      runs.push_back(std::move(*track.latest));
  if (runs.empty())
    return;

  std::vector<Difference> differences;
  // A comparison across two graded meshes would take longer than all passes, and adds little to the
  // estimates.
  const auto has_first_mesh = [&](const EvaluatedRun<dim> &run)
  { return &run.solved->mesh() == &runs[0].solved->mesh(); };
  if (std::ranges::all_of(runs, has_first_mesh))
    tools.attempts.succeeds({"the comparison"}, 0, [&] { differences = compare_runs(runs); });
  for (const EvaluatedRun<dim> &run : runs)
    for (const std::string &warning : run.record.warnings)
      if (std::ranges::count(run.solved->problem().warnings, warning) == 0) // Those have been shown.
        log::warning(run.record.method + ": " + warning);
  tools.recorder.add_last_passes(std::move(runs), differences);
}
} // namespace

template <int dim>
void run_passes(const Tolerances &tolerances, std::vector<FirstPass<dim>> starts, const PassTools<dim> &tools)
{
  std::list<Track<dim>> tracks;
  for (FirstPass<dim> &start : starts)
    tracks.emplace_back(tolerances, std::move(start), tools);
  const auto have_all_ended = [&] { return std::ranges::all_of(tracks, &Track<dim>::has_ended); };
  while (!have_all_ended())
    for (Track<dim> &track : tracks)
      if (track.advance())
        tools.recorder.add_pass(track.latest.value(), !have_all_ended());
  timed_step("post-processing", [&] { record_last_passes(tracks, tools); });
}

template void run_passes(const Tolerances &, std::vector<FirstPass<2>>, const PassTools<2> &);
template void run_passes(const Tolerances &, std::vector<FirstPass<3>>, const PassTools<3> &);
} // namespace dmlpg::internal
