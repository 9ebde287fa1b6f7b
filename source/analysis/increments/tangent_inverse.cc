#include "analysis/increments/tangent_inverse.h"

#include "solver/coupled/coupled_operator.h"
#include "solver/direct/direct.h"
#include "solver/guard.h"

namespace dmlpg::internal
{
namespace
{
/** A preconditioner is stale once a digit takes so many times the iterations, and so many more. */
constexpr double stale_factor = 1.4, stale_margin = 1.5;

double digits_of(const double residual)
{
  return std::max(1., -std::log10(std::max(residual, 1e-10)));
}
} // namespace

template <int dim>
TangentInverse<dim>::TangentInverse(SolidEquations<dim> &equations, const SolidState &stable,
                                    const SolverSettings &settings)
    : equations(equations), stable(stable), settings(settings)
{
}

template <int dim>
LinearOperator TangentInverse<dim>::product(const PointTangents &tangents, const bool with_fits) const
{
  return {[this, &tangents, with_fits](NodalVector &result, const NodalVector &x)
          {
            equations.vmult(tangents, result, x, with_fits);
            equations.unknowns().keep_free(result);
          }};
}

template <int dim>
bool TangentInverse<dim>::may_factorize() const
{
  constexpr std::size_t most_unknowns = dim == 2 ? 2000000 : 400000;
  return settings.type == SolverSettings::Type::direct ||
         (settings.type == SolverSettings::Type::automatic &&
          equations.unknowns().partition().n_unknowns() <= most_unknowns);
}

/** Multigrid needs a definite matrix, and a pressure's own stiffness would make A indefinite. */
template <int dim>
bool TangentInverse<dim>::takes_stable_state() const
{
  return equations.laws().is_finite && stage != Stage::factors_of_whole &&
         (stage != Stage::factors_of_block || equations.unknowns().has_pressure());
}

template <int dim>
PointTangents TangentInverse<dim>::tangents_of(const SolidState &state) const
{
  PointTangents tangents;
  SolidState same{state.values, state.loading};
  equations.evaluate(state, same, &tangents, false);
  return tangents;
}

template <int dim>
LinearOperator TangentInverse<dim>::invert_whole(const PointTangents &tangents) const
{
  const LinearOperator inverse = invert_by_lu(
      ElementTangent<dim>(equations, tangents, ElementTangent<dim>::Use::whole).constrained_whole(tangents));
  return {[this, inverse](NodalVector &result, const NodalVector &x)
          {
            inverse.vmult(result, x);
            equations.unknowns().keep_free(result);
          }};
}

template <int dim>
LinearOperator TangentInverse<dim>::invert_blocks(const PointTangents &tangents)
{
  const SolidUnknowns<dim> &unknowns = equations.unknowns();
  const auto blocks =
      std::make_shared<const ElementTangent<dim>>(equations, tangents, ElementTangent<dim>::Use::in_blocks);
  const auto inverse =
      std::make_shared<ElementInverse>(blocks->displacement_block(), unknowns.nodes(), settings);
  if (stage == Stage::undecided)
  {
    // In a plane, factors that serve many steps pay on far larger meshes.
    constexpr std::size_t solves_with_one_tangent = 4;
    inverse->expect_solves(dim == 2 && !equations.laws().is_linear() ? solves_with_one_tangent : 1);
    stage = !inverse->is_factorized() ? Stage::multigrid
            : unknowns.has_pressure() ? Stage::factors_of_whole
                                      : Stage::factors_of_block;
    if (stage == Stage::factors_of_whole)
      return {};
  }
  if (stage == Stage::factors_of_block)
    inverse->factorize();
  (void)(product_with(*inverse) * unknowns.nodes().partition().vector()); // So that it fails now, if at all.

  return {[&unknowns, blocks, inverse,
           schur = unknowns.has_pressure() ? invert_positive_definite(blocks->pressure_block())
                                           : LinearOperator()](NodalVector &result, const NodalVector &x)
          {
            const Constraints &constraints = unknowns.nodes().constraints();
            NodalVector forces = unknowns.displacement(x);
            if (schur.vmult)
            {
              NodalVector volumes = unknowns.pressures().vector();
              std::transform(x.begin() + unknowns.n_displacements(), x.end(), volumes.begin(), std::negate());
              const NodalVector pressures = schur * volumes;
              std::copy(pressures.begin(), pressures.end(), result.begin() + unknowns.n_displacements());
              blocks->subtract_coupling(pressures.begin(), forces.begin());
              constraints.keep_free(forces);
            }
            NodalVector moved = product_with(*inverse) * forces;
            constraints.keep_free(moved);
            std::copy(moved.begin(), moved.end(), result.begin());
          }};
}

template <int dim>
void TangentInverse<dim>::renew(const PointTangents &tangents)
{
  forget();
  fresh_cost.reset();
  try
  {
    if (takes_stable_state())
      preconditioner = invert_blocks(tangents_of(equations.without_pressure(stable)));
    else if (stage != Stage::factors_of_whole)
      preconditioner = invert_blocks(tangents);
  }
  catch (const SolveError &)
  {
    // On the way to a solution, a slender body's tangent is often indefinite.
    if (!may_factorize())
      throw;
  }
  if (!preconditioner.vmult)
    preconditioner = invert_whole(tangents);
}

template <int dim>
bool TangentInverse<dim>::escalate()
{
  if (stage == Stage::factors_of_whole || !may_factorize())
    return false;
  stage = stage == Stage::multigrid ? Stage::factors_of_block : Stage::factors_of_whole;
  return true;
}

template <int dim>
Iterated TangentInverse<dim>::solve(const PointTangents &tangents, const NodalVector &forces,
                                    const Request &request)
{
  for (;; forget())
  {
    if (!preconditioner.vmult)
      renew(tangents);
    const bool is_exact = stage == Stage::factors_of_whole ||
                          (stage == Stage::factors_of_block && !equations.unknowns().has_pressure());
    const double usual_limit = is_exact                                   ? factorized_iteration_limit
                               : may_factorize() || !request.may_escalate ? multigrid_iteration_limit
                                                                          : INFINITY;
    const double limit = fresh_cost
                             ? 2 * (stale_factor * *fresh_cost + stale_margin) * digits_of(request.tolerance)
                             : usual_limit;
    Iterated found = iterate({false, product(tangents, request.with_fits), preconditioner}, forces,
                             request.tolerance, std::min<double>(limit, settings.max_iterations));
    n_iterations += found.iterations;

    const double cost = found.iterations / digits_of(found.residual);
    if (found.has_converged && !fresh_cost)
      fresh_cost = std::max(cost, 1e-3);
    else if (found.has_converged && cost > stale_factor * *fresh_cost + stale_margin)
      forget();
    if (found.has_converged || (!fresh_cost && !(request.may_escalate && escalate())))
      return found;
  }
}

template <int dim>
bool TangentInverse<dim>::is_stable(const PointTangents &tangents)
{
  // Noise has far more than this of the lowest modes, which the inverse brings out.
  constexpr double tolerance = 1e-4;
  NodalVector probe = noise(equations.unknowns().partition());
  equations.unknowns().keep_free(probe);
  if (takes_stable_state())
  {
    if (!preconditioner.vmult)
      renew(tangents);
    const LinearOperator matrix = product(tangents, false);
    const Spectrum found = probe_spectrum(
        {false,
         {[&](NodalVector &result, const NodalVector &x) { preconditioner.vmult(result, matrix * x); }},
         {[](NodalVector &result, const NodalVector &x) { result = x; }}},
        preconditioner * probe, tolerance, multigrid_iteration_limit);
    has_doubted_stability |= !found.has_converged && !found.has_negative && !may_factorize();
    if ((found.has_converged && !found.has_negative) || !may_factorize())
      return !found.has_negative;
  }

  forget();
  fresh_cost.reset();
  if (stage == Stage::factors_of_block && !equations.unknowns().has_pressure() &&
      !equations.has_follower_loads() && equations.problem().ranks.size() == 1)
    try
    {
      preconditioner = invert_blocks(tangents); // Cholesky's factors exist just if it is definite.
      return true;
    }
    catch (const SolveError &)
    {
      return false;
    }

  const LinearOperator inverse = invert_whole(tangents);
  if (!takes_stable_state())
    preconditioner = inverse;
  const PointTangents earlier = tangents_of(stable);
  return !probe_spectrum({false, product(earlier, false), inverse}, probe, tolerance,
                         factorized_iteration_limit)
              .has_negative;
}

template class TangentInverse<2>;
template class TangentInverse<3>;
} // namespace dmlpg::internal
