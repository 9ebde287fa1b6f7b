#include "discretization/local/local_nodes.h"

#include "base/text.h"
#include "mesh/cell_points.h"
#include "physics/boundaries/entity_shape.h"
#include "physics/boundaries/selection.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
std::vector<double> volume_shares(const Mesh<dim> &mesh)
{
  std::vector<double> volumes(mesh.n_nodes());
  CellPoints<dim> center(mesh, reference_rule<dim>(mesh.is_simplex(), 1));
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
  {
    center.reinit(cell);
    for (unsigned int q = 0; q < center.size(); ++q)
      for (const Index node : mesh.cell_nodes(cell))
        volumes[node] += center.JxW(q) / mesh.measure(center.point(q)) / mesh.vertices_per_cell();
  }
  return volumes;
}

template <int dim>
std::vector<double> area_shares(const SiteGraph<dim> &graph, const Facets<dim> &facets)
{
  std::vector<double> areas(graph.mesh().n_nodes());
  for (Index site = 0; site < graph.size(); ++site)
    for (const Index f : facets.at(site))
    {
      const EntityShape<dim> face(graph.mesh(), facets[f].face);
      const std::size_t n_facets = face.nodes().size() + 1 - dim;
      areas[graph.node(site)] += face.size() / double(face.nodes().size() * n_facets);
    }
  return areas;
}

} // namespace

template <int dim>
std::map<Index, Tensor<1, dim>> gather_concentrated_loads(const Mesh<dim> &mesh,
                                                          const std::span<const BoundaryPart<dim>> boundaries)
{
  std::map<Index, Tensor<1, dim>> loads;
  EntityPoints<dim> points(mesh, 4);
  for (const BoundaryPart<dim> &part : boundaries)
    for (const Entity &entity : part.entities)
    {
      if (!part.load || mesh.is_boundary_face(entity))
        continue;
      points.reinit(entity);
      for (unsigned int q = 0; q < points.size(); ++q)
        for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
          if (entity.has_vertex(a))
            loads[mesh.cell_nodes(entity.cell)[a]] +=
                points.in_cell().hat(q, a) * points.JxW(q) *
                part.load(points.point(q), points.normal(q), entity.cell);
    }
  return loads;
}

template <int dim>
LocalNodes<dim>::LocalNodes(const NodalSpace<dim> &space, const bool is_mirrored)
    : graph(space.sites()),
      facets(space.problem(), *graph),
      mirrors(space.problem(),
              is_mirrored ? find_symmetry_planes(space.problem()) : std::vector<SymmetryPlane<dim>>()),
      volumes(volume_shares(graph->mesh())),
      areas(area_shares(*graph, facets))
{
}

template <int dim>
std::vector<bool> boundary_subdomain_nodes(const Problem<dim> &problem,
                                           const LocalFormSettings<dim> &settings)
{
  const Mesh<dim> &mesh = *problem.mesh;
  std::vector<bool> is_chosen(mesh.n_nodes());
  const auto choose = [&](const std::vector<Entity> &entities)
  {
    for (const Entity &entity : entities)
      for (const EntityShape<dim> shape(mesh, entity); const Index node : shape.nodes())
        is_chosen[node] = true;
  };

  if (settings.boundary_subdomain && settings.boundary_names.empty())
    choose(mesh.boundary_faces());
  for (const std::string &name : settings.boundary_names)
  {
    const auto part = std::ranges::find_if(problem.boundaries, [&](const BoundaryPart<dim> &candidate)
                                           { return fold(candidate.name) == fold(name); });
    choose(part != problem.boundaries.end() ? part->entities
                                            : entities_named(mesh, name, settings.boundary_names_location));
  }
  return is_chosen;
}

template struct LocalNodes<2>;
template struct LocalNodes<3>;
template std::map<Index, Tensor<1, 2>> gather_concentrated_loads(const Mesh<2> &,
                                                                 std::span<const BoundaryPart<2>>);
template std::map<Index, Tensor<1, 3>> gather_concentrated_loads(const Mesh<3> &,
                                                                 std::span<const BoundaryPart<3>>);
template std::vector<bool> boundary_subdomain_nodes(const Problem<2> &, const LocalFormSettings<2> &);
template std::vector<bool> boundary_subdomain_nodes(const Problem<3> &, const LocalFormSettings<3> &);
} // namespace dmlpg::internal
