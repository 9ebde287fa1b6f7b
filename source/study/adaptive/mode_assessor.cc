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
} // namespace

template <int dim>
Assessment<dim> ModeAssessor<dim>::assess(const typename Solution<dim>::WatchedMode &mode,
                                          const Evaluator<dim> &evaluator, EvaluatedRun<dim> &run)
{
  const std::shared_ptr<const Problem<dim>> problem = without_loads(run.solved->problem());
  EvaluatedRun<dim> shape(Run<dim>{.method = run.record.method,
                                   .problem = problem,
                                   .solution = {.field = mode.field,
                                                .node_degree = run.solved->run().solution.node_degree,
                                                .is_static = false,
                                                .problem = problem}});
  evaluator.estimate_frame(shape);
  const double estimate = shape.record.estimated_error.value(), sufficient = std::sqrt(mode.tolerance);

  if (!milestone)
    milestone = {mode.value, estimate};
  else if (const double gain = estimate / milestone->estimate;
           gain < least_gain_to_confirm || estimate < far_below * sufficient)
  {
    // The error before was the change and what is left, which is its share gain or less.
    const double left = std::min(gain, 0.5) / (1 - std::min(gain, 0.5));
    milestone = {mode.value, estimate, left * std::abs(milestone->value / mode.value - 1)};
  }
  const double error = std::max(
      {estimate * estimate, milestone->change.value_or(0), std::abs(milestone->value / mode.value - 1)});
  run.record.pass.value().mode_errors.emplace_back(mode.subject, error);

  const bool is_met = error <= mode.tolerance && milestone->change;
  of_stress.overall =
      is_met ? std::max(estimate, sufficient / 2)
             : std::max(std::min(sufficient / 2, planned_gain * estimate), far_below * sufficient);
  Assessment<dim> planned = planner.assess(shape, true);

  Assessment<dim> result{.excess = error / mode.tolerance,
                         .is_resolved = planned.is_resolved,
                         .numbers = {{mode.subject, {mode.value}, mode.value, mode.tolerance}},
                         .next = std::move(planned.next)};
  if (!is_met)
    result.shortfalls.push_back(error > mode.tolerance
                                    ? fmt::format("the estimated error of {} is {:.3g}, above {:g}",
                                                  mode.subject, error, mode.tolerance)
                                    : "no finer mesh has confirmed " + mode.subject);
  else if (!planned.is_resolved)
    result.shortfalls.push_back("the mesh does not yet follow the shape and the data");
  return result;
}

template class ModeAssessor<2>;
template class ModeAssessor<3>;
} // namespace dmlpg::internal
