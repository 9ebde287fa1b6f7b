#pragma once

#include "solver/directions.h"
#include "solver/element_inverse.h"
#include "solver/operator_parts.h"

#include <dmlpg/solver/inverse.h>

namespace dmlpg::internal
{
struct StaticSolution
{
  NodalVector values;
  std::optional<NodalVector> forces; // A u, if the iteration stopped early.
};

/**
 * The one Inverse of all methods and analyses. It iterates on Pᵀ A P w = Pᵀ (f - A g), by conjugate gradients
 * if that is symmetric and by GMRES if not. Where a preconditioner stalls, it takes the next that the
 * settings allow:
 *
 *     for the elements, with or without a correction:   multigrid on the elements, then their factors;
 *     for an operator with a matrix of its own:         the elements and Jacobi, then its own factors.
 *
 * In its first solve, a guard drops the fits that do harm: see guard.h. The statics may stop early: see
 * descent.h.
 */
class Solver final : public Inverse
{
public:
  /** The unknowns must outlive it. Communicates. */
  Solver(const Operator &matrix, Unknowns &unknowns, const SolverSettings &settings, bool is_guarded);

  using Inverse::solve;
  std::vector<NodalVector> solve(const std::vector<RightHandSide> &sides,
                                 const std::vector<NodalVector> &guesses) override;

  /** As solve(), for results that need be no better than the discretization: see SolverSettings::stops_early.
   */
  std::vector<StaticSolution> solve_statics(const std::vector<RightHandSide> &sides,
                                            const std::vector<NodalVector> &guesses);

  /** False if a factorization will give the elements' solution at once. */
  bool gains_from_guesses(std::size_t n_sides);

  /** In all solves so far. */
  unsigned int iterations() const { return n_iterations; }

  const ElementInverse &elements() const { return element_inverse; }
  ElementInverse &elements() { return element_inverse; }

  /** Whether it is the elements' matrix, perhaps with corrections, under one set of ties. */
  bool is_near_elements() const
  {
    return !own_matrix && unknowns.constraints().trial_ties() == unknowns.constraints().test_ties();
  }
  const OperatorParts &operator_parts() const { return parts; }

  /** Whether the supports are equations of the operator, in which case P is 1. */
  bool collocates() const
  {
    return parts.collocation_weights && unknowns.constraints().test_ties() == nullptr;
  }

  /** Pᵀ A P, for an argument in the range of Π; and its preconditioner. */
  void vmult(NodalVector &result, const NodalVector &w) const;
  void precondition(NodalVector &result, const NodalVector &residual) const;

  /** g, and Pᵀ (f - A g). */
  NodalVector lifting(const RightHandSide &side) const;
  NodalVector reduced_loads(const RightHandSide &side) const;

  /** Pᵀ (f - A u) of one of its solutions, or nothing if the tolerance explains it. Iterations update their
   * residual by recurrence, which round-off leads away from the true one. */
  std::optional<NodalVector> unexplained_residual(const RightHandSide &side, const NodalVector &values) const;

private:
  std::vector<StaticSolution> solve_all(const std::vector<RightHandSide> &sides,
                                        const std::vector<NodalVector> &guesses, bool stops_early);

  /** These take a guess of w. If they return nothing, they may have improved it. */
  std::optional<Iterate> descend(const RightHandSide &side, std::size_t n_solves,
                                 std::optional<NodalVector> &guess);
  std::optional<Iterate> iterate_in_stages(const RightHandSide &side, std::optional<NodalVector> &guess);
  NodalVector free_part_of(NodalVector values, const RightHandSide &side) const;

  /** A last step of the matrix alone along the rigid motions, so that the reactions balance the loads. */
  void balance(Iterate &iterate);

  /** Returns w, or nothing if the guard has changed the operator. */
  std::optional<NodalVector> solve_free_part(const RightHandSide &side, const NodalVector *guess);
  Iterated attempt(const NodalVector &loads, const NodalVector *guess, double tolerance);
  /** What the tolerance is relative to. A support that only shifts the body, or the level of a temperature,
   * makes the reduced loads far larger than any true force. */
  double load_size(const RightHandSide &side, const NodalVector &loads, NodalVector free_part) const;
  /** Goes on until the residual is small beside that. */
  void refine(const RightHandSide &side, const NodalVector &loads, Iterated &found);
  /** The steps after which there is a better way than to go on, if there is one. */
  std::optional<unsigned int> iteration_limit() const;
  bool can_fall_back() const;
  void fall_back();
  void drop_all_fits(DroppableFits::Cause cause);
  /** Whether round-off is enough to explain that an iteration for these loads has gone wrong. */
  bool is_lost_in_round_off(const NodalVector &values, const NodalVector &loads) const;

  OperatorParts parts;
  Unknowns &unknowns;
  SolverSettings settings;
  ElementInverse element_inverse;
  std::optional<BlockMatrix> own_matrix; // Constrained, if the operator is an unsymmetric matrix alone.
  bool has_own_factors = false;
  mutable LinearOperator own_preconditioner;
  std::optional<Directions> rigid_directions;
  unsigned int drops_left = 0; // Zero once the fits are settled.
  unsigned int n_iterations = 0;
};
} // namespace dmlpg::internal
