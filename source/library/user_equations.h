#pragma once

#include "analysis/computation.h"
#include "library/user_mesh.h"

#include <dmlpg/library/system.h>

namespace dmlpg::internal
{
/**
 * A System's equations for a solver of the user's own, in their numbering. The constrained unknowns stay in
 * it, so that its solution is complete. In the terms of Constraints, and with a typical diagonal entry s,
 * they are
 *
 *     Pᵀ A P u + s (1 - Π - T) u = Pᵀ (f - A g) + s (1 - T) g.
 */
template <int dim>
class UserEquations : public System<dim>::Preconditioner
{
public:
  /** Both must outlive it. */
  UserEquations(const UserMesh<dim> &user, Computation<dim> &computation);

  void multiply(NodalVector &result, const NodalVector &x) const;

  /** Made on first use. Throws an InputError if the operator is kept in factors. */
  const dealii::TrilinosWrappers::SparseMatrix &matrix();

  const NodalVector &right_hand_side() const { return loads; }
  /** For after a solve, whose guard may have changed the operator. */
  void update_right_hand_side();

  /** Applies the preconditioner, which is a factorization. */
  void vmult(NodalVector &result, const NodalVector &residual) const override;

private:
  NodalVector from_user(const NodalVector &x) const;
  /** Π x and (1 - Π) x. */
  std::pair<NodalVector, NodalVector> split(const NodalVector &x) const;
  BlockMatrix assemble_blocks() const;

  const UserMesh<dim> &user;
  Computation<dim> &computation;
  const Partition &partition;
  const Constraints &constraints;
  Solver solver;
  double scale = 0;
  NodalVector loads;
  std::optional<dealii::TrilinosWrappers::SparseMatrix> assembled;
};
} // namespace dmlpg::internal
