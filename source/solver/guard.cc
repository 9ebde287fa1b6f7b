#include "solver/guard.h"

namespace dmlpg::internal
{
namespace
{

/** K δ = K u - f, which takes no product with the correction. Zero where it is round-off. */
NodalVector distance_from_elements(const ElementInverse &inverse, const BlockMatrix &elements,
                                   const Constraints &constraints, const RightHandSide &side,
                                   NodalVector values, const double tolerance)
{
  values += side.prescribed;
  constraints.distribute(values);
  NodalVector forces = product_with(elements) * values;
  forces -= side.loads;
  constraints.condense(forces);

  NodalVector distance = inverse.estimate(forces, 0.1, 20);
  if (distance.linfty_norm() <= 10 * tolerance * values.linfty_norm())
    distance = 0;
  return distance;
}

/** What GMRES cannot reduce is rich in the fields that trouble it. */
NodalVector remaining_error(const Solver &solver, const RightHandSide &side, const NodalVector &values)
{
  NodalVector residual = product_with(solver) * values, error = values;
  residual.sadd(-1, solver.reduced_loads(side));
  solver.precondition(error, residual);
  return error;
}
} // namespace

Verdict judge_solution(const Solver &solver, const BlockMatrix &elements, const Constraints &constraints,
                       const RightHandSide &side, const Iterated &found, const double tolerance)
{
  NodalVector field = found.has_converged
                          ? distance_from_elements(solver.elements(), elements, constraints.of_elements(),
                                                   side, found.values, tolerance)
                          : remaining_error(solver, side, found.values);
  constraints.keep_free(field);
  const double size = field.linfty_norm();
  if (size == 0)
    return {field, false};

  field /= size; // So that no product overflows in any units.
  const double kept =
      field * (product_with(solver) * field) / (field * (product_with(solver.elements().matrix()) * field));
  constraints.distribute(field);
  return {field, !(kept >= least_kept_stiffness)};
}
} // namespace dmlpg::internal
