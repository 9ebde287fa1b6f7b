#include "analysis/newton/newton.h"

#include "analysis/newton/diagnosis.h"
#include "base/log.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
constexpr unsigned int most_newton_steps = 100, most_refinements = 3;
constexpr double least_share_of_step = 1e-9;

/** With `Tolerance = auto`. What a step of this size leaves is far smaller. */
constexpr double automatic_change = 1e-8;

/** Of the linear solves: far from the solution, and for a correction that only judges a step. */
constexpr double loosest_inner_tolerance = 1e-3, judging_tolerance = 1e-2;

/** A step this small is taken whole, since round-off would judge it. */
constexpr double harmless_step = 1e-7;

/** Of the terms of an equation: the defect that round-off leaves. */
constexpr double round_off_in_defect = 1e-14;

/** A change counts against how much the unknown varies, or else against this share of its largest size. */
constexpr double share_of_largest = 1e-3;
} // namespace

template <int dim>
Newton<dim>::Newton(DiscreteEquations<dim> &discrete, const SolverSettings &settings, NodalVector start)
    : values(std::move(start)),
      linear(discrete.linearize(values)),
      discrete(discrete),
      settings(settings),
      largest_sizes(discrete.space().sizes(values))
{
}

template <int dim>
void Newton<dim>::run()
{
  const Equations<dim> &equations = discrete.equations();
  try
  {
    if (!equations.is_linear())
      return iterate();
    refuse_hyperbolic(equations, linear.state);
    solve_linear();
  }
  catch (const SingularEquations &singular)
  {
    if (n_steps > 1 && !singular.is_constant)
    {
      restless = singular.unknown;
      fail("its Jacobian became singular");
    }
    throw SolveError(explain_singular(equations, linear.state, singular));
  }
}

template <int dim>
void Newton<dim>::invert()
{
  inverse.reset();
  inverse = discrete.invert(linear, settings);
}

template <int dim>
void Newton<dim>::solve_linear()
{
  invert();
  values += correction(settings.tolerance);

  // The first solve knows no sizes, so the large unknowns rule its residual.
  const CoupledSpace &space = discrete.space();
  for (unsigned int pass = 0; pass < most_refinements && space.partition.n_components() > 1; ++pass)
  {
    const std::vector<double> defects = space.sizes(linear.matrix.defect(values)),
                              terms = linear.matrix.term_sizes(values);
    double excess = 0;
    for (unsigned int c = 0; c < terms.size(); ++c)
      if (terms[c] > 0)
        excess =
            std::max(excess, defects[c] / terms[c] / std::max(settings.tolerance, 10 * round_off_in_defect));
    if (excess <= 1)
      return;
    inverse->balance(values);
    values += correction(std::max(0.01 / excess, settings.tolerance));
  }
}

template <int dim>
NodalVector Newton<dim>::correction(const double tolerance)
{
  for (;;)
  {
    Iterated found = inverse->solve(linear.matrix.defect(values), tolerance);
    n_iterations += found.iterations;
    discrete.prefers_factors = inverse->is_factorized();
    if (found.has_converged || !inverse->is_factorized() || !discrete.drop_fits(linear.matrix))
    {
      refuse_unconverged(found, settings);
      return std::move(found.values);
    }
  }
}

template <int dim>
void Newton<dim>::iterate()
{
  const double wanted = settings.stops_early ? automatic_change : settings.tolerance;
  double change = 1, share = 1;
  while (++n_steps <= most_newton_steps)
  {
    invert();
    if (n_steps > 1)
      inverse->balance(values);
    const NodalVector step = correction(std::clamp(change, 1e-8, loosest_inner_tolerance));
    change = change_by(step);
    if (change <= wanted)
    {
      values += step;
      return;
    }

    NodalVector next;
    std::tie(share, next) = advance(step, std::min(8 * share, 1.));
    if (!discrete.is_in_time())
      log::progress(fmt::format("  Newton step {}: {} changes by {:.1e}{}", n_steps,
                                discrete.equations().unknowns[restless].name, change,
                                share < 1 ? fmt::format(", of which it takes {:.2g}", share) : ""));
    if (share == 1 && change_by(next) <= wanted)
    {
      values += next;
      return;
    }
  }
  fail(fmt::format("after {} steps it still changes by {:.1e}", most_newton_steps, change));
}

template <int dim>
std::pair<double, NodalVector> Newton<dim>::advance(const NodalVector &step, double share)
{
  CoupledInverse &jacobian = *inverse;
  const double length = jacobian.norm(step);
  std::string cause = "no part of its step comes nearer to a solution";
  while (share >= least_share_of_step)
  {
    NodalVector trial = values;
    trial.add(share, step);
    std::optional<typename DiscreteEquations<dim>::Linearization> there;
    Iterated next;
    try
    {
      there = discrete.linearize(trial);
      next = jacobian.solve(there->matrix.defect(trial), judging_tolerance);
    }
    catch (const SolveError &error)
    {
      cause = fmt::format("its steps lead out of the law's range ({})", error.what());
      share /= 4;
      continue;
    }
    n_iterations += next.iterations;

    const double rest = jacobian.norm(next.values);
    const double size =
        std::max(jacobian.norm(discrete.space().centered(trial)), share_of_largest * jacobian.norm(trial));
    if (rest <= (1 - share / 4) * length || rest < harmless_step * size)
    {
      values = trial;
      linear = std::move(*there);
      return {share, std::move(next.values)};
    }
    // What is left beyond (1 - share) of the step grows with the square of the share.
    share *= std::clamp(share * length / (2 * (rest - (1 - share) * length)), 0.05, 0.5);
  }
  fail(cause);
}

template <int dim>
double Newton<dim>::change_by(const NodalVector &step)
{
  const CoupledSpace &space = discrete.space();
  NodalVector after = values;
  after += step;
  const std::vector<double> sizes = space.sizes(after), present = space.sizes(values),
                            spreads = space.sizes(space.centered(after)), changes = space.sizes(step);
  const std::vector<double> defects = space.sizes(linear.matrix.defect(values)),
                            terms = linear.matrix.term_sizes(values);

  double largest = 0;
  for (unsigned int c = 0; c < sizes.size(); ++c)
  {
    largest_sizes[c] = std::max(largest_sizes[c], present[c]);
    const double change =
        changes[c] == 0
            ? 0
            : changes[c] / std::max(spreads[c], share_of_largest * std::max(sizes[c], largest_sizes[c]));
    if (!(defects[c] <= round_off_in_defect * terms[c]) && !(change <= largest))
    {
      largest = change;
      restless = c;
    }
  }
  if (!std::isfinite(largest))
    fail("its step is not finite");
  return largest;
}

template <int dim>
void Newton<dim>::fail(const std::string &cause) const
{
  if (const std::string &advice = discrete.equations().advice; !advice.empty())
    throw SolveError(fmt::format("Newton's method failed in step {}: {}. {}",
                                 std::min(n_steps, most_newton_steps), cause, advice));
  throw SolveError(fmt::format("Newton's method failed for {0} in step {1}: {2}. The equations may have no "
                               "solution for so strong a source, inflow or flow: try a weaker one. If they "
                               "have, give {0} an Initial value nearer to it, smooth any jump or stiff kink "
                               "in the law, or use a finer mesh.",
                               discrete.equations().unknowns[restless].name,
                               std::min(n_steps, most_newton_steps), cause));
}

template class Newton<2>;
template class Newton<3>;
} // namespace dmlpg::internal
