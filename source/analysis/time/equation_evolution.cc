#include "analysis/time/equation_evolution.h"

#include "analysis/time/initial_values.h"
#include "analysis/time/sampled_sources.h"
#include "parameters/formula.h"
#include "physics/timeline.h"
#include "physics/volume_loads.h"

namespace dmlpg::internal
{
template <int dim>
unsigned int EquationEvolution<dim>::order() const
{
  return discrete.equations().any_problem().timeline->order;
}

template <int dim>
NodalVector EquationEvolution<dim>::initial(const unsigned int derivative) const
{
  const Equations<dim> &equations = discrete.equations();
  set_time(equations.any_problem(), 0);
  std::vector<NodalVector> values;
  for (const typename Equations<dim>::Block &block : equations.blocks)
  {
    std::vector<Expression> formulas;
    for (unsigned int c = block.unknowns.begin; c < block.unknowns.end; ++c)
      formulas.push_back(derivative == 0 ? equations.unknowns[c].initial_value
                                         : equations.unknowns[c].initial_rate);
    values.push_back(values_at_start<dim>(discrete.nodes(values.size()), vector_field<dim>(formulas),
                                          [](Index, const Point<dim> &) { return 1.; }));
  }
  return discrete.from_values(values);
}

template <int dim>
NodalVector EquationEvolution<dim>::prescribed(const double time)
{
  for (const typename Equations<dim>::Block &block : discrete.equations().blocks)
    set_time(*block.problem, time);
  return discrete.prescribed();
}

template <int dim>
NodalVector EquationEvolution<dim>::with_supports(NodalVector values, const NodalVector &held) const
{
  const CoupledSpace &space = discrete.space();
  for (unsigned int b = 0; b < space.blocks.size(); ++b)
  {
    NodalVector own = space.part(values, b);
    space.blocks[b].constraints.keep_free(own);
    space.set_part(own, b, values);
  }
  return values += held;
}

template <int dim>
NodalVector EquationEvolution<dim>::solve(const Stage &stage)
{
  // Of what a linear stage adds to a good guess.
  constexpr double after_good_guess = 1e-5;

  NodalVector start = with_supports(NodalVector(stage.guess) += stage.values, prescribed(stage.time));
  discrete.enter(stage);
  tau = stage.tau;
  SolverSettings own = settings;
  if (settings.stops_early && stage.has_good_guess && discrete.equations().is_linear())
    own.tolerance = after_good_guess;
  newton.emplace(discrete, own, std::move(start)).run();
  n_iterations += newton->n_iterations;
  n_newton_steps += newton->n_steps;
  return NodalVector(newton->values) -= stage.values;
}

template <int dim>
NodalVector EquationEvolution<dim>::solve_for_error(const Stage &stage)
{
  constexpr double accuracy = 1e-2;
  const typename DiscreteEquations<dim>::Linearization &linear = newton.value().linear;
  const CoupledSpace &space = discrete.space();
  NodalVector start = stage.guess, defect = space.partition.vector();
  for (unsigned int b = 0; b < space.blocks.size(); ++b)
  {
    NodalVector forces = DiscreteEquations<dim>::stored_forces(linear, stage, b);
    space.blocks[b].constraints.condense(forces);
    space.set_part(forces, b, defect);
  }
  defect -= product_with(linear.matrix) * (start += stage.values);
  return NodalVector(stage.guess) += newton->inverse->solve(defect, accuracy).values;
}

template <int dim>
std::vector<Extent> EquationEvolution<dim>::extents(const NodalVector &w) const
{
  const CoupledSpace &space = discrete.space();
  const unsigned int width = space.block_partition.n_components();
  std::vector<Extent> result;
  for (unsigned int c = 0; c < discrete.equations().unknowns.size(); ++c)
    if (discrete.equations().unknowns[c].order > 0)
    {
      const NodalVector values = space.values(w, c / width);
      Interval range;
      for (std::size_t i = c % width; i < space.block_partition.n_owned_unknowns(); i += width)
        range.include(values.begin()[i]);
      range = {-space.partition.ranks().max(-range.low), space.partition.ranks().max(range.high)};
      result.push_back({std::max(-range.low, range.high), range.width() / 2});
    }
  return result;
}

template <int dim>
double EquationEvolution<dim>::time_of_spreading(const NodalVector &jump) const
{
  const typename DiscreteEquations<dim>::Linearization &linear = newton.value().linear;
  double stored = 0, whole = 0;
  for (unsigned int b = 0; b < discrete.space().blocks.size(); ++b)
  {
    const NodalVector own = discrete.space().part(jump, b);
    stored += own * linear.rate_tangents.at(0).forces(jump, b);
    whole += own * linear.matrix.forces(jump, b);
  }
  const double time = stored / (whole - stored / tau);
  return std::isfinite(time) ? std::max(time, 0.) : 0;
}

template <int dim>
std::vector<Extent> EquationEvolution<dim>::missed_change(const NodalVector &from, const NodalVector &to,
                                                          const double step) const
{
  const Equations<dim> &equations = discrete.equations();
  if (equations.is_linear() || order() != 1)
    return {};
  const CoupledSpace &space = discrete.space();
  const std::vector<double> missed = missed_by_step(
      equations, *discrete.nodes(0).layout(), space.partition.gather(from), space.partition.gather(to), step);
  std::vector<Extent> result;
  for (unsigned int c = 0; c < missed.size(); ++c)
    if (equations.unknowns[c].order > 0)
      result.push_back({missed[c], 0});
  return result;
}

template <int dim>
double EquationEvolution<dim>::own_growth(const NodalVector &values) const
{
  return order() != 1 ? 0
                      : fastest_growth(discrete.equations(), *discrete.nodes(0).layout(),
                                       discrete.space().partition.gather(values));
}

template class EquationEvolution<2>;
template class EquationEvolution<3>;
} // namespace dmlpg::internal
