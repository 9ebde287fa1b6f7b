#include "solver/krylov.h"

#include <dmlpg/base/error.h>

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Restarts slow GMRES down, and vectors are only allocated as they are needed. */
constexpr unsigned int gmres_basis_size = multigrid_iteration_limit + 2;

/** The solvers begin with the product of their first guess, which is mostly zero. */
LinearOperator skipping_zeros(const LinearOperator &product)
{
  return {[&product](NodalVector &result, const NodalVector &x)
          {
            if (x.all_zero())
              result = 0;
            else
              product.vmult(result, x);
          }};
}
} // namespace

Iterated iterate(const KrylovSystem &system, const NodalVector &right_hand_side, const double tolerance,
                 const unsigned int max_iterations, const NodalVector *guess)
{
  const double norm = right_hand_side.l2_norm();
  if (!std::isfinite(norm))
    throw SolveError("the loads or the material constants overflow. Use other units.");
  Iterated result{right_hand_side};
  if (norm == 0)
    return result;

  NodalVector given = right_hand_side;
  given /= norm;
  if (guess != nullptr)
    result.values.equ(1 / norm, *guess);
  else
    result.values = 0;

  dealii::SolverControl control(max_iterations, tolerance, false, false);
  dealii::PrimitiveVectorMemory<NodalVector> memory;
  const LinearOperator matrix = skipping_zeros(system.matrix),
                       preconditioner = skipping_zeros(system.preconditioner);
  try
  {
    using GMRES = dealii::SolverGMRES<NodalVector>;
    if (system.is_symmetric)
      dealii::SolverCG<NodalVector>(control, memory).solve(matrix, result.values, given, preconditioner);
    else
      GMRES(control, memory, GMRES::AdditionalData(gmres_basis_size, true))
          .solve(matrix, result.values, given, preconditioner);
    result.iterations = control.last_step();
  }
  catch (const dealii::SolverControl::NoConvergence &failure)
  {
    result.iterations = failure.last_step;
    result.has_converged = false;
  }
  result.values *= norm;
  result.residual = control.last_value();
  return result;
}

Spectrum probe_spectrum(const KrylovSystem &system, const NodalVector &right_hand_side,
                        const double tolerance, const unsigned int max_iterations)
{
  AssertIndexRange(max_iterations, multigrid_iteration_limit + 1);
  using GMRES = dealii::SolverGMRES<NodalVector>;
  dealii::IterationNumberControl control(max_iterations, tolerance * right_hand_side.l2_norm(), false, false);
  dealii::PrimitiveVectorMemory<NodalVector> memory;
  GMRES solver(control, memory, GMRES::AdditionalData(gmres_basis_size, true));

  bool has_negative = false;
  const auto is_negative = [](const std::complex<double> &value)
  { return std::abs(value.imag()) < -1e-3 * value.real(); };
  solver.connect_eigenvalues_slot([&](const std::vector<std::complex<double>> &values)
                                  { has_negative = std::ranges::any_of(values, is_negative); });
  NodalVector values = right_hand_side;
  solver.solve(skipping_zeros(system.matrix), values = 0, right_hand_side,
               skipping_zeros(system.preconditioner));
  return {control.last_step() < max_iterations, has_negative};
}

void refuse_unconverged(const Iterated &found, const SolverSettings &settings)
{
  if (!found.has_converged)
    throw SolveError(fmt::format("the solver did not converge: after {} iterations the residual is {:.1e} of "
                                 "the load, not {:.1e}. Raise Solver/Maximum iterations, or {}.",
                                 found.iterations, found.residual, settings.tolerance,
                                 settings.type == SolverSettings::Type::iterative
                                     ? "set Solver/Type = direct"
                                     : "use a finer or more even mesh"));
}
} // namespace dmlpg::internal
