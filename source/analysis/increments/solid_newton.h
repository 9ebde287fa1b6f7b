#pragma once

#include "analysis/increments/tangent_inverse.h"
#include "discretization/corrected/guarded_fits.h"

namespace dmlpg::internal
{
/** Newton's method for one increment of a solid, with a line search. It has the guard of the fits. All ranks
 * make the same calls. */
template <int dim>
class SolidNewton
{
public:
  struct Outcome
  {
    bool has_converged = false;
    std::string cause;             // If it has not, and the law or the linear solver has told why.
    std::vector<double> residuals; // Before each step, and after the last.
    double longest_step = 0;       // Infinite if the tangent is singular.
    double round_off = 0;          // Of the values, if that has ended it.
  };

  struct Request
  {
    double tolerance;
    bool with_fits = true;
    bool is_retry = false; // Longer increments have failed.
  };

  /** `start` is the state from which each increment goes. The guard may drop the fits, which may be null. All
   * must outlive it. */
  SolidNewton(SolidEquations<dim> &equations, VertexFits<dim> *fits, const SolidState &start,
              const SolverSettings &settings);

  /** The state has its loading, and a guess of its values. */
  Outcome solve(SolidState &state, const Request &request);

  /** After a solve: the change that the tangent there gives for the way back to the start's loading. */
  NodalVector way_back(const SolidState &state, bool with_fits);
  bool is_stable() { return inverse.is_stable(tangents); }
  bool has_doubted_stability() const { return inverse.has_doubted_stability; }

  /** The last step of a solve that has failed is rich in what troubles it. Drops the fits that work most in
   * it. */
  const NodalVector &failed_step() const { return last_step; }
  void drop_harmful_fits(const NodalVector &step) { drop_fits(step, DroppableFits::Fault::stalls_solver); }

  /** Takes note of a state that is kept, as a yardstick. */
  void remember(const SolidState &state);
  const NodalVector &largest_forces() const { return of_largest; }

  unsigned int n_iterations() const { return inverse.n_iterations; }
  const std::string &guard_warning() const { return warning; }

private:
  void iterate(SolidState &state, const Request &request, Outcome &outcome);

  /** What is left of the loads, where no support holds. */
  NodalVector defect_of(const NodalVector &forces, const Loading &loading) const;

  /** What the supports still have to move. */
  NodalVector lifting(const NodalVector &values, const Loading &loading) const;

  double inner_tolerance(const std::vector<double> &residuals, double wanted) const;

  /** Goes along the step, and evaluates the state there. Returns its defect. */
  NodalVector search_line(SolidState &state, NodalVector &step, std::optional<double> first_slope,
                          bool with_fits);

  /** The test of guard.h, for the first step of all. Returns whether the fits may stay as they are. */
  bool judge_fits(const Iterated &found, const NodalVector &step);
  void drop_fits(const NodalVector &field, DroppableFits::Fault fault);

  SolidEquations<dim> &equations;
  const SolidUnknowns<dim> &unknowns;
  const SolidState &start;
  SolverSettings settings;
  PointTangents tangents;
  TangentInverse<dim> inverse;
  NodalVector last_step, of_largest;
  double largest_value = 0, largest_force = 0, largest_defect = 0;

  std::string warning;
  std::optional<GuardedFits<dim>> guard;
  bool has_judged_fits = false;
  unsigned int n_drops = 0;
};
} // namespace dmlpg::internal
