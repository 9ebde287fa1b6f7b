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

constexpr double rough_error = 1e-7;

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
  const auto run = [&](const LinearOperator &product)
  {
    using GMRES = dealii::SolverGMRES<NodalVector>;
    if (system.is_symmetric)
      dealii::SolverCG<NodalVector>(control, memory)
          .solve(skipping_zeros(product), result.values, given, skipping_zeros(system.preconditioner));
    else
      GMRES(control, memory, GMRES::AdditionalData(gmres_basis_size, true))
          .solve(skipping_zeros(product), result.values, given, skipping_zeros(system.preconditioner));
    result.iterations += control.last_step();
  };

  try
  {
    // The error of a product reaches the solution in proportion to the residual at that step, and the more so
    // the slower the convergence (Simoncini and Szyld). So late products may be rough. The second run checks
    // the true residual; the margin spares it a restart.
    if (system.rough_matrix.vmult)
    {
      control.set_tolerance(0.7 * tolerance);
      control.check(0, 1);
      run({[&](NodalVector &product, const NodalVector &x)
           {
             const double harm = rough_error * control.last_value() * (control.last_step() + 1.);
             (harm < tolerance ? system.rough_matrix : system.matrix).vmult(product, x);
           }});
      control.set_tolerance(tolerance);
    }
    run(system.matrix);
  }
  catch (const dealii::SolverControl::NoConvergence &failure)
  {
    result.iterations += failure.last_step;
    result.has_converged = false;
  }
  result.values *= norm;
  result.residual = control.last_value();
  return result;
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
