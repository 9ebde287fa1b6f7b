#include "analysis/increments/load_path.h"

#include "base/log.h"
#include "discretization/points/missed_yield.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** With `Tolerance = auto`, on the way and at the end. */
constexpr double passing_tolerance = 1e-5, final_tolerance = 1e-8;

/** The shortest increment, relative to the loads. A slender body with a small flaw has a sharp knee. */
constexpr double plastic_resolution = 1e-3, finite_resolution = 1e-4;

/** An increment of up to so many steps lets the next be longer. */
constexpr unsigned int easy_steps = 6, most_increments = 5000;

/** The fits are suspected once increments are this much shorter than they may be. */
constexpr double suspicious_shortness = 16;

/** So much softer, a body that goes no further is at its limit load. */
constexpr double softening_at_limit = 8;
} // namespace

template <int dim>
LoadPath<dim>::LoadPath(SolidEquations<dim> &equations, VertexFits<dim> *fits, const SolverSettings &settings,
                        const double path_tolerance)
    : equations(equations),
      settings(settings),
      path_tolerance(path_tolerance),
      reached(equations.at_rest()),
      solver(equations, fits, reached, settings)
{
}

/** Along the last increment; at finite strain on the parabola that also has the tangent at its end. */
template <int dim>
NodalVector LoadPath<dim>::guess(const double ratio) const
{
  NodalVector values = reached.values;
  if (equations.laws().is_finite)
    values.add(-ratio * (1 + ratio), last.value().way_back, -ratio * ratio, last_change);
  else
    values.add(ratio, last_change);
  return values;
}

template <int dim>
typename LoadPath<dim>::Attempt LoadPath<dim>::attempt(const Loading &loading,
                                                       const typename SolidNewton<dim>::Request &request)
{
  constexpr double farthest_guess = 4;
  Attempt result{Fault::none, {}, weighted_sum(1, loading, -1, reached.loading)};
  if (last)
    result.ratio = ratio_of(result.change, last->change, equations.problem().ranks);
  trial.loading = loading;
  trial.values = result.ratio && *result.ratio < farthest_guess ? guess(*result.ratio) : reached.values;
  result.outcome = solver.solve(trial, request);
  n_newton_steps += std::max<std::size_t>(result.outcome.residuals.size(), 1) - 1;

  if (!result.outcome.has_converged)
    result.fault = Fault::diverges;
  else if ((trial.path_error = std::max(trial.path_error, bend_in_temperature(equations, reached, loading))) >
           path_tolerance)
    result.fault = Fault::turns_flow;
  else if (equations.laws().is_finite && !solver.is_stable())
    result.fault = Fault::is_unstable;
  else if (equations.laws().is_finite)
  {
    // Beyond a snap, the tangent is at least three times as stiff as the secant across it.
    result.way_back = solver.way_back(trial, request.with_fits);
    const NodalVector back = equations.unknowns().displacement(result.way_back);
    NodalVector way = equations.unknowns().displacement(NodalVector(trial.values) -= reached.values);
    const double length = way.linfty_norm();
    if (length > 1e-3 * trial.values.linfty_norm() && back.linfty_norm() < length &&
        (way += back).linfty_norm() > length / 2)
      result.fault = Fault::jumps;
  }
  return result;
}

template <int dim>
void LoadPath<dim>::keep(Attempt taken)
{
  const NodalVector change = NodalVector(trial.values) -= reached.values;
  const double expected = taken.ratio ? *taken.ratio * last_change.linfty_norm() : 0;
  softening = expected > 0 ? std::max(1., softening * change.linfty_norm() / expected) : 1;
  round_off = taken.outcome.round_off;
  last_change = change;
  last = std::move(taken);
  std::swap(reached, trial);
  solver.remember(reached);
}

template <int dim>
bool LoadPath<dim>::blames_fits(const Loading &further)
{
  if (!equations.has_fits())
    return false;
  const NodalVector failed_step = solver.failed_step();
  const Fault fault = attempt(further, {passing_tolerance, false, true}).fault;
  if (fault != Fault::none && fault != Fault::turns_flow)
    return false;
  solver.drop_harmful_fits(failed_step);
  return true;
}

template <int dim>
std::string LoadPath<dim>::explain(const Attempt &failed) const
{
  // A body that yields all over at once has not softened before, but the steps that failed run away.
  const bool runs_away = equations.laws().is_plastic && failed.outcome.cause.empty() &&
                         !(failed.outcome.longest_step < reached.values.linfty_norm());
  if (softening > softening_at_limit || runs_away || failed.fault == Fault::jumps)
    return equations.laws().is_plastic
               ? "the body has reached its limit load. To follow the collapse, prescribe a displacement in "
                 "place of the load"
               : "the body has reached a limit load, beyond which it snaps through or gives way. To go "
                 "further, prescribe a displacement in place of the load";
  if (failed.fault == Fault::is_unstable && equations.unknowns().has_pressure() &&
      std::ranges::count(equations.laws().is_for_small_strain, true) > 0)
    return "the body becomes unstable. It may buckle, but the law from Young's modulus and Poisson's ratio "
           "also fails under a pressure above its shear modulus. For rubber, give a Strain energy";
  if (failed.fault == Fault::is_unstable)
    return "the body becomes unstable, and would buckle or fold. To follow it, give it a small flaw or a "
           "side load";
  if (!failed.outcome.cause.empty())
    return failed.outcome.cause + ". Lower the loads, or round off what squeezes the cells there";
  return "Newton's method finds no equilibrium beyond that. The body may be unstable there, or its cells too "
         "distorted";
}

template <int dim>
typename LoadPath<dim>::End LoadPath<dim>::follow(const Leg &leg)
{
  const SolidLaws<dim> &laws = equations.laws();
  const Loading start = reached.loading;
  const auto loading_at = [&](const double share)
  { return share == 1 ? leg.end : weighted_sum(1 - share, start, share, leg.end); };
  size = std::min(size, leg.longest);

  double share = 0;
  bool has_failed_lately = false, has_suspected_fits = false;
  for (unsigned int n_increments = 0, n_failures = 0; share < 1;)
  {
    // Increments end at each multiple of the longest, so that runs can be compared there.
    const double mark = std::min(1., leg.longest * std::floor(share / leg.longest + 1 + 1e-9));
    const double next = share + 1.01 * size < mark ? share + size : mark > 1 - 1e-9 ? 1 : mark;
    const double tolerance = !settings.stops_early                            ? settings.tolerance
                             : (leg.is_last && next == 1) || laws.is_linear() ? final_tolerance
                                                                              : passing_tolerance;
    const double resolution =
        (laws.is_finite ? finite_resolution : plastic_resolution) * std::max(leg.behind + share, 1e-5);
    const bool is_shortest = next - share <= resolution || n_increments > most_increments;

    Attempt taken = attempt(loading_at(next), {tolerance, true, n_failures > 1});
    const std::size_t n_steps = std::max<std::size_t>(taken.outcome.residuals.size(), 1) - 1;
    if (taken.fault == Fault::none || (taken.fault == Fault::turns_flow && is_shortest))
    {
      if (!laws.is_linear() && leg.after_increment)
        log::progress(
            fmt::format("  {}, in {} Newton step{}", leg.name(next), n_steps, n_steps == 1 ? "" : "s"));
      if (!std::exchange(has_failed_lately, false) && n_steps <= easy_steps &&
          trial.path_error < path_tolerance / 4)
        size = std::min(2 * size, leg.longest);
      has_suspected_fits = has_suspected_fits && size * suspicious_shortness <= leg.longest;
      keep(std::move(taken));
      share = next;
      n_failures = 0;
      ++n_increments;
      if (leg.after_increment)
        leg.after_increment(share);
      continue;
    }
    if (laws.is_linear())
      throw SolveError("the solver of the mixed form did not converge. Set Solver/Type = direct, or use a "
                       "finer or more even mesh.");

    size = next - share;
    const bool is_suspicious = is_shortest || (size * suspicious_shortness <= leg.longest &&
                                               !std::exchange(has_suspected_fits, true));
    if (taken.fault == Fault::diverges && is_suspicious &&
        blames_fits(loading_at(share + std::max(2 * size, 0.02 * (leg.behind + share)))))
    {
      has_suspected_fits = false;
      size = std::min(4 * size, leg.longest);
      continue;
    }
    if (is_shortest)
      return {share, explain(taken)};
    has_failed_lately = true;
    size /= ++n_failures > 2 && leg.behind + share == 0 ? 8 : 2;
  }
  return {1, {}};
}

template class LoadPath<2>;
template class LoadPath<3>;
} // namespace dmlpg::internal
