#include "space/nodal_space.h"

#include "physics/boundaries/entity_shape.h"
#include "physics/laws/elasticity.h"
#include "space/recovery.h"
#include "space/roughness.h"
#include "space/ties.h"

#include <deal.II/lac/affine_constraints.h>

namespace dmlpg::internal
{
namespace
{
template <int dim>
double find_contrast(const Problem<dim> &problem)
{
  double largest = 1;
  std::vector<bool> is_known(problem.materials.size());
  for (Index cell = 0; cell < problem.mesh->n_cells() && problem.n_components() > 1; ++cell)
    if (!is_known[problem.cell_materials[cell]])
    {
      is_known[problem.cell_materials[cell]] = problem.material(cell).is_uniform();
      const Tensor<4, dim> tangent = problem.material(cell).tangent(vertex_mean(*problem.mesh, cell));
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = 0; j < i; ++j)
          largest =
              std::max(largest, std::max(tangent[i][i][i][i], tangent[j][j][j][j]) / tangent[i][j][i][j]);
    }
  return largest;
}

template <int dim>
bool has_few_inner_vertices(const Mesh<dim> &mesh)
{
  constexpr double least_outer_share = 0.9;
  std::vector<bool> is_outer(mesh.n_nodes());
  for (const Entity &face : mesh.boundary_faces())
    for (const EntityShape<dim> shape(mesh, face); const Index node : shape.nodes())
      is_outer[node] = true;
  return std::ranges::count(is_outer, true) > least_outer_share * mesh.n_nodes();
}

template <int dim>
Constraints::Projector to_projector(const NodeSupport<dim> &support)
{
  Constraints::Projector projector{support.node};
  for (unsigned int c = 0; c < dim; ++c)
    for (unsigned int d = 0; d < dim; ++d)
      projector.fixed[c][d] = support.fixed[c][d];
  return projector;
}
} // namespace

template <int dim>
NodalSpace<dim>::NodalSpace(const Problem<dim> &problem, const unsigned int degree,
                            const unsigned int trial_degree)
    : posed(problem),
      nodes(std::make_shared<NodeLayout<dim>>(*problem.mesh, degree)),
      held(problem, *nodes),
      rigid(RigidFace<dim>::of_problem(problem, *nodes, held)),
      owners(problem.ranks, nodes->size(), nodes->groups(problem.ranks.share(problem.mesh->n_nodes())),
             problem.n_components()),
      flux_order(std::max(trial_degree, degree + 1)),
      is_nearly_all_surface(has_few_inner_vertices(*problem.mesh))
{
  problem.ranks.all_or_none([&] { largest_contrast = find_contrast(problem); });

  std::vector<Constraints::Projector> projectors;
  std::ranges::transform(held.nodes(), std::back_inserter(projectors), to_projector<dim>);

  std::unique_ptr<const Constraints::Ties> of_tests, of_trials;
  if (problem.given && problem.given->has_ties())
  {
    of_tests = close_ties(*problem.given, problem.given->hanging_nodes, problem.n_components());
    if (trial_degree > degree && !problem.given->hanging_nodes.empty())
      of_trials =
          close_ties(*problem.given, follow_polynomials(problem.given->hanging_nodes, cloud(), trial_degree),
                     problem.n_components());
    for (const auto &line : (of_trials ? of_trials : of_tests)->get_lines())
      tie_offsets.emplace_back(line.index, line.inhomogeneity);
  }
  else if (!rigid.empty())
  {
    auto ties = std::make_unique<Constraints::Ties>();
    for (const RigidFace<dim> &face : rigid)
    {
      face.add_ties(*ties);
      std::erase_if(projectors,
                    [&](const Constraints::Projector &projector) { return face.has(projector.node); });
    }
    ties->close();
    of_tests = std::move(ties);
  }
  all_constraints = std::make_unique<Constraints>(owners, projectors, of_tests.get(), of_trials.get());
}

template <int dim>
const std::shared_ptr<const Sparsity> &NodalSpace<dim>::couplings() const
{
  const auto make_filler = [&]
  {
    return [&, last_row = std::vector<Index>(nodes->size(), no_index)](const Index node,
                                                                       std::vector<Index> &row) mutable
    {
      for (const Index cell : posed.mesh->node_cells(nodes->vertex_of(node)))
        if (std::ranges::count(nodes->cell_nodes(cell), node) > 0)
          for (const Index other : nodes->cell_nodes(cell))
            if (std::exchange(last_row[other], node) != node)
              row.push_back(other);
      std::ranges::sort(row);
    };
  };
  if (!cell_couplings)
    cell_couplings =
        std::make_shared<const Sparsity>(owners, build_graph_with_worker(owners.owned(), make_filler));
  return cell_couplings;
}

template <int dim>
const std::shared_ptr<const SiteGraph<dim>> &NodalSpace<dim>::sites() const
{
  if (!graph)
    graph = std::make_shared<const SiteGraph<dim>>(*posed.mesh, posed.cell_materials);
  return graph;
}

template <int dim>
const NodeCloud<dim> &NodalSpace<dim>::cloud() const
{
  if (!node_cloud)
    node_cloud = std::make_unique<const NodeCloud<dim>>(*sites(), *nodes);
  return *node_cloud;
}

template <int dim>
const NodeStencils<dim> &NodalSpace<dim>::stencils() const
{
  if (!node_stencils)
    node_stencils = std::make_shared<const NodeStencils<dim>>(cloud());
  return *node_stencils;
}

template <int dim>
const FactoredFits<dim> &NodalSpace<dim>::recovery(const std::vector<Index> &sites) const
{
  if (!recovered || sites != recovered_sites)
    recovered = recovery_fits(cloud(), recovered_sites = sites);
  return *recovered;
}

template <int dim>
double NodalSpace<dim>::roughness(const NodalVector &values) const
{
  if (!sampled_roughness)
    sampled_roughness = std::make_shared<const Roughness<dim>>(posed, stencils(), cloud(), flux_order);
  return (*sampled_roughness)(owners, values);
}

template <int dim>
NodalVector NodalSpace<dim>::prescribed_values(const Problem<dim> &load_case) const
{
  const unsigned int n = owners.n_components();
  std::vector<double> whole(owners.n_unknowns());
  const auto take = [&](const Supports<dim> &supports)
  {
    for (const NodeSupport<dim> &support : supports.nodes())
      for (unsigned int c = 0; c < n; ++c)
        whole[std::size_t(support.node) * n + c] = support.value[c];
    for (const RigidFace<dim> &face : rigid)
      face.prescribe(supports, whole);
  };
  &load_case == &posed && !posed.timeline ? take(held) : take(Supports<dim>(load_case, *nodes));

  for (const auto &[unknown, offset] : tie_offsets)
    whole[unknown] = offset;
  return owners.owned_part(whole);
}

template <int dim>
Unknowns::LinearElements NodalSpace<dim>::linear_elements() const
{
  const Mesh<dim> &mesh = *posed.mesh;
  const unsigned int n = owners.n_components();
  const Partition vertices(posed.ranks, mesh.n_nodes(), posed.ranks.share(mesh.n_nodes()), n);
  const ShapeTable<dim> hats(LagrangeShapes<dim>::get(mesh.is_simplex(), 1),
                             nodes->shapes().support_points());
  const Transfer *ties = all_constraints->test_ties();

  std::vector<Constraints::Projector> supports;
  const auto link = [&](const Index node, std::vector<Transfer::Link> &links)
  {
    const auto [cell, i] = nodes->place(node);
    const VertexMask carrier = nodes->shapes().carrier(i);
    const bool is_vertex = std::popcount(carrier) == 1;
    if (const NodeSupport<dim> *support = is_vertex ? held.find(node) : nullptr)
      supports.push_back({nodes->vertex_of(node), to_projector(*support).fixed});

    for (unsigned int bits = carrier; bits != 0; bits &= bits - 1)
    {
      const Index vertex = mesh.cell_nodes(cell)[std::countr_zero(bits)];
      const double hat = hats.value(i, std::countr_zero(bits));
      if (ties == nullptr || (*ties)[node].empty())
        links.push_back({vertex, hat});
      else
        for (unsigned int c = 0; c < n; ++c)
        {
          // A tied unknown is no part of the space. A trace of it keeps the hats independent.
          const double share = std::ranges::count((*ties)[node], c, &Transfer::Link::to) == 0 ? 1 : 1e-3;
          links.push_back({vertex, share * hat, std::uint8_t(c), std::uint8_t(c)});
        }
    }
  };
  return {Transfer(owners, vertices, link), Constraints(vertices, supports)};
}

template <int dim>
std::vector<std::vector<double>>
NodalSpace<dim>::smooth_fields_at(const std::span<const Point<dim>> points) const
{
  const Mesh<dim> &mesh = *posed.mesh;
  const Point<dim> center = (mesh.bounds().first + mesh.bounds().second) / 2;
  // A ring has only one rigid motion, but a small piece of it moves almost freely in all those of the plane.
  const auto at = [&](const Point<dim> &x)
  { return posed.has_hoop_strain() ? internal::rigid_motions(x) : posed.model->zero_energy_modes(x); };

  std::vector<std::vector<double>> fields(at({}).size());
  for (const Point<dim> &x : points)
  {
    std::vector<Tensor<1, dim>> values = at(Point<dim>((x - center) / mesh.diameter()));
    for (std::size_t m = 0; m < fields.size(); ++m)
      std::copy_n(&values.at(m)[0], owners.n_components(), std::back_inserter(fields[m]));
  }
  return fields;
}

template <int dim>
std::vector<std::vector<double>> NodalSpace<dim>::smooth_fields() const
{
  const IndexRange owned = posed.ranks.share(posed.mesh->n_nodes());
  std::vector<Point<dim>> points;
  for (Index vertex = owned.begin; vertex < owned.end; ++vertex)
    points.push_back(posed.mesh->node(vertex));
  return smooth_fields_at(points);
}

template <int dim>
std::vector<NodalVector> NodalSpace<dim>::rigid_motions() const
{
  std::vector<NodalVector> motions;
  for (const std::vector<double> &field :
       smooth_fields_at(std::span(nodes->nodes()).subspan(owners.owned().begin, owners.owned().size())))
    std::ranges::copy(field, motions.emplace_back(owners.vector()).begin());
  return motions;
}

template class NodalSpace<2>;
template class NodalSpace<3>;
} // namespace dmlpg::internal
