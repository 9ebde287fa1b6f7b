#pragma once

#include "solver/block_matrix.h"
#include "solver/krylov.h"
#include "solver/settings.h"
#include "space/unknowns.h"

namespace dmlpg::internal
{
/** The constrained matrix of elements, with a factorization or a cycle of multigrid that is made on first
 * use. */
class ElementInverse
{
public:
  /** The unknowns must outlive it. Communicates. */
  ElementInverse(const BlockMatrix &elements, const Unknowns &unknowns, const SolverSettings &settings);

  const BlockMatrix &matrix() const { return constrained_matrix; }

  /** Applies the factors or the cycle. */
  void vmult(NodalVector &result, const NodalVector &x) const;

  /** To the tolerance of the settings. Throws a SolveError if that is not reached. */
  NodalVector solve(const NodalVector &forces) const;

  /** The solution to a few digits, even if multigrid stalls. */
  NodalVector estimate(const NodalVector &forces, double tolerance, unsigned int max_iterations) const;

  bool is_factorized() const { return is_direct; }

  /** Whether the settings and the size allow a factorization in place of multigrid. */
  bool may_factorize() const { return may_factorize(constrained_matrix.partition()); }
  void factorize();

  /** Whether it may factorize, and that takes less time than so many steps with multigrid. */
  bool are_factors_cheaper(double n_steps) const;

  /** Frees the factors or the multigrid, until they are needed again. */
  void forget() { inverse = {}; }

  /** Factorizes if that pays for so many right-hand sides. */
  void expect_solves(std::size_t count);

private:
  bool may_factorize(const Partition &partition) const;
  bool prefers_factors(const Partition &partition, unsigned int degree, std::size_t n_solves = 1) const;

  const Unknowns &unknowns;
  SolverSettings settings;
  BlockMatrix constrained_matrix;
  bool is_direct;
  mutable LinearOperator inverse;
  mutable std::optional<double> steps_worth_factors;
};
} // namespace dmlpg::internal
