#pragma once

#include "discretization/points/element_tangent.h"
#include "solver/element_inverse.h"

namespace dmlpg::internal
{
/**
 * Solves with a solid's Jacobian by GMRES. The elements' tangent preconditions it, and is made anew only once
 * it has grown stale. Where one stage stalls, the next takes over:
 *
 *     multigrid on A,    the factors of A,    the factors of the whole matrix.
 *
 * The first two meet a pressure with the block triangle [A Bᵀ; 0 -S], where S is a mass matrix (Elman,
 * Silvester and Wathen, Finite Elements and Fast Iterative Solvers, 9.2). All ranks make the same calls.
 */
template <int dim>
class TangentInverse
{
public:
  struct Request
  {
    double tolerance;
    bool with_fits;
    bool may_escalate; // Far from a solution, a stall says more of the state than of the stage.
  };

  /** `stable` is the last state that was found so. Both must outlive it. */
  TangentInverse(SolidEquations<dim> &equations, const SolidState &stable, const SolverSettings &settings);

  /** The forces are zero where supports hold. Throws a SolveError if the tangent is singular. */
  Iterated solve(const PointTangents &tangents, const NodalVector &forces, const Request &request);

  /** Whether no eigenvalue has passed zero between the stable state and the one with these tangents. */
  bool is_stable(const PointTangents &tangents);
  bool has_doubted_stability = false; // An iteration that did not converge has had to stand for that.

  /** After a state that has gone astray. */
  void forget() { preconditioner = {}; }

  LinearOperator product(const PointTangents &tangents, bool with_fits) const;

  unsigned int n_iterations = 0;

private:
  enum class Stage
  {
    undecided,
    multigrid,
    factors_of_block,
    factors_of_whole
  };

  void renew(const PointTangents &tangents);
  LinearOperator invert_blocks(const PointTangents &tangents);
  LinearOperator invert_whole(const PointTangents &tangents) const;
  bool escalate();
  bool may_factorize() const;
  bool takes_stable_state() const;
  PointTangents tangents_of(const SolidState &state) const;

  SolidEquations<dim> &equations;
  const SolidState &stable;
  SolverSettings settings;
  Stage stage = Stage::undecided;
  LinearOperator preconditioner;
  std::optional<double> fresh_cost; // Iterations for each digit, in the first solve with this preconditioner.
};
} // namespace dmlpg::internal
