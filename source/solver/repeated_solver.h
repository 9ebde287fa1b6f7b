#pragma once

#include "solver/solver.h"

namespace dmlpg::internal
{
/**
 * Solves A x = f with zero supports for one f after another, as steps in time need it. Earlier solutions span
 * most of the next, so it starts from their best combination (Fischer, Comput. Methods Appl. Mech. Engrg.
 * 163, 1998). All ranks make the same calls.
 */
class RepeatedSolver
{
public:
  /** Errors in the norm of A. */
  struct Accuracy
  {
    double relative;
    double scale =
        0; // Of the solution that x corrects, or zero. It sets a bound, and shows what is round-off.
  };

  /** The solver and the constraints must outlive it. */
  RepeatedSolver(Solver &solver, const Constraints &constraints) : solver(solver), constraints(constraints) {}

  /** Factorizes if that pays for so many solves. */
  void expect_solves(double count);

  /** The imbalance is that of the free unknowns. */
  Iterate solve(const NodalVector &forces, const Accuracy &accuracy);

  /** Its own, beside those of the solver. */
  unsigned int n_iterations = 0;

private:
  /** Nothing if it is too slow. */
  std::optional<Iterate> iterate_on(const NodalVector &forces, const Accuracy &accuracy);
  void remember(const NodalVector &solution, const NodalVector &forces);

  Solver &solver;
  const Constraints &constraints;
  Directions earlier;
  std::deque<std::pair<NodalVector, NodalVector>> latest; // Solutions with their forces, for a restart.
};
} // namespace dmlpg::internal
