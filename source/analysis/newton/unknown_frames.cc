#include "analysis/newton/unknown_frames.h"

#include "analysis/newton/diagnosis.h"
#include "analysis/newton/narrow_terms.h"
#include "discretization/component_field.h"
#include "discretization/reactions.h"
#include "solver/round_off.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Of the sources and inflows of an unknown with a mean. */
constexpr double most_imbalance = 0.02;

/**
 * |J⁻¹ K w| / |w|, with K the definite part of J. It is near one for a diffusion, and λ / |λ - k²| for a wave
 * number k near an eigenvalue λ. An error of the discretization in K is magnified so much.
 */
template <int dim>
double magnification(const DiscreteEquations<dim> &discrete, Newton<dim> &newton)
{
  const CoupledSpace &space = discrete.space();
  NodalVector forces = space.partition.vector();
  for (unsigned int b = 0; b < space.blocks.size(); ++b)
  {
    NodalVector own =
        product_with(discrete.definite_part(newton.linear.state, b)) * space.values(newton.values, b);
    space.blocks[b].constraints.condense(own);
    space.set_part(own, b, forces);
  }
  CoupledInverse &inverse = *newton.inverse;
  const double size = inverse.norm(newton.values);
  return size > 0 ? inverse.norm(inverse.solve(forces, 0.03).values) / size : 0;
}

/** The uniform source that the gauge has added, against the others. Empty if it is small. */
template <int dim>
std::string warning_of_imbalance(const DiscreteEquations<dim> &discrete, const Newton<dim> &newton,
                                 const unsigned int b)
{
  const CoupledSpace &space = discrete.space();
  const CoupledBlock::Gauge &gauge = space.blocks[b].gauge.value();
  const double strength = space.block_partition.gather(space.part(newton.values, b))[gauge.node];

  NodalVector of_supports = newton.values;
  of_supports -= space.free_part(newton.values);
  NodalVector lifted = newton.linear.matrix.forces(of_supports, b), loads = newton.linear.matrix.loads[b];
  for (NodalVector *forces : {&lifted, &loads})
    space.blocks[b].constraints.condense(*forces);
  const double added = std::abs(strength) * gauge.unit_source.l1_norm(),
               given = lifted.l1_norm() + loads.l1_norm();
  const double noise = 1e-10 * newton.linear.matrix.term_sizes(newton.values)[b] * space.partition.n_nodes();
  if (added <= std::max(most_imbalance * given, noise))
    return {};
  return fmt::format("The equation of {} has no solution: its sources and what flows in do not sum to zero, "
                     "as they must without a Value. This result has a uniform source of {:.3g} added. "
                     "Balance them, or open a boundary and remove the Mean.",
                     discrete.equations().unknowns[b].name, -strength);
}

template <int dim>
void add_fit_share(const Method<dim> &method, const NodalSpace<dim> &nodes, Solution<dim> &solution)
{
  if (method.node_degree() == 2 && method.trial_degree() > 2)
    solution.fitted_share = nodes.problem().ranks.sum(double(method.n_fits())) / nodes.sites()->size();
}
} // namespace

template <int dim>
std::vector<Solution<dim>> states_of_blocks(const DiscreteEquations<dim> &discrete, const Newton<dim> &newton)
{
  const Equations<dim> &equations = discrete.equations();
  const CoupledSpace &space = discrete.space();
  Solution<dim> common{.n_nodes = space.partition.n_nodes(),
                       .round_off = newton.inverse->round_off(),
                       .node_degree = discrete.method(0).node_degree()};
  for (const typename Equations<dim>::Unknown &unknown : equations.unknowns)
    common.n_unknowns += unknown.is_lower ? equations.any_problem().mesh->n_nodes() : common.n_nodes;
  add_fit_share(discrete.method(0), discrete.nodes(0), common);

  std::vector<Solution<dim>> solutions(space.blocks.size(), common);
  for (unsigned int b = 0; b < solutions.size(); ++b)
  {
    solutions[b].field = discrete.field(newton.values, b, true);

    // The test functions of cubes and balls do not sum to one.
    if (space.blocks[b].collocation || space.blocks[b].is_multiplier)
      continue;
    NodalVector residual = newton.linear.matrix.forces(newton.values, b);
    residual -= newton.linear.matrix.loads[b];
    solutions[b].reactions =
        discrete.nodes(b).supports().reactions(supported_forces(discrete.nodes(b), residual));
  }
  return solutions;
}

template <int dim>
std::vector<Solution<dim>> solutions_of_blocks(const DiscreteEquations<dim> &discrete, Newton<dim> &newton)
{
  const Equations<dim> &equations = discrete.equations();
  const CoupledSpace &space = discrete.space();
  const Method<dim> &method = discrete.method(0);
  const unsigned int width = space.block_partition.n_components();
  std::vector<Solution<dim>> solutions = states_of_blocks(discrete, newton);

  // Galerkin's method has the square of the error in its eigenvalues, and the paper's forms the error itself.
  const typename Solution<dim>::Magnification magnified{magnification(discrete, newton),
                                                        space.blocks[0].collocation                    ? 1
                                                        : method.trial_degree() > method.node_degree() ? 1.5
                                                                                                       : 2};

  std::vector<std::string> warnings = warnings_of_type(equations, newton.linear.state);
  warnings.push_back(warning_of_pole(equations, newton.linear.state));
  for (unsigned int b = 0; b < solutions.size(); ++b)
  {
    solutions[b].magnification = magnified;
    std::ranges::copy(discrete.method(b).warnings(), std::back_inserter(warnings));
    if (space.blocks[b].gauge)
      warnings.push_back(warning_of_imbalance(discrete, newton, b));
    for (unsigned int c = 0; c < width; ++c)
    {
      solutions[b].gradient_ratios.push_back(gradient_ratios(equations, newton.linear.state, b * width + c));
      warnings.push_back(warning_of_oscillation(equations, newton.linear.state, b * width + c,
                                                *component_of(solutions[b].field, c, width),
                                                method.node_degree()));
    }
  }

  if (solutions[0].round_off > noticeable_round_off / 10)
    warnings.push_back(
        fmt::format("Round-off may spoil this result by {:.1g}%: the equations are nearly singular. Look for "
                    "an unknown that is barely held, and for coefficients of very different sizes.",
                    100 * solutions[0].round_off));
  std::erase(warnings, "");
  solutions[0].warnings = warnings;
  if (!equations.is_linear())
  {
    solutions[0].quantities = {{"newton_steps", newton.n_steps}};
    solutions[0].unresolved = find_narrow_terms(equations, newton.linear.state);
  }
  return solutions;
}

template <int dim>
std::vector<Solution<dim>> frames_of_unknowns(const Problem<dim> &problem,
                                              const std::vector<Solution<dim>> &blocks)
{
  const Equations<dim> &equations = *problem.equations;
  AssertDimension(blocks.size(), equations.blocks.size());
  const unsigned int width = equations.blocks[0].unknowns.size();
  std::vector<Solution<dim>> frames;
  for (unsigned int c = 0; const typename Equations<dim>::Unknown &unknown : equations.unknowns)
  {
    Solution<dim> &frame = frames.emplace_back(blocks[c / width]);
    frame.name = unknown.name;
    frame.is_lower = unknown.is_lower;
    frame.problem = unknown.problem;
    if (!frame.gradient_ratios.empty())
      frame.gradient_ratios = {frame.gradient_ratios[c % width]};
    frame.field = component_of(frame.field, c % width, width, !unknown.is_lower);
    for (Reaction<dim> &reaction : frame.reactions)
      reaction = {reaction.force[c % width] * Point<dim>::unit_vector(0), {}};
    if (c++ > 0)
    {
      frame.warnings.clear();
      frame.diagnostics = nullptr;
    }
  }

  // The first frame stands for the run.
  const auto first = std::make_shared<Problem<dim>>(*frames[0].problem);
  first->warnings = problem.warnings;
  std::ranges::move(std::exchange(frames[0].unresolved, {}), std::back_inserter(first->unresolved));
  frames[0].problem = first;
  return frames;
}

template std::vector<Solution<2>> states_of_blocks(const DiscreteEquations<2> &, const Newton<2> &);
template std::vector<Solution<3>> states_of_blocks(const DiscreteEquations<3> &, const Newton<3> &);
template std::vector<Solution<2>> solutions_of_blocks(const DiscreteEquations<2> &, Newton<2> &);
template std::vector<Solution<3>> solutions_of_blocks(const DiscreteEquations<3> &, Newton<3> &);
template std::vector<Solution<2>> frames_of_unknowns(const Problem<2> &, const std::vector<Solution<2>> &);
template std::vector<Solution<3>> frames_of_unknowns(const Problem<3> &, const std::vector<Solution<3>> &);
} // namespace dmlpg::internal
