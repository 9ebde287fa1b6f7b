#include "solver/multigrid/degree_multigrid.h"

#include "solver/direct/direct.h"
#include "solver/multigrid/algebraic_multigrid.h"
#include "solver/multigrid/smoother.h"
#include "solver/projection.h"

namespace dmlpg::internal
{
namespace
{
/** Two cycles M for A, which make 2 M - M A M. On linear elements they cost far less than the steps they
 * save. */
LinearOperator twice(const BlockMatrix &matrix, const LinearOperator &cycle)
{
  return {[=, residual = matrix.partition().vector(),
           step = matrix.partition().vector()](NodalVector &result, const NodalVector &x) mutable
          {
            cycle.vmult(result, x);
            matrix.vmult(residual, result);
            residual.sadd(-1, x);
            cycle.vmult(step, residual);
            result += step;
          }};
}
} // namespace

LinearOperator degree_multigrid(const BlockMatrix &matrix, const Unknowns &unknowns,
                                const std::function<bool(const Partition &)> &factorizes_linear_elements)
{
  const unsigned int degree = unknowns.degree();
  if (degree == 1)
    return algebraic_multigrid(matrix, unknowns.smooth_fields());

  const auto linear = std::make_shared<const Unknowns::LinearElements>(unknowns.linear_elements());
  const BlockMatrix coarse =
      constrained(galerkin_product(linear->hats, matrix, linear->hats), linear->constraints);
  const LinearOperator inverse = factorizes_linear_elements(coarse.partition())
                                     ? invert_positive_definite(coarse)
                                     : twice(coarse, algebraic_multigrid(coarse, unknowns.smooth_fields()));

  const LinearOperator correct{
      [linear, inverse, forces = coarse.partition().vector(),
       values = coarse.partition().vector()](NodalVector &result, const NodalVector &residual) mutable
      {
        forces = 0;
        linear->hats.Tvmult_add(forces, residual);
        linear->constraints.keep_free(forces);
        inverse.vmult(values, forces);
        linear->constraints.keep_free(values);
        result = 0;
        linear->hats.vmult_add(result, values);
      }};

  // The higher the degree, the more of the spectrum is left to the smoother.
  const auto smoother =
      std::make_shared<Smoother>(matrix, std::max(3U, degree), std::max(20., 2.5 * degree * degree));
  return {[smoother, correct](NodalVector &result, const NodalVector &x)
          { smoother->cycle(correct, result, x); }};
}
} // namespace dmlpg::internal
