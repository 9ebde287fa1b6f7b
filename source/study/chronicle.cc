#include "study/chronicle.h"

#include "base/log.h"
#include "output/table.h"
#include "physics/boundaries/entity_shape.h"
#include "physics/timeline.h"
#include "postprocess/norms.h"
#include "postprocess/peaks.h"
#include "postprocess/trust.h"
#include "postprocess/unknowns.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Of the largest norm of the flux at an output. */
constexpr double faded_share = 0.1;

/** In a phase, an amplitude, or the steps before a peak. */
constexpr double noticeable_error = 0.1;

/** What peaks when a state is the hardest for the cells: a solid's stress, or the spread of a scalar. */
double severity(const RunRecord &state)
{
  return state.peaks.min_value ? state.peaks.value.value - state.peaks.min_value->value
                               : state.peaks.intensity.value;
}

/** Below so many radians of a shear wave, a cell shows it. */
constexpr double most_radians_in_cell = 3;

/** That which half of the cells are too large for, by their shortest edges. */
template <int dim>
double highest_resolved_frequency(const Problem<dim> &problem)
{
  const Mesh<dim> &mesh = *problem.mesh;
  std::vector<double> frequencies;
  for (Index cell = 0; cell < mesh.n_cells(); cell += 1 + mesh.n_cells() / 1000)
  {
    const std::span<const Index> vertices = mesh.cell_nodes(cell);
    const Point<dim> x = vertex_mean(mesh, cell);
    double edge = INFINITY;
    for (const Index other : vertices.subspan(1))
      edge = std::min(edge, mesh.node(other).distance(mesh.node(vertices[0])));
    const double speed = std::sqrt(problem.material(cell).tangent(x)[0][1][0][1] /
                                   problem.densities[problem.cell_materials[cell]](x));
    frequencies.push_back(most_radians_in_cell * speed / edge / (2 * std::numbers::pi));
  }
  std::ranges::sort(frequencies);
  return frequencies[frequencies.size() / 2];
}

std::string format_duration(const double seconds)
{
  return seconds < 100    ? fmt::format("{:.0f} s", seconds)
         : seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60)
                          : fmt::format("{:.1f} h", seconds / 3600);
}
} // namespace

template <int dim>
Chronicle<dim>::Chronicle(std::string method, const unsigned int level, const Evaluator<dim> &evaluator,
                          Recorder<dim> &recorder)
    : method(std::move(method)), level(level), evaluator(evaluator), recorder(recorder)
{
}

template <int dim>
Run<dim> Chronicle<dim>::run_of(std::vector<Solution<dim>> frames) const
{
  Run<dim> run{
      .method = method, .level = level, .problem = frames.front().problem, .solution = frames.front()};
  frames.erase(frames.begin());
  run.further_frames = std::move(frames);
  return run;
}

template <int dim>
SolvedRun<dim> Chronicle<dim>::solved(const Solution<dim> &frame)
{
  if (!locator)
    locator = std::make_shared<const PointLocator<dim>>(*frame.problem->mesh);
  return SolvedRun<dim>(run_of({frame}), locator);
}

template <int dim>
RunRecord Chronicle<dim>::record_of(const std::vector<Solution<dim>> &frames)
{
  std::vector<RunRecord> records;
  for (const Solution<dim> &frame : frames)
  {
    const SolvedRun<dim> state = solved(frame);
    RunRecord &record = records.emplace_back();
    record.frame = frame.name;
    record.is_lower = frame.is_lower;
    record.peaks = find_peaks(state).peaks;
    record.probes = evaluator.probes().read_points(state);
    record_reactions(*frame.problem, frame, record);
  }
  if (!frames.front().problem->is_unknown)
    return records.front();
  records.front().further_frames = std::vector(records.begin() + 1, records.end());
  return join_unknowns(records.front());
}

template <int dim>
void Chronicle<dim>::add_output(std::vector<Solution<dim>> frames, StepRecord &step)
{
  RunRecord &state = step.state;
  EvaluatedRun<dim> whole(run_of(std::move(frames)));
  whole.for_each_frame([&](EvaluatedRun<dim> &frame) { evaluator.estimate_frame(frame); });
  const RunRecord record = whole.whole_record();
  state.estimated_error = record.estimated_error;
  state.estimate_squares = record.estimate_squares;
  state.field_file = recorder.add_output(whole, step.time, ++n_outputs);
}

template <int dim>
void Chronicle<dim>::observe(Instant<dim> instant)
{
  const Clock::time_point before = Clock::now();
  const std::shared_ptr<const Problem<dim>> problem = instant.frames.front().problem;
  StepRecord step{instant.time, instant.time_error, std::nullopt, record_of(instant.frames)};
  if (instant.energy)
    step.energy = problem->thickness * *instant.energy;
  phase = instant.phase;
  if (!at_peak || severity(step.state) > severity((*steps)[peak_step].state))
  {
    at_peak = instant.frames.front();
    peak_step = steps->size();
  }
  if (instant.is_output)
    add_output(std::move(instant.frames), step);
  steps->push_back(std::move(step));
  for (std::size_t k = 0; k < instant.time_errors.size(); ++k)
    steps->at(k).time_error = instant.time_errors[k];
  if (problem->timeline)
    report_progress(*problem);
  seconds += seconds_since(before);
}

template <int dim>
RunRecord Chronicle<dim>::unfinished_record() const
{
  RunRecord record{.method = method, .level = level};
  record.history = steps;
  return record;
}

template <int dim>
void Chronicle<dim>::report_progress(const Problem<dim> &problem)
{
  // Saving takes no more than this share of the time.
  constexpr double share_of_saving = 0.05, longest_usual_pause = 20;
  const auto elapsed = [&] { return problem.ranks.max(seconds_since(start)); };
  const double now = elapsed(), time = steps->back().time, end = problem.timeline->stepping.end;
  if (now < last_report.seconds + last_report.pause || time == end)
    return;
  log::progress(fmt::format(
      "  time {:.4g} of {:.4g} after {} steps, about {} left", time, end, format_count(steps->size()),
      format_duration((end - time) / (time - last_report.time) * (now - last_report.seconds))));
  recorder.save_history(unfinished_record(), false);
  const double saved = elapsed();
  last_report = {
      saved, time,
      std::max(std::clamp(saved / 4, Report().pause, longest_usual_pause), (saved - now) / share_of_saving)};
}

template <int dim>
void Chronicle<dim>::keep()
{
  if (at_peak && at_peak->problem->timeline)
  {
    recorder.save_history(unfinished_record(), true);
    log::notice(fmt::format("the history of {} up to the time {:.6g} is kept with the results.", method,
                            steps->back().time));
  }
}

template <int dim>
void Chronicle<dim>::observe(Response<dim> response)
{
  HarmonicRecord &record =
      responses.emplace_back(HarmonicRecord{response.frequency, response.largest_amplitude});
  if (!std::isfinite(response.largest_amplitude))
    return;
  Squares squares;
  for (const auto &[part, readings] :
       {std::pair(&response.real, &record.real), std::pair(&response.imaginary, &record.imaginary)})
  {
    const SolvedRun<dim> state = solved(*part);
    std::ranges::transform(evaluator.probes().read_points(state), std::back_inserter(*readings),
                           &ProbeRecord::computed);
    if (evaluator.has_estimates() && state.field().has_estimate())
      record.estimated_error = (squares += estimate_error(state).squares).relative();
  }

  // A natural frequency is off by half the square of the error in the stress.
  const double estimate = record.estimated_error.value_or(0);
  const bool is_unresolved = estimate > largest_usable_error ||
                             response.frequency > highest_resolved_frequency(*response.real.problem);
  most_doubtful = std::max(most_doubtful,
                           {std::max(response.sensitivity * estimate * estimate / 2, is_unresolved ? 1. : 0.),
                            response.frequency});
  if (!largest_response || response.largest_amplitude > largest_response->largest_amplitude)
    largest_response = std::move(response);
}

template <int dim>
void Chronicle<dim>::judge_history(EvaluatedRun<dim> &run) const
{
  const double most_severe = severity((*steps)[peak_step].state);
  Squares largest;
  const StepRecord *worst = &steps->back();
  for (const StepRecord &step : *steps)
  {
    if (severity(step.state) < faded_share * faded_share * most_severe)
      continue;
    const Squares &own = step.state.estimate_squares;
    largest = {std::max(largest.error, own.error), std::max(largest.norm, own.norm),
               std::max(largest.scale, own.scale)};
    worst = own.error > worst->state.estimate_squares.error ? &step : worst;
  }
  const bool has_faded =
      steps->back().state.estimate_squares.norm < faded_share * faded_share * largest.norm ||
      severity(steps->back().state) < faded_share * faded_share * most_severe;
  run.for_each_frame([&](EvaluatedRun<dim> &frame) { frame.record.has_faded = has_faded; });
  if (has_faded && most_severe > 0) // What is left may be round-off, so the largest state sets the scale.
    run.record.equilibrium_defect *= severity(steps->back().state) / most_severe;

  const auto output_error = [](const StepRecord &step)
  { return step.state.field_file.empty() ? 0 : step.time_error.value_or(0); };
  if (const StepRecord &step = *std::max_element(steps->begin(), steps->end(),
                                                 [&](const StepRecord &a, const StepRecord &b)
                                                 { return output_error(a) < output_error(b); });
      output_error(step) > std::max(noticeable_error, 2 * output_error(steps->back())))
    run.record.warnings.push_back(
        fmt::format("At the time {:.4g} the steps leave an error of about {:.0f}%, which fades later. For "
                    "that part of the history, shorten Time/Step or remove it.",
                    step.time, 100 * std::min(output_error(step), 1.)));

  const double error = largest.relative();
  const std::string flux =
      spoken(run.solved->problem().is_unknown ? "gradient" : run.solved->problem().model->vocabulary().flux);
  if (error > largest_usable_error && worst != &steps->back())
    run.record.warnings.push_back(
        fmt::format("At the time {:.4g} the estimated {} error is {:.0f}%, too large to use the result then. "
                    "Use smaller cells, as a shock needs at the surface.",
                    worst->time, flux, 100 * error));
  else if (const double lag = phase * error * error / 2; lag > noticeable_error)
    run.record.warnings.push_back(
        fmt::format("The cells make the motion a little too fast, and over its {:.2g} swings that may add up "
                    "to a phase of {:.2g} radians. Refine the mesh until the history settles.",
                    phase / (2 * std::numbers::pi), lag));
}

template <int dim>
void Chronicle<dim>::judge_peak(RunRecord &run)
{
  const StepRecord &step = (*steps)[peak_step];
  // The outputs have been judged. A sudden temperature has its whole spread at once, and keeps it.
  constexpr double least_excess = 1.05;
  const auto shows_it = [&](const StepRecord &other)
  { return !other.state.field_file.empty() && least_excess * severity(other.state) >= severity(step.state); };
  if (!at_peak || std::ranges::any_of(*steps, shows_it))
    return;
  const Problem<dim> &problem = *at_peak->problem;
  double error = 0;
  if (evaluator.has_estimates() && at_peak->field->has_estimate())
  {
    set_time(problem, last_instant(step.time));
    error = estimate_error(solved(*at_peak)).relative;
    set_time(problem, last_instant(steps->back().time));
  }
  if (error > largest_usable_error || step.time_error > noticeable_error)
    run.warnings.push_back(
        fmt::format("The largest {} comes at the time {:.4g}, when the {} too large to trust it.",
                    step.state.peaks.min_value ? "spread of the values" : "stress", step.time,
                    error > largest_usable_error ? "cells are" : "steps are"));
}

template <int dim>
void Chronicle<dim>::complete(EvaluatedRun<dim> &run)
{
  RunRecord &record = run.record;
  record.seconds.postprocess += seconds;
  const PostprocessClock clock({&record});
  if (!steps->empty())
  {
    record.history = steps;
    if (run.solved->problem().timeline)
    {
      judge_history(run);
      judge_peak(record);
    }
    recorder.add_history(record);
  }

  record.harmonic = std::move(responses);
  if (const auto [error, frequency] = most_doubtful; error > noticeable_error)
    record.warnings.push_back(
        fmt::format("The response at the frequency {:g} may be off by {}: it is near a resonance, or its "
                    "waves are too short for the cells. Refine the mesh until it settles, or add damping.",
                    frequency, error < 1 ? fmt::format("{:.0f}%", 100 * error) : "any amount"));
  if (!largest_response)
    return;
  largest_response->real.name = "harmonic_real";
  largest_response->imaginary.name = "harmonic_imaginary";
  for (const Solution<dim> *part : {&largest_response->real, &largest_response->imaginary})
    run.largest_response.emplace_back(run_of({*part}));
}

template class Chronicle<2>;
template class Chronicle<3>;
} // namespace dmlpg::internal
