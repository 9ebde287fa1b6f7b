#pragma once

#include "study/adaptive/assessor.h"

namespace dmlpg::internal
{
/**
 * Judges one frequency or buckling factor from pass to pass. Its error is about the square of that in the
 * stress of its mode, so each pass is planned to lower that. What the value changed on the way to a finer
 * mesh must confirm it.
 */
template <int dim>
class ModeAssessor
{
public:
  ModeAssessor() = default;
  ModeAssessor(const ModeAssessor &) = delete;

  /** Adds the estimated error to the run. The mode has a tolerance, and its field an estimate. All ranks call
   * it. */
  Assessment<dim> assess(const typename Solution<dim>::WatchedMode &mode, const Evaluator<dim> &evaluator,
                         EvaluatedRun<dim> &run);

private:
  Tolerances of_stress;
  Assessor<dim> planner{of_stress};

  /** Of the last pass that was really finer than the one before it, or else the first. */
  struct Milestone
  {
    double value, estimate;
    std::optional<double> change;
  };
  std::optional<Milestone> milestone;

  /** Of the passes after the first. Cells that are too large make a value too high, not too low. */
  double lowest = INFINITY;
};
} // namespace dmlpg::internal
