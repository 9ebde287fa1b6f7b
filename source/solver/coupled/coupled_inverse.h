#pragma once

#include "solver/coupled/coupled_operator.h"
#include "solver/element_inverse.h"

#include <dmlpg/base/error.h>

namespace dmlpg::internal
{
/** The equations have no unique solution. */
struct SingularEquations : SolveError
{
  SingularEquations(const unsigned int unknown, const bool is_constant)
      : SolveError("the equations are singular."), unknown(unknown), is_constant(is_constant)
  {
  }

  unsigned int unknown; // The one that they leave the most freedom.
  bool is_constant;     // Whether that freedom is a constant.
};

/**
 * Solves J w = b by GMRES, with rows and columns scaled so that the units of the unknowns play no part. It
 * preconditions with the LU factors of the sparse part, or block by block with given inverses while those
 * converge.
 */
class CoupledInverse
{
public:
  /** There is an inverse for each block, or none. Communicates, and may throw SingularEquations. */
  CoupledInverse(CoupledOperator matrix, std::vector<std::shared_ptr<const ElementInverse>> of_blocks,
                 const SolverSettings &settings);

  /** From now on, the residual of each unknown's equation counts against the terms that it has at w. So one
   * with small values is solved as well as the others. */
  void balance(const NodalVector &w);

  /** The tolerance is relative. May throw SingularEquations. */
  Iterated solve(const NodalVector &right_hand_side, double tolerance);

  /** Of the scaled unknowns. */
  double norm(NodalVector w) const;

  bool is_factorized() const { return of_blocks.empty(); }

  /** An estimate of the relative error that round-off leaves. Zero if unknown. */
  double round_off() const { return 1e-17 * growth; }

private:
  /** The scales of the rows in the norm of the residual. */
  NodalVector residual_weights() const;
  void scale_by_blocks();
  void factorize();
  void equilibrate(Epetra_CrsMatrix &sparse);
  /** By inverse iteration: the scaled field that the factors magnify the most. It sets `growth`. */
  NodalVector weakest_mode();
  [[noreturn]] void fail_singular(const NodalVector &scaled_mode) const;
  void precondition(NodalVector &result, const NodalVector &forces) const;

  CoupledOperator matrix;
  const CoupledSpace &space;
  std::vector<std::shared_ptr<const ElementInverse>> of_blocks;
  SolverSettings settings;
  NodalVector row_scales, column_scales;
  std::vector<double> term_sizes; // Of balance(), or none.
  LinearOperator factors;
  double growth = 0;
};
} // namespace dmlpg::internal
