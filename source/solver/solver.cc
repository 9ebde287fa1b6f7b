#include "solver/solver.h"

#include "solver/descent.h"
#include "solver/direct/direct.h"
#include "solver/guard.h"
#include "solver/multigrid/local_preconditioners.h"
#include "solver/projection.h"
#include "solver/round_off.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Up to so many unknowns, an unsymmetric factorization takes no longer than GMRES and gives more digits. */
constexpr std::size_t always_factorized = 1000;

/** For each right-hand side. After the last, all fits go. */
constexpr unsigned int max_drops = 4;

/** A method without the elements' accuracy stops at a residual of this share of the roughness. Its first
 * stage shows what that is. */
constexpr double residual_over_roughness = 1e-2, first_stage_tolerance = 1e-5;
constexpr double error_over_residual = 10; // In the largest value.

/** The forces of prescribed values may exceed the solution's own so many times before the tolerance counts
 * them no more. */
constexpr double most_lifting_ratio = 1e3;

/** A second solve that gains this much has reached the round-off of the first. */
constexpr double least_refinement_tolerance = 1e-7;
} // namespace

Solver::Solver(const Operator &matrix, Unknowns &unknowns, const SolverSettings &settings,
               const bool is_guarded)
    : parts(matrix.parts().expanded()),
      unknowns(unknowns),
      settings(settings),
      element_inverse(parts.elements, unknowns, settings),
      drops_left(is_guarded && parts.fits ? max_drops : 0)
{
  if (!parts.has_own_matrix() || !parts.corrections.empty())
    return;
  own_matrix = collocates() ? parts.matrix : constrained(parts.matrix, unknowns.constraints());
  has_own_factors = settings.type == SolverSettings::Type::direct ||
                    (settings.type == SolverSettings::Type::automatic &&
                     unknowns.partition().n_unknowns() <= always_factorized);
}

void Solver::vmult(NodalVector &result, const NodalVector &w) const
{
  const Constraints &constraints = unknowns.constraints();
  if (own_matrix)
    return own_matrix->vmult(result, w);
  if (parts.is_symmetric() && constraints.trial_ties() == constraints.test_ties())
    return element_inverse.matrix().vmult(result, w);

  std::optional<NodalVector> tied;
  if (constraints.trial_ties() != nullptr)
    constraints.distribute(tied.emplace(w));
  parts.vmult(result, tied ? *tied : w);
  constraints.condense(result);
}

void Solver::precondition(NodalVector &result, const NodalVector &residual) const
{
  if (own_matrix && !own_preconditioner.vmult)
    own_preconditioner = !has_own_factors ? with_block_jacobi(product_with(element_inverse), *own_matrix)
                         : settings.type == SolverSettings::Type::iterative ? incomplete_lu(*own_matrix)
                                                                            : invert_by_lu(*own_matrix);
  if (own_matrix)
    own_preconditioner.vmult(result, residual);
  else
    element_inverse.vmult(result, residual);
  if (!collocates())
    unknowns.constraints().keep_free(result);
}

NodalVector Solver::lifting(const RightHandSide &side) const
{
  NodalVector values = side.prescribed;
  unknowns.constraints().distribute(values);
  return values;
}

NodalVector Solver::reduced_loads(const RightHandSide &side) const
{
  NodalVector loads = side.loads;
  if (!side.prescribed.all_zero())
    loads -= product_with(parts) * lifting(side);
  if (collocates())
  {
    NodalVector supported = side.prescribed;
    supported.scale(*parts.collocation_weights);
    loads += supported;
  }
  else
    unknowns.constraints().condense(loads);
  return loads;
}

NodalVector Solver::free_part_of(NodalVector values, const RightHandSide &side) const
{
  values -= side.prescribed;
  if (!collocates())
    unknowns.constraints().keep_free(values);
  return values;
}

double Solver::load_size(const RightHandSide &side, const NodalVector &loads, NodalVector free_part) const
{
  if (side.prescribed.all_zero())
    return loads.l2_norm();
  unknowns.constraints().distribute(free_part += side.prescribed);
  return std::min(loads.l2_norm(), most_lifting_ratio * (product_with(parts.elements) * free_part).l2_norm());
}

void Solver::refine(const RightHandSide &side, const NodalVector &loads, Iterated &found)
{
  const double allowed = settings.tolerance * load_size(side, loads, found.values);
  if (!found.has_converged || allowed >= settings.tolerance * loads.l2_norm())
    return;
  NodalVector residual = loads;
  residual -= product_with(*this) * found.values;
  if (residual.l2_norm() > allowed)
    if (const Iterated step =
            attempt(residual, nullptr, std::max(allowed / residual.l2_norm(), least_refinement_tolerance));
        step.has_converged)
      found.values += step.values;
}

std::optional<NodalVector> Solver::unexplained_residual(const RightHandSide &side,
                                                        const NodalVector &values) const
{
  const NodalVector free_part = free_part_of(values, side);
  NodalVector residual = reduced_loads(side);
  const double allowed = 2 * settings.tolerance * load_size(side, residual, free_part);
  residual -= product_with(*this) * free_part;
  return residual.l2_norm() > allowed ? std::optional(residual) : std::nullopt;
}

bool Solver::can_fall_back() const
{
  if (own_matrix)
    return !has_own_factors &&
           (settings.type == SolverSettings::Type::iterative || element_inverse.may_factorize());
  return !element_inverse.is_factorized() && element_inverse.may_factorize();
}

void Solver::fall_back()
{
  if (own_matrix)
  {
    has_own_factors = true;
    own_preconditioner = {};
  }
  else
    element_inverse.factorize();
}

std::optional<unsigned int> Solver::iteration_limit() const
{
  if (drops_left > 0 && element_inverse.is_factorized())
    return factorized_iteration_limit;
  if (!can_fall_back() || settings.type == SolverSettings::Type::iterative)
    return std::nullopt;

  // About as many steps as an unsymmetric factorization would cost. In 3D, that cost grows far faster.
  const std::size_t worth_factors =
      unknowns.partition().n_unknowns() / (unknowns.dimension() == 2 ? 1000 : 20);
  return std::max<std::size_t>(multigrid_iteration_limit, own_matrix ? worth_factors : 0);
}

Iterated Solver::attempt(const NodalVector &loads, const NodalVector *guess, const double tolerance)
{
  const Constraints &constraints = unknowns.constraints();
  const KrylovSystem system{parts.is_self_adjoint() && constraints.trial_ties() == constraints.test_ties(),
                            product_with(*this),
                            {[this](NodalVector &result, const NodalVector &x) { precondition(result, x); }}};

  // Multigrid stalls on thin or nearly incompressible parts, with or without a correction.
  for (;; fall_back())
    try
    {
      Iterated found =
          iterate(system, loads, tolerance,
                  std::min(settings.max_iterations, iteration_limit().value_or(UINT_MAX)), guess);
      n_iterations += found.iterations;
      if (found.has_converged || !can_fall_back())
        return found;
    }
    catch (const SolveError &)
    {
      if (!can_fall_back())
        throw;
    }
}

void Solver::drop_all_fits(const DroppableFits::Cause cause)
{
  parts.fits->drop_all(cause);
  parts.corrections.clear();
  unknowns.drop_trial_ties();
  drops_left = 0;
}

bool Solver::is_lost_in_round_off(const NodalVector &values, const NodalVector &loads) const
{
  return round_off_bound(parts.matrix, values, values * loads) > dominant_round_off;
}

std::optional<NodalVector> Solver::solve_free_part(const RightHandSide &side, const NodalVector *guess)
{
  const NodalVector loads = reduced_loads(side);
  Iterated found = attempt(loads, guess, settings.tolerance);
  refine(side, loads, found);

  if (drops_left > 0)
    if (const auto [field, is_too_soft] =
            judge_solution(*this, parts.elements, unknowns.constraints(), side, found, settings.tolerance);
        is_too_soft || !found.has_converged)
    {
      // Multigrid that stalls, or round-off, tells nothing of single fits.
      if (!is_too_soft && !element_inverse.is_factorized())
        drop_all_fits(DroppableFits::Cause::multigrid);
      else if (is_lost_in_round_off(found.values, loads))
        drop_all_fits(DroppableFits::Cause::round_off);
      else if (--drops_left == 0)
        drop_all_fits(DroppableFits::Cause::fits);
      else
        parts.fits->drop_culprits(field, is_too_soft ? DroppableFits::Fault::too_soft
                                                     : DroppableFits::Fault::stalls_solver);
      return std::nullopt;
    }

  if (!found.has_converged && is_lost_in_round_off(found.values, loads))
    throw SolveError(fmt::format(
        "the solver did not converge, since round-off spoils the equations. {}{}", round_off_advice,
        settings.type == SolverSettings::Type::iterative ? " Solver/Type = direct withstands more of it."
                                                         : ""));
  refuse_unconverged(found, settings);
  return std::move(found.values);
}

std::optional<Iterate> Solver::descend(const RightHandSide &side, const std::size_t n_solves,
                                       std::optional<NodalVector> &guess)
{
  // One step with the factors is exact.
  const auto pays = [&] { return !element_inverse.is_factorized() || !parts.corrections.empty(); };
  for (; pays(); element_inverse.factorize())
  {
    Descent descent(parts, unknowns, element_inverse, settings, side, n_solves);
    Descent::End end = Descent::End::slow;
    try
    {
      end = descent.run(guess ? &*guess : nullptr);
    }
    catch (const SolveError &)
    {
      if (!can_fall_back())
        throw;
    }
    n_iterations += descent.n_steps;
    if (end == Descent::End::sufficient)
      return std::move(descent.iterate);
    if (end == Descent::End::exact)
      guess = free_part_of(descent.iterate.values, side);
    if (end != Descent::End::slow)
      break;
  }
  return std::nullopt;
}

std::optional<Iterate> Solver::iterate_in_stages(const RightHandSide &side, std::optional<NodalVector> &guess)
{
  const NodalVector loads = reduced_loads(side);
  if (loads.all_zero()) // The body may then be free, and have no preconditioner.
    return std::nullopt;
  for (double tolerance = first_stage_tolerance; tolerance > settings.tolerance && !has_own_factors;)
  {
    const Iterated found = attempt(loads, guess ? &*guess : nullptr, tolerance);
    if (!found.has_converged || has_own_factors)
      break;
    NodalVector values = *(guess = found.values);
    unknowns.constraints().distribute(values += side.prescribed);

    // The forces of prescribed values far exceed those of the solution.
    const double size =
        (product_with(parts.elements) * without_level(values, unknowns.partition())).l2_norm();
    const double allowed =
        std::min(residual_over_roughness * unknowns.roughness(values), first_stage_tolerance);

    // The rows of a stiff film may be all of the residual's norm. The preconditioner shows the error behind
    // them.
    NodalVector residual = loads, error = loads;
    precondition(error, residual -= product_with(*this) * found.values);
    const double excess = error.linfty_norm() / (error_over_residual * allowed *
                                                 without_level(values, unknowns.partition()).linfty_norm());
    const double needed =
        std::min(allowed * std::min(1., size / loads.l2_norm()), excess > 1 ? found.residual / excess : 1.);
    if (found.residual <= needed && !is_lost_in_round_off(found.values, loads))
    {
      Iterate last{values, side.loads};
      last.imbalance -= product_with(parts) * values;
      return last;
    }
    tolerance = found.residual <= needed ? 0 : std::min(needed, found.residual) / 2;
  }
  return std::nullopt;
}

void Solver::balance(Iterate &iterate)
{
  if (own_matrix) // Its test functions do not sum to one.
    return;
  if (!rigid_directions)
  {
    rigid_directions.emplace();
    for (NodalVector &motion : unknowns.rigid_motions())
    {
      unknowns.constraints().keep_free(motion);
      unknowns.constraints().distribute(motion);
      rigid_directions->add(motion, product_with(parts.matrix) * motion);
    }
  }
  rigid_directions->step_along_all(iterate);
}

bool Solver::gains_from_guesses(const std::size_t n_sides)
{
  element_inverse.expect_solves(n_sides);
  if (own_matrix)
    return !has_own_factors;
  return !element_inverse.is_factorized() || (!parts.is_symmetric() && !(parts.fits && settings.stops_early));
}

std::vector<NodalVector> Solver::solve(const std::vector<RightHandSide> &sides,
                                       const std::vector<NodalVector> &guesses)
{
  std::vector<NodalVector> solutions;
  for (StaticSolution &solution : solve_all(sides, guesses, false))
    solutions.push_back(std::move(solution.values));
  return solutions;
}

std::vector<StaticSolution> Solver::solve_statics(const std::vector<RightHandSide> &sides,
                                                  const std::vector<NodalVector> &guesses)
{
  const Constraints &constraints = unknowns.constraints();
  return solve_all(sides, guesses,
                   settings.stops_early && constraints.trial_ties() == constraints.test_ties());
}

std::vector<StaticSolution> Solver::solve_all(const std::vector<RightHandSide> &sides,
                                              const std::vector<NodalVector> &guesses, const bool stops_early)
{
  const auto fits = [&](const NodalVector &vector)
  { return vector.size() == unknowns.partition().n_unknowns(); };
  if ((!guesses.empty() && guesses.size() != sides.size()) || !std::ranges::all_of(guesses, fits) ||
      !std::ranges::all_of(sides, fits, &RightHandSide::loads) ||
      !std::ranges::all_of(sides, fits, &RightHandSide::prescribed))
    throw InputError("a solve needs loads and prescribed values with an entry for each unknown, and such a "
                     "guess for each right-hand side or for none.");

  element_inverse.expect_solves(sides.size());
  std::vector<StaticSolution> solutions;
  std::size_t furthest = 0;
  while (solutions.size() < sides.size())
  {
    const std::size_t k = solutions.size();
    if (std::exchange(furthest, std::max(furthest, k)) < k && drops_left > 0)
      drops_left = max_drops;

    std::optional<NodalVector> guess;
    if (!guesses.empty())
      guess = free_part_of(guesses[k], sides[k]);
    std::optional<Iterate> early;
    if (stops_early)
      early = parts.is_self_adjoint() || parts.fits ? descend(sides[k], sides.size() - k, guess)
                                                    : iterate_in_stages(sides[k], guess);
    if (early)
    {
      balance(*early);
      early->imbalance.sadd(-1, sides[k].loads);
      solutions.push_back({std::move(early->values), std::move(early->imbalance)});
    }
    else if (std::optional<NodalVector> values = solve_free_part(sides[k], guess ? &*guess : nullptr))
    {
      unknowns.constraints().distribute(*values += sides[k].prescribed);
      solutions.push_back({std::move(*values)});
    }
    else
      solutions.clear(); // All must be those of one operator.
  }
  drops_left = 0;
  return solutions;
}
} // namespace dmlpg::internal
