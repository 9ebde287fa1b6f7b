#include "analysis/increments/solid_newton.h"

#include "solver/guard.h"
#include "solver/round_off.h"

namespace dmlpg::internal
{
namespace
{
constexpr unsigned int most_steps_in_increment = 30, most_drops = 4;

/** It has diverged if so many steps bring no smaller residual. */
constexpr unsigned int fruitless_steps = 4;

/** Steps that no longer shrink are round-off if they are below this share of the values. */
constexpr double largest_round_off = 1e-5;

/** A linear solve that has stalled below this still gives a step. */
constexpr double useful_residual = 0.1;

/** The line search is content once the slope along the step has fallen to this share. */
constexpr double kept_slope = 0.5;
constexpr unsigned int most_trials = 8;

bool has_diverged(const std::vector<double> &residuals)
{
  // The first may be tiny where the second is huge, since a step stretches what it should turn.
  if (!std::isfinite(residuals.back()) || residuals.size() > most_steps_in_increment)
    return true;
  return residuals.size() > 1 &&
         residuals.end() - std::min_element(residuals.begin() + 1, residuals.end()) > fruitless_steps;
}
} // namespace

template <int dim>
SolidNewton<dim>::SolidNewton(SolidEquations<dim> &equations, VertexFits<dim> *fits, const SolidState &start,
                              const SolverSettings &settings)
    : equations(equations),
      unknowns(equations.unknowns()),
      start(start),
      settings(settings),
      inverse(equations, start, settings),
      last_step(unknowns.partition().vector()),
      of_largest(last_step)
{
  if (fits != nullptr)
    guard.emplace(
        unknowns.nodes(), *fits,
        [this](const NodalVector &field) { return this->equations.cell_works(tangents, field); }, warning);
}

template <int dim>
NodalVector SolidNewton<dim>::defect_of(const NodalVector &forces, const Loading &loading) const
{
  NodalVector defect = forces;
  defect *= -1;
  dense::add_multiple(unknowns.n_displacements(), 1, loading[Loading::forces].data(), defect.begin());
  unknowns.keep_free(defect);
  return defect;
}

template <int dim>
NodalVector SolidNewton<dim>::lifting(const NodalVector &values, const Loading &loading) const
{
  NodalVector lifted = values;
  unknowns.keep_free(lifted);
  lifted -= values;
  dense::add_multiple(unknowns.n_displacements(), 1, loading[Loading::prescribed].data(), lifted.begin());
  return lifted;
}

/** Eisenstat and Walker's choice: no more digits than the step can gain. */
template <int dim>
double SolidNewton<dim>::inner_tolerance(const std::vector<double> &residuals, const double wanted) const
{
  constexpr double loosest = 1e-2, tightest = 1e-10;
  const double enough = std::clamp(0.3 * wanted / residuals.back(), tightest, loosest);
  if (!settings.stops_early)
    return std::clamp(settings.tolerance, tightest, loosest);
  if (equations.laws().is_linear())
    return enough;
  return residuals.size() < 2
             ? loosest
             : std::clamp(std::pow(residuals.back() / residuals.end()[-2], 2), enough, loosest);
}

template <int dim>
NodalVector SolidNewton<dim>::search_line(SolidState &state, NodalVector &step,
                                          const std::optional<double> first_slope, const bool with_fits)
{
  // The energy's slope is the work of the defect along the step. The rule of false position finds its zero.
  const NodalVector origin = state.values;
  std::pair<double, double> low(0, first_slope.value_or(0)), high(1, 0);
  double share = 1;
  for (unsigned int trial = 1;; ++trial)
  {
    state.values = origin;
    state.values.add(share, step);
    try
    {
      equations.evaluate(start, state, &tangents, with_fits);
    }
    catch (const OutOfRange &)
    {
      if (trial == most_trials / 2 || trial == most_trials)
        throw;
      high.first = share = (low.first + share) / 2;
      continue;
    }
    NodalVector defect = defect_of(state.forces, state.loading);
    const double slope = unknowns.work(step, defect);
    if (!(first_slope > 0) || trial == most_trials ||
        (slope > -kept_slope * *first_slope && (share == high.first || slope < kept_slope * *first_slope)))
    {
      step *= share;
      return defect;
    }
    (slope > 0 ? low : high) = {share, slope};
    share = std::lerp(low.first, high.first, std::clamp(low.second / (low.second - high.second), 0.05, 0.9));
  }
}

template <int dim>
void SolidNewton<dim>::iterate(SolidState &state, const Request &request, Outcome &outcome)
{
  std::vector<double> &residuals = outcome.residuals;
  equations.evaluate(start, state, &tangents, request.with_fits);
  NodalVector defect = defect_of(state.forces, state.loading);
  for (double step_size = INFINITY, earlier_size = INFINITY;;)
  {
    const NodalVector lifted = lifting(state.values, state.loading);
    const double size = std::max({largest_value, state.values.linfty_norm(), lifted.linfty_norm()});
    const bool is_lifted = lifted.linfty_norm() <= 1e-13 * size;
    if (!is_lifted)
      defect -= inverse.product(tangents, request.with_fits) * lifted;
    const double residual = residuals.emplace_back(defect.l2_norm()),
                 forces = std::max(largest_force, state.forces.l2_norm());
    largest_defect = std::max(largest_defect, residuals.front());

    // A small residual alone is no proof on a thin part, so the next step must promise to be small too.
    const double next_size = residuals.size() == 1 ? 100 * size * residual / forces
                                                   : step_size * std::min(1., residual / residuals.end()[-2]);
    const bool is_small = residual == 0 || (residual <= request.tolerance * forces &&
                                            next_size <= 10 * request.tolerance * size);
    const bool is_noise = residual <= 1e-3 * std::max(forces, largest_defect) &&
                          (step_size <= 1e-3 * request.tolerance * size ||
                           (step_size > 0.3 * earlier_size &&
                            (step_size <= largest_round_off * size || equations.laws().is_linear())));
    outcome.round_off = is_noise && !is_small && size > 0 ? step_size / size : 0;
    outcome.has_converged = is_lifted && (is_small || is_noise);
    if (outcome.has_converged || has_diverged(residuals))
      return;

    const double wanted =
        request.tolerance *
        std::max(forces, residuals.size() == 1
                             ? std::min(residual, defect_of(state.forces, state.loading).l2_norm())
                             : 0);
    const Iterated found =
        inverse.solve(tangents, defect,
                      {inner_tolerance(residuals, wanted), request.with_fits,
                       residuals.size() <= 2 || request.is_retry || equations.laws().is_linear()});
    NodalVector step = last_step = found.values;
    step += lifted;
    if (!has_judged_fits && request.with_fits && !judge_fits(found, step))
    {
      residuals.clear();
      return iterate(state, request, outcome);
    }
    outcome.longest_step =
        found.has_converged ? std::max(outcome.longest_step, step.linfty_norm()) : INFINITY;
    if (!found.has_converged && !(found.residual < useful_residual))
    {
      const bool is_first = start.values.all_zero() && residuals.size() == 1;
      if (is_first && found.iterations < settings.max_iterations)
        throw SolveError(fmt::format("the solver did not converge in the first step. {}", round_off_advice));
      if (is_first)
        refuse_unconverged(found, settings);
      return;
    }

    // At finite strain the whole step mostly is the best, even where it raises the energy for a moment.
    const bool is_watched =
        equations.laws().is_plastic ||
        (residuals.size() > 3 && residual > std::max(residuals.end()[-2], residuals.end()[-3]));
    defect = search_line(state, step,
                         is_watched && is_lifted ? std::optional(unknowns.work(step, defect)) : std::nullopt,
                         request.with_fits);
    earlier_size = std::exchange(step_size, std::max(step.linfty_norm(), found.values.linfty_norm()));
  }
}

template <int dim>
typename SolidNewton<dim>::Outcome SolidNewton<dim>::solve(SolidState &state, const Request &request)
{
  Outcome outcome;
  try
  {
    iterate(state, request, outcome);
  }
  catch (const OutOfRange &error)
  {
    outcome.cause = error.what();
  }
  catch (const SolveError &)
  {
    if (equations.laws().is_linear() || (start.values.all_zero() && outcome.residuals.size() == 1))
      throw;
    outcome.longest_step = INFINITY;
  }
  if (!outcome.has_converged && outcome.residuals.size() > 1)
    inverse.forget();
  return outcome;
}

template <int dim>
NodalVector SolidNewton<dim>::way_back(const SolidState &state, const bool with_fits)
{
  SolidState unloaded{state.values, start.loading, state.forces};
  if (equations.problem().ranks.max(state.loading[Loading::pressures].size() +
                                    state.loading[Loading::rises].size()) > 0)
    equations.evaluate(state, unloaded, nullptr, false);
  NodalVector lifted = lifting(state.values, start.loading),
              defect = defect_of(unloaded.forces, start.loading);
  defect -= defect_of(state.forces, state.loading);
  if (!lifted.all_zero())
    defect -= inverse.product(tangents, with_fits) * lifted;
  return lifted += inverse.solve(tangents, defect, {1e-3, with_fits, true}).values;
}

template <int dim>
void SolidNewton<dim>::remember(const SolidState &state)
{
  largest_value = std::max(largest_value, state.values.linfty_norm());
  if (const double size = state.forces.l2_norm(); size > largest_force)
  {
    largest_force = size;
    of_largest = state.forces;
  }
}

template <int dim>
bool SolidNewton<dim>::judge_fits(const Iterated &found, const NodalVector &step)
{
  if (!equations.has_fits())
    return has_judged_fits = true;
  const LinearOperator of_elements = inverse.product(tangents, false),
                       with_fits = inverse.product(tangents, true);
  const NodalVector distance =
      inverse.solve(tangents, (of_elements * step) -= with_fits * step, {0.1, false, false}).values;
  const bool is_too_soft = distance.linfty_norm() > 1e-9 * step.linfty_norm() &&
                           !(unknowns.work(distance, with_fits * distance) >=
                             least_kept_stiffness * unknowns.work(distance, of_elements * distance));
  has_judged_fits = found.has_converged && !is_too_soft;
  if (!has_judged_fits)
    drop_fits(distance, is_too_soft ? DroppableFits::Fault::too_soft : DroppableFits::Fault::stalls_solver);
  return has_judged_fits;
}

template <int dim>
void SolidNewton<dim>::drop_fits(const NodalVector &field, const DroppableFits::Fault fault)
{
  if (++n_drops < most_drops)
    guard.value().drop_culprits(field, fault);
  else
    guard.value().drop_all(DroppableFits::Cause::fits);
  equations.follow_dropped_fits();
}

template class SolidNewton<2>;
template class SolidNewton<3>;
} // namespace dmlpg::internal
