#include "discretization/local/local_balance.h"

#include "forms/form_values.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
constexpr double trusted_defect = 0.02;

/** The work of the forces left over, relative to the whole, is about the relative error of the stiffness. */
constexpr double trusted_work = 0.05;

/** Of the drift, in the energy norm. Unlike the other two measures, it cannot be small by cancellation. */
constexpr double trusted_drift = 0.25;
constexpr double least_drift = 1e-4; // Less may be the round-off of a uniform field.

/** A load that is small beside the others hides in those measures. So the drift also counts against the
 * largest value, and each component of the defect against the loads' resultant, unless that is only their
 * round-off. */
constexpr double trusted_share = 0.1, least_resultant = 1e-3;

/** With the hat N of a node: ∫ F ∇N, and ∫ b N + ∫_Γ (load - film u) N. */
template <int dim>
struct NodalForces
{
  Tensor<1, dim> internal;
  Tensor<1, dim> external;

  // Yardsticks. They stay above round-off for a body that has no loads, or only moves.
  double least_size = 0;
  double energy = 0; // ∫ N ∇u : A ∇u
};

template <int dim>
void add_cell_forces(const Mesh<dim> &mesh, FormValues<dim> &form, const CellPoints<dim> &points,
                     FieldSampler<dim> &sampler, const IndexRange rows, std::vector<NodalForces<dim>> &forces)
{
  const Index cell = points.cell();
  const std::span<const Index> nodes = mesh.cell_nodes(cell);
  const std::span<const FieldValue<dim>> values = sampler.evaluate(points, Gradient::own);
  const auto terms = form.tangent(cell, form.is_uniform(cell) ? points.all().first(1) : points.all());
  const std::vector<Tensor<2, dim>> &initial_fluxes = form.initial_flux(cell, points.all());
  const std::vector<Tensor<1, dim>> &sources = form.source(cell, points.all());
  const double stiffness = gradient_tangent<dim>(terms[0]).norm(), diameter = mesh.diameter();

  for (unsigned int q = 0; q < points.size(); ++q)
  {
    const auto channel = [&](const unsigned int c, const unsigned int i)
    { return i < dim ? values[q].gradient[c][i] : values[q].value[c]; };
    const double motion = values[q].gradient.norm() + values[q].value.norm() / diameter;
    Tensor<2, dim> flux = initial_fluxes[q];
    Tensor<1, dim> pull; // On the value of a test function, as of a hoop stress.
    double energy = 1e-9 * stiffness * motion * motion;
    for (const auto &[c, i, d, j, value] : terms[terms.size() > 1 ? q : 0])
    {
      const double part = value * channel(d, j);
      (i < dim ? flux[c][i] : pull[c]) += part;
      energy += part * channel(c, i);
    }
    const double least_size = (0.1 * flux.norm() + 1e-6 * stiffness * motion) / diameter;

    for (unsigned int a = 0; a < nodes.size(); ++a)
      if (rows.contains(nodes[a]))
      {
        const Tensor<1, dim> slope = points.hat_gradient(q, a) * points.JxW(q);
        const double weight = points.hat(q, a) * points.JxW(q);
        NodalForces<dim> &force = forces[nodes[a]];
        force.internal += flux * slope + weight * pull;
        force.external += weight * sources[q];
        force.least_size += weight * least_size;
        force.energy += weight * energy;
      }
  }
}

template <int dim>
void add_boundary_forces(const Problem<dim> &problem, const PolynomialField<dim> &field,
                         const BoundaryPart<dim> &part, std::vector<NodalForces<dim>> &forces)
{
  EntityPoints<dim> points(*problem.mesh, field.degree() + 2);
  for (const Entity &entity : part.entities)
  {
    points.reinit(entity);
    const std::span<const Index> nodes = problem.mesh->cell_nodes(entity.cell);
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      const Point<dim> &x = points.point(q);
      Tensor<1, dim> load = part.load ? part.load(x, points.normal(q), entity.cell) : Tensor<1, dim>();
      for (unsigned int a = 0; a < nodes.size() && part.film; ++a)
        load -= part.film(x, points.normal(q), entity.cell) * points.in_cell().hat(q, a) *
                field.evaluate(field.sites().site_in(entity.cell, nodes[a]), x).value;
      for (unsigned int a = 0; a < nodes.size(); ++a)
        forces[nodes[a]].external += points.in_cell().hat(q, a) * points.JxW(q) * load;
    }
  }
}

template <int dim>
std::vector<NodalForces<dim>> nodal_forces(const Problem<dim> &problem, const Form<dim> &given,
                                           const PolynomialField<dim> &field)
{
  const Mesh<dim> &mesh = *problem.mesh;
  const dealii::Quadrature<dim> rule = reference_rule<dim>(mesh.is_simplex(), field.degree() + 1);
  std::vector<NodalForces<dim>> forces(mesh.n_nodes());
  const auto add_piece = [&](const IndexRange rows)
  {
    std::vector<Index> cells;
    for (Index node = rows.begin; node < rows.end; ++node)
      std::ranges::copy(mesh.node_cells(node), std::back_inserter(cells));
    std::ranges::sort(cells);
    cells.erase(std::unique(cells.begin(), cells.end()), cells.end());

    FormValues<dim> form(given, problem);
    CellPoints<dim> points(mesh, rule);
    const auto sampler = field.sampler(rule.get_points());
    for (const Index cell : cells)
    {
      points.reinit(cell);
      add_cell_forces(mesh, form, points, *sampler, rows, forces);
    }
  };
  problem.ranks.all_or_none([&] { for_each_piece(problem.ranks.share(mesh.n_nodes()), 1024, add_piece); });

  constexpr std::size_t n_numbers = 2 * dim + 2;
  static_assert(sizeof(NodalForces<dim>) == n_numbers * sizeof(double));
  problem.ranks.sum(std::span(&forces[0].internal[0], forces.size() * n_numbers));
  for (const BoundaryPart<dim> &part : FormValues<dim>(given, problem).boundaries())
    if (part.load || part.film)
      add_boundary_forces(problem, field, part, forces);
  return forces;
}
} // namespace

template <int dim>
void measure_balance(const NodalSpace<dim> &space, const StaticState<dim> &state, PolynomialField<dim> &field,
                     const PolynomialField<dim> *rates, Solution<dim> &solution)
{
  const Mesh<dim> &mesh = *space.problem().mesh;
  const Partition &partition = space.partition();
  const unsigned int n = partition.n_components();

  std::vector<double> residuals;
  double sizes = 0, least_size = 0, energy = 0;
  Tensor<1, dim> applied;
  std::vector<NodalForces<dim>> forces = nodal_forces(space.problem(), state.form, field);
  if (rates != nullptr)
    for (auto force = forces.begin();
         const NodalForces<dim> &stored : nodal_forces(space.problem(), state.storage->form, *rates))
    {
      force->least_size += stored.internal.norm();
      (force++)->external -= stored.internal;
    }
  for (const NodalForces<dim> &force : forces)
  {
    Tensor<1, dim> residual = force.internal - force.external;
    std::copy_n(&residual[0], n, std::back_inserter(residuals));
    sizes += force.external.norm();
    applied += force.external;
    least_size += force.least_size;
    energy += force.energy;
  }

  NodalVector left_over = partition.owned_part(residuals);
  const std::vector<Tensor<1, dim>> reactions = supported_forces(space, left_over);
  for (const Tensor<1, dim> &reaction : reactions)
    sizes += reaction.norm();
  solution.reactions = space.supports().reactions(reactions);

  space.constraints().condense(left_over);
  residuals = partition.gather(left_over);
  Tensor<1, dim> resultant, mean;
  std::vector<Tensor<1, dim>> values(mesh.n_nodes());
  for (Index node = 0; node < mesh.n_nodes(); ++node)
    mean += (values[node] = field.evaluate(field.sites().sites_of(node).begin, mesh.node(node)).value) /
            mesh.n_nodes();
  double work = 0, largest_value = 0;
  for (std::size_t i = 0; i < residuals.size(); ++i)
  {
    resultant[i % n] += residuals[i];
    largest_value = std::max(largest_value, std::abs(values[i / n][i % n] - (n == 1 ? mean[0] : 0)));
    work += residuals[i] * (values[i / n][i % n] - mean[i % n]);
  }
  solution.equilibrium_defect = sizes > 0 ? resultant.norm() / std::max(sizes, least_size) : 0;

  NodalVector drift = state.elements.estimate(left_over, 1e-2, 1000);
  const double drift_energy = drift * left_over;
  space.constraints().keep_free(drift);
  space.constraints().of_elements().distribute(drift);
  field.set_drift(partition.gather(drift));

  std::string fault;
  for (unsigned int c = space.problem().has_hoop_strain() ? 1 : 0; c < n; ++c)
    if (std::abs(applied[c]) > least_resultant * std::max(sizes, least_size) &&
        std::abs(resultant[c]) > trusted_share * std::abs(applied[c]))
      fault = fmt::format("the reactions miss the loads{} by {:.0f}%",
                          n > 1 ? fmt::format(" along {}", "xyz"[c]) : "",
                          100 * std::abs(resultant[c] / applied[c]));
  if (drift_energy > least_drift * least_drift * energy &&
      drift.linfty_norm() > trusted_share * largest_value)
    fault = fmt::format("the forces that it leaves over would change it by {:.0f}%",
                        100 * drift.linfty_norm() / largest_value);
  if (!(solution.equilibrium_defect <= trusted_defect && std::abs(work) <= trusted_work * energy &&
        drift_energy <= trusted_drift * trusted_drift * energy))
    fault =
        fmt::format("loads and reactions are out of balance by {:.1f}%, and the work by {:.1f}%",
                    100 * solution.equilibrium_defect, 100 * std::max(std::abs(work), drift_energy) / energy);
  if (!fault.empty())
    solution.warnings.push_back(fmt::format("This result cannot be trusted: {}. Use a finer mesh, with "
                                            "several cells through any thin wall, or Type = "
                                            "dmlpg with Subdomain = patch, which balances exactly.",
                                            fault));
}

template void measure_balance(const NodalSpace<2> &, const StaticState<2> &, PolynomialField<2> &,
                              const PolynomialField<2> *, Solution<2> &);
template void measure_balance(const NodalSpace<3> &, const StaticState<3> &, PolynomialField<3> &,
                              const PolynomialField<3> *, Solution<3> &);
} // namespace dmlpg::internal
