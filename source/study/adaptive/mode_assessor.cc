#include "study/adaptive/mode_assessor.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Of the estimate of the stress. With the first, the value's error halves, so that the change exceeds what
 * is left. */
constexpr double least_gain_to_confirm = 0.7, planned_gain = 0.5;

/** An estimate this far below the root of the tolerance is confirmed by any other mesh. */
constexpr double far_below = 0.05;

/** Above the value on an earlier mesh. */
constexpr double rise_of_a_lost_mode = 0.1;
} // namespace

template <int dim>
Assessment<dim> ModeAssessor<dim>::assess(const typename Solution<dim>::WatchedMode &mode,
                                          const Evaluator<dim> &evaluator, EvaluatedRun<dim> &run)
{
  EvaluatedRun<dim> shape = evaluator.evaluate_mode(run, mode);
  const double estimate = shape.record.estimated_error.value(), tolerance = mode.tolerance.value(),
               sufficient = std::sqrt(tolerance);
  if (mode.last_wanted)
  {
    // A mode that the cells cannot show is far stiffer than its estimate tells.
    constexpr double margin = 5;
    if (mode.value * (1 - margin * estimate * estimate) > *mode.last_wanted * (1 - tolerance))
      return {};
    of_stress.overall = planned_gain * estimate;
    return {
        .shortfalls = {mode.subject + " is too uncertain to be sure that it is not among the wanted ones"},
        .next = planner.assess(shape, true).next};
  }

  if (milestone)
    lowest = std::min(lowest, mode.value);
  const double rise = mode.value / lowest - 1;

  if (!milestone)
    milestone = {mode.value, estimate};
  else if (const double gain = estimate / milestone->estimate;
           gain < least_gain_to_confirm || estimate < far_below * sufficient)
  {
    // The error before was the change and what is left, which is its share gain or less.
    const double left = std::min(gain, 0.5) / (1 - std::min(gain, 0.5));
    milestone = {mode.value, estimate, left * std::abs(milestone->value / mode.value - 1)};
  }
  const double error =
      std::max({estimate * estimate, milestone->change.value_or(0),
                std::abs(milestone->value / mode.value - 1), rise > rise_of_a_lost_mode ? rise : 0});
  run.record.mode_errors.emplace_back(mode.subject, error);

  const bool is_met = error <= tolerance && milestone->change;
  of_stress.overall =
      is_met ? std::max(estimate, sufficient / 2)
             : std::max(std::min(sufficient / 2, planned_gain * estimate), far_below * sufficient);
  Assessment<dim> planned = planner.assess(shape, true);

  Assessment<dim> result{.excess = error / tolerance,
                         .is_resolved = planned.is_resolved,
                         .numbers = {{mode.subject, {mode.value}, mode.value, tolerance}},
                         .next = std::move(planned.next)};
  if (!is_met)
    result.shortfalls.push_back(
        error > tolerance
            ? fmt::format("the estimated error of {} is {:.3g}, above {:g}", mode.subject, error, tolerance)
            : "no finer mesh has confirmed " + mode.subject);
  else if (!planned.is_resolved)
    result.shortfalls.push_back("the mesh does not yet follow the shape and the data");
  return result;
}

template class ModeAssessor<2>;
template class ModeAssessor<3>;
} // namespace dmlpg::internal
