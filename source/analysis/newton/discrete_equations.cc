#include "analysis/newton/discrete_equations.h"

#include "base/log.h"
#include "discretization/cell_polynomials.h"
#include "forms/forms.h"
#include "physics/timeline.h"
#include "solver/linear_operator.h"
#include "solver/matrix_rows.h"
#include "space/lower_degree.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Below so many unknowns, in 2D and in 3D, the factors of all blocks together take no longer than multigrid.
 */
constexpr std::array<std::size_t, 2> fewest_for_multigrid{20000, 5000};

template <int dim>
class UnitSource final : public Form<dim>
{
public:
  void tangent(const FormPoints<dim> &, const ArrayView<std::vector<FormTerm>> &) const override {}
  bool has_initial_flux(unsigned int) const override { return false; }

  void source(const FormPoints<dim> &, const ArrayView<Tensor<1, dim>> &sources) const override
  {
    std::fill(sources.begin(), sources.end(), Point<dim>::unit_vector(0));
  }
};

template <int dim>
double mean_of(const Problem<dim> &problem, const Field<dim> &field)
{
  const dealii::Quadrature<dim> rule = reference_rule<dim>(problem.mesh->is_simplex(), field.degree() + 2);
  CellPoints<dim> points(*problem.mesh, rule);
  const std::unique_ptr<FieldSampler<dim>> sampler = field.sampler(rule.get_points());
  double integral = 0, volume = 0;
  for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
  {
    points.reinit(cell);
    for (unsigned int q = 0; const FieldValue<dim> &sample : sampler->evaluate(points, Gradient::own))
    {
      integral += sample.value[0] * points.JxW(q);
      volume += points.JxW(q++);
    }
  }
  return integral / volume;
}

/** A tied entry of w holds only the offset of its tie. */
void clear_tied(const Constraints &constraints, const Partition &partition, NodalVector &values)
{
  for (Index node = partition.owned().begin;
       node < partition.owned().end && constraints.test_ties() != nullptr; ++node)
    for (const Transfer::Link &link : (*constraints.test_ties())[node])
      values.begin()[partition.offset(node) + link.to] = 0;
}
} // namespace

template <int dim>
void check_equations(const MethodChoice<dim> &method, const Problem<dim> &problem)
{
  const Equations<dim> &equations = *problem.equations;
  if (!method.make_method && !equations.is_plain)
    throw InputError(fmt::format("these equations do not work with the discretization \"{}\", which gives no "
                                 "operators. Set Type = fem or dmlpg, or derive the plugin from Method.",
                                 method.description));
  for (const typename Equations<dim>::Unknown &unknown : equations.unknowns)
    if (unknown.is_lower && method.node_degree != 2)
      throw InputError(unknown.location,
                       fmt::format("\"Space = lower\" needs the nodes of degree 2, but the method \"{}\" is "
                                   "{}. Take fem of degree 2, or dmlpg with its defaults.",
                                   method.name, method.description));
  if (method.make_method)
    method.check(problem);
  for (const typename Equations<dim>::Block &block : equations.blocks)
    method.check(*block.problem);
}

template <int dim>
DiscreteEquations<dim>::DiscreteEquations(std::shared_ptr<const Equations<dim>> equations,
                                          const MethodChoice<dim> &method)
    : posed(std::move(equations))
{
  std::vector<CoupledBlock> constrained;
  for (const typename Equations<dim>::Block &block : posed->blocks)
  {
    blocks.push_back(std::make_unique<Block>(*block.problem, method.make_method()));
    constrained.push_back(constrain(blocks.size() - 1));
  }
  coupled.emplace(nodes(0).partition(), std::move(constrained));
}

template <int dim>
CoupledBlock DiscreteEquations<dim>::constrain(const unsigned int block) const
{
  const Block &own = *blocks[block];
  const Problem<dim> &problem = own.nodes.problem();
  const typename Equations<dim>::Unknown &unknown = posed->unknowns[posed->blocks[block].unknowns.begin];
  CoupledBlock result{unknown.is_lower ? lower_degree(own.nodes, own.method->trial_degree() > 2)
                                       : own.nodes.constraints(),
                      {},
                      std::nullopt,
                      unknown.is_lower};
  result.prescribed = prescribed_in(block, result.constraints);

  // The equations themselves may have no term by which to weigh a support.
  if (own.nodes.degree() == 1 && result.constraints.test_ties() == nullptr)
    if (const Operator laplacian = own.method->linearize(own.view, *make_equilibrium(problem)).tangent;
        laplacian.parts().collocation_weights)
      result.collocation = laplacian;

  if (unknown.mean)
    result.gauge = {own.nodes.layout()->cell_nodes(problem.mesh->n_cells() / 2)[0],
                    own.method->loads(own.view, UnitSource<dim>())};
  return result;
}

template <int dim>
NodalVector DiscreteEquations<dim>::prescribed_in(const unsigned int block,
                                                  const Constraints &constraints) const
{
  const NodalSpace<dim> &own = nodes(block);
  NodalVector values = own.prescribed_values(own.problem());
  if (posed->unknowns[posed->blocks[block].unknowns.begin].is_lower)
    clear_tied(constraints, own.partition(), values);
  return values;
}

template <int dim>
NodalVector DiscreteEquations<dim>::prescribed() const
{
  NodalVector w = space().partition.vector();
  for (unsigned int b = 0; b < blocks.size(); ++b)
    space().set_part(prescribed_in(b, space().blocks[b].constraints), b, w);
  return w;
}

template <int dim>
void DiscreteEquations<dim>::enter(const Stage &next)
{
  stage = next;
  for (unsigned int b = 0; b < blocks.size(); ++b)
    coupled.value().blocks[b].prescribed = prescribed_in(b, space().blocks[b].constraints);
}

template <int dim>
NodalVector DiscreteEquations<dim>::from_values(const std::vector<NodalVector> &values) const
{
  AssertDimension(values.size(), blocks.size());
  NodalVector w = space().partition.vector();
  for (unsigned int b = 0; b < blocks.size(); ++b)
  {
    NodalVector own = values[b];
    if (const std::optional<CoupledBlock::Gauge> &gauge = space().blocks[b].gauge)
      own.add(-space().block_partition.gather(own)[gauge->node]);
    clear_tied(space().blocks[b].constraints, space().block_partition, own);
    space().set_part(own, b, w);
  }
  return w;
}

template <int dim>
NodalVector DiscreteEquations<dim>::initial_values() const
{
  const Partition &partition = space().block_partition;
  const unsigned int width = partition.n_components();
  std::vector<NodalVector> values(blocks.size(), partition.vector());
  partition.ranks().all_or_none(
      [&]
      {
        for (unsigned int c = 0; c < posed->unknowns.size(); ++c)
          for (Index node = partition.owned().begin; node < partition.owned().end; ++node)
            values[c / width].begin()[partition.offset(node) + c % width] =
                posed->unknowns[c].initial_value.value(nodes(0).layout()->node(node));
      });
  return from_values(values);
}

template <int dim>
std::shared_ptr<const Field<dim>>
DiscreteEquations<dim>::field(const NodalVector &w, const unsigned int block, const bool has_means) const
{
  const Block &own = *blocks[block];
  NodalVector values = space().values(w, block);
  if (const std::optional<double> &mean = posed->unknowns[posed->blocks[block].unknowns.begin].mean;
      mean && has_means)
    values.add(*mean - mean_of(own.nodes.problem(), *own.method->field(own.view, values)));
  return own.method->field(own.view, values);
}

template <int dim>
LawState<dim> DiscreteEquations<dim>::state_at(const NodalVector &w) const
{
  const unsigned int n = posed->unknowns.size(), width = space().block_partition.n_components();
  if (posed->is_linear())
    return {n, {}};

  // The subdomains of cubes and balls reach beyond the cell in which they ask for the state.
  const auto polynomials = std::make_shared<std::vector<CellPolynomials<dim>>>();
  std::vector<NodalVector> derivatives{w};
  for (unsigned int order = 1; stage && order <= posed->order_of_nonlinear_rates(); ++order)
  {
    NodalVector rate = derivatives.back();
    rate.sadd(1 / stage->tau, -1 / stage->tau, order == 1 ? stage->values : stage->rates);
    derivatives.push_back(rate);
  }
  for (const NodalVector &derivative : derivatives)
    for (unsigned int b = 0; b < blocks.size(); ++b)
    {
      const std::shared_ptr<const Field<dim>> own = field(derivative, b);
      polynomials->emplace_back(*posed->any_problem().mesh, *own, width, !own->has_recovered_gradient());
    }
  return {
      n, [polynomials, width](const Index cell, const std::span<const Point<dim>> positions, double *channels)
      {
        for (const CellPolynomials<dim> &block : *polynomials)
          block.sample(cell, positions,
                       std::exchange(channels, channels + width * (dim + 1) * positions.size()));
      }};
}

template <int dim>
std::optional<Operator> DiscreteEquations<dim>::tangent(const Linearized<dim> &form,
                                                        const std::array<unsigned int, 3> &place,
                                                        std::optional<NodalVector> &loads)
{
  if (const auto kept = fixed_tangents.find(place); kept != fixed_tangents.end())
    return kept->second;
  if (!form.has_tangent())
    return std::nullopt;
  Block &own = *blocks[place[0]];
  dmlpg::Linearization made = own.method->linearize(own.view, form);
  loads = std::move(made.loads);
  if (form.has_fixed_tangent())
    fixed_tangents.emplace(place, made.tangent);
  return made.tangent;
}

template <int dim>
typename DiscreteEquations<dim>::Linearization DiscreteEquations<dim>::linearize(const NodalVector &w)
{
  Linearization linear{{&space()}, state_at(w)};
  linear.rate_tangents.assign(stage ? posed->any_problem().timeline->order : 0, linear.matrix);
  for (unsigned int order = 0; order <= linear.rate_tangents.size(); ++order)
    for (unsigned int c = 0; c < blocks.size(); ++c)
    {
      std::vector<std::optional<Operator>> &row =
          (order == 0 ? linear.matrix : linear.rate_tangents[order - 1]).tangents.emplace_back();
      for (unsigned int d = 0; d < blocks.size(); ++d)
      {
        const Linearized<dim> form(*posed, posed->blocks[c],
                                   rates_of(posed->blocks[d].unknowns, order, posed->unknowns.size()),
                                   linear.state);
        std::optional<NodalVector> loads;
        row.push_back(tangent(form, {c, d, order}, loads));
        linear.is_fixed = linear.is_fixed && (!form.has_tangent() || form.has_fixed_tangent());
        if (c == d && order == 0)
          linear.matrix.loads.push_back(loads ? *loads : blocks[c]->method->loads(blocks[c]->view, form));
      }
    }
  if (stage)
    add_rates(linear);
  for (unsigned int b = 0; b < blocks.size(); ++b)
    if (space().blocks[b].gauge)
      refuse_fixed_level(linear.matrix, b);
  return linear;
}

template <int dim>
NodalVector DiscreteEquations<dim>::stored_forces(const Linearization &linear, const Stage &of_stage,
                                                  const unsigned int block)
{
  NodalVector forces = linear.matrix.space->block_partition.vector(), known = of_stage.values;
  for (unsigned int order = 1; const CoupledOperator &slopes : linear.rate_tangents)
  {
    if (order++ == 2)
      known += of_stage.rates;
    forces += slopes.forces(known /= of_stage.tau, block);
  }
  return forces;
}

template <int dim>
void DiscreteEquations<dim>::add_rates(Linearization &linear)
{
  const Stage &now = stage.value();
  const double tau = now.tau;
  if (linear.rate_tangents.size() == 2)
  {
    CoupledOperator coasting = linear.matrix;
    for (unsigned int c = 0; c < blocks.size(); ++c)
      coasting.loads[c].add(1 / tau, linear.rate_tangents.back().forces(now.rates, c));
    linear.matrix.origin = {now.values, coasting.defect(now.values)};
  }
  for (unsigned int c = 0; c < blocks.size(); ++c)
    linear.matrix.loads[c] += stored_forces(linear, now, c);

  const auto kept = std::ranges::find_if(fixed_stages, [&](const FixedStage &one)
                                         { return std::abs(one.tau - tau) < 1e-13 * tau; });
  if (kept != fixed_stages.end())
  {
    std::iter_swap(kept, fixed_stages.begin());
    linear.matrix.tangents = fixed_stages.front().matrix.tangents;
    return;
  }

  for (double factor = 1; const CoupledOperator &slopes : linear.rate_tangents)
  {
    factor /= tau;
    for (unsigned int c = 0; c < blocks.size(); ++c)
      for (unsigned int d = 0; d < blocks.size(); ++d)
        if (const std::optional<Operator> &slope = slopes.tangents[c][d])
        {
          std::optional<Operator> &sum = linear.matrix.tangents[c][d];
          sum = sum ? *sum + factor * *slope : Operator((factor * *slope).parts().expanded());
        }
  }
  if (!linear.is_fixed)
    return;
  fixed_stages.push_front({tau, linear.matrix});
  if (constexpr std::size_t most_kept = 2; fixed_stages.size() > most_kept)
    fixed_stages.pop_back();
}

template <int dim>
void DiscreteEquations<dim>::refuse_fixed_level(const CoupledOperator &matrix, const unsigned int block) const
{
  NodalVector ones = space().block_partition.vector();
  ones = 1;
  for (unsigned int c = 0; c < blocks.size(); ++c)
    if (const std::optional<Operator> &tangent = matrix.tangents[c][block])
    {
      NodalVector of_constant = *tangent * ones, of_noise = *tangent * noise(space().block_partition);
      for (NodalVector *forces : {&of_constant, &of_noise})
        space().blocks[c].constraints.condense(*forces);
      // On curved cells, the rules of the elements leave a little.
      if (of_constant.linfty_norm() > 1e-3 * of_noise.linfty_norm() ||
          std::abs(of_constant.mean_value()) > 1e-6 * of_noise.linfty_norm())
        throw InputError(posed->unknowns[block].location,
                         fmt::format("{0} has a Mean, but the equation of {1} fixes its level already, by a "
                                     "term in {0} or by a boundary without a Value. Remove the Mean. If the "
                                     "equations are then singular, give {0} a Value at one point.",
                                     posed->unknowns[block].name, posed->unknowns[c].name));
    }
}

template <int dim>
BlockMatrix DiscreteEquations<dim>::definite_part(const LawState<dim> &state, const unsigned int block) const
{
  return blocks[block]
      ->view.assemble(Linearized<dim>::definite_part(*posed, posed->blocks[block], state))
      .parts()
      .matrix;
}

template <int dim>
std::shared_ptr<CoupledInverse> DiscreteEquations<dim>::invert(const Linearization &linear,
                                                               const SolverSettings &settings)
{
  const bool is_shared = stage && linear.is_fixed;
  if (is_shared && fixed_stages.front().inverse)
    return fixed_stages.front().inverse;

  const bool may_iterate = std::ranges::all_of(posed->blocks, &Equations<dim>::Block::is_definite) &&
                           !space().blocks[0].collocation;
  const bool is_asked = settings.type == SolverSettings::Type::iterative;
  if (is_asked && !may_iterate)
    log::notice("multigrid takes only equations that diffuse each unknown and give it a Value, and no cubes "
                "or balls. Others are factorized in spite of Solver/Type.");

  std::vector<std::shared_ptr<const ElementInverse>> of_blocks;
  if (may_iterate && (is_asked || (settings.type == SolverSettings::Type::automatic && !prefers_factors &&
                                   space().partition.n_unknowns() > fewest_for_multigrid[dim - 2])))
    for (unsigned int b = 0; b < blocks.size(); ++b)
    {
      BlockMatrix matrix = definite_part(linear.state, b);
      for (double factor = 1; const CoupledOperator &slopes : linear.rate_tangents)
      {
        factor /= stage.value().tau;
        if (const std::optional<Operator> &slope = slopes.tangents[b][b])
          matrix = weighted_sum(1, matrix, factor, slope->parts().elements);
      }
      of_blocks.push_back(std::make_shared<const ElementInverse>(matrix, nodes(b), settings));
    }
  auto inverse = std::make_shared<CoupledInverse>(linear.matrix, std::move(of_blocks), settings);
  if (is_shared)
    fixed_stages.front().inverse = inverse;
  return inverse;
}

template <int dim>
bool DiscreteEquations<dim>::drop_fits(const CoupledOperator &matrix)
{
  bool has_any = false;
  for (const std::vector<std::optional<Operator>> &row : matrix.tangents)
    for (const std::optional<Operator> &tangent : row)
      if (!has_dropped_fits && tangent && tangent->parts().fits)
      {
        tangent->parts().fits->drop_all(DroppableFits::Cause::fits);
        has_any = true;
      }
  has_dropped_fits = true;
  return has_any;
}

template void check_equations(const MethodChoice<2> &, const Problem<2> &);
template void check_equations(const MethodChoice<3> &, const Problem<3> &);
template class DiscreteEquations<2>;
template class DiscreteEquations<3>;
} // namespace dmlpg::internal
