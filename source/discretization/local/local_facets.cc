#include "discretization/local/local_facets.h"

#include "mesh/dual_cells.h"
#include "physics/boundaries/entity_shape.h"

#include <numeric>

namespace dmlpg::internal
{
namespace
{
template <int dim>
bool lies_in_plane(const Mesh<dim> &mesh, const Facet<dim> &facet)
{
  const Index cell = facet.face.cell;
  const bool is_curved = mesh.is_curved(cell);
  const auto &shapes = LagrangeShapes<dim>::get(mesh.is_simplex(), is_curved ? mesh.geometry_degree() : 1);
  const double tolerance = 1e-10 * facet.corners[0].distance(facet.corners[1]);
  for (unsigned int i = 0; i < shapes.size(); ++i)
  {
    const Point<dim> &x = is_curved ? mesh.curved_points(cell)[i] : mesh.node(mesh.cell_nodes(cell)[i]);
    if ((shapes.carrier(i) & ~facet.face.vertices) == 0 &&
        std::abs((x - facet.corners[0]) * facet.normal) > tolerance)
      return false;
  }
  return true;
}

/** Adds the facets of the face of `facet`, which has its conditions already. */
template <int dim>
void add_facets(const Mesh<dim> &mesh, Facet<dim> facet, std::vector<Facet<dim>> &facets)
{
  std::vector<unsigned int> vertices;
  for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
    if (facet.face.has_vertex(a))
      vertices.push_back(a);

  for (unsigned int first = 0; first + dim <= vertices.size(); ++first)
  {
    std::array<Tensor<1, dim>, 2> edges;
    for (unsigned int k = 0; k < dim; ++k)
    {
      facet.vertices[k] = vertices[first + k];
      facet.corners[k] = mesh.node(mesh.cell_nodes(facet.face.cell)[facet.vertices[k]]);
      if (k > 0)
        edges[k - 1] = facet.corners[k] - facet.corners[0];
    }
    facet.normal = spanned_normal(edges, EntityShape<dim>(mesh, facet.face).normal());
    facet.normal /= facet.normal.norm();
    facet.is_flat = lies_in_plane(mesh, facet);
    facets.push_back(facet);
  }
}

template <int dim>
Facet<dim> with_conditions(const Problem<dim> &problem, const Entity &face)
{
  Facet<dim> facet{.face = face};
  for (unsigned int c = 0; c < problem.n_components(); ++c)
    facet.free[c][c] = 1;
  bool is_symmetry = false;
  for (const BoundaryPart<dim> &part : problem.boundaries)
    if (std::binary_search(part.entities.begin(), part.entities.end(), face))
    {
      facet.parts.push_back(&part - problem.boundaries.data());
      is_symmetry |= part.is_symmetry;
      for (unsigned int c = 0; c < dim; ++c)
        if (part.prescribed[c])
          facet.free[c][c] = 0;
    }

  const Tensor<1, dim> held = facet.free * EntityShape<dim>(*problem.mesh, face).normal();
  if (is_symmetry && held.norm() > 1e-3)
    facet.free -= dealii::outer_product(held, held / held.norm_square());
  return facet;
}

template <int dim>
void add_interfaces(const Problem<dim> &problem, const SiteGraph<dim> &graph, std::vector<Facet<dim>> &facets)
{
  const Mesh<dim> &mesh = *problem.mesh;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    for (const VertexMask vertices : reference_entities<dim>(mesh.is_simplex(), dim - 1))
    {
      const EntityShape<dim> shape(mesh, {cell, vertices});
      if (graph.sites_of(shape.nodes()[0]).size() == 1)
        continue;
      for (const Index other : mesh.node_cells(shape.nodes()[0]))
        if (problem.cell_materials[other] != problem.cell_materials[cell] &&
            std::ranges::all_of(shape.nodes(), [&](const Index node)
                                { return std::ranges::count(mesh.cell_nodes(other), node) > 0; }))
          add_facets<dim>(mesh, {.face = {cell, vertices}, .other_material = problem.cell_materials[other]},
                          facets);
    }
}
} // namespace

template <int dim>
Point<dim> Facet<dim>::center() const
{
  return std::accumulate(corners.begin(), corners.end(), Point<dim>()) / dim;
}

template <int dim>
WallPoint<dim> Facet<dim>::lift(const Mesh<dim> &mesh, const Point<dim> &x) const
{
  if (is_flat)
    return {x, normal};

  // The edges and the normal are a basis, in which x has its barycentric coordinates.
  Tensor<2, dim> basis;
  for (unsigned int k = 1; k < dim; ++k)
    basis[k - 1] = corners[k] - corners[0];
  basis[dim - 1] = normal;
  const Tensor<1, dim> along = (x - corners[0]) * dealii::invert(basis);

  const std::vector<Point<dim>> &reference = LagrangeShapes<dim>::get(mesh.is_simplex(), 1).support_points();
  Point<dim> reference_point = reference[vertices[0]];
  std::array<Tensor<1, dim>, 2> edges;
  for (unsigned int k = 1; k < dim; ++k)
  {
    edges[k - 1] = reference[vertices[k]] - reference[vertices[0]];
    reference_point += along[k - 1] * edges[k - 1];
  }
  const auto [point, jacobian] = mesh.map(face.cell, reference_point);
  const Tensor<1, dim> outward = spanned_normal(std::array{jacobian * edges[0], jacobian * edges[1]}, normal);
  return {point, outward / outward.norm()};
}

template <int dim>
Facets<dim>::Facets(const Problem<dim> &problem, const SiteGraph<dim> &graph)
{
  const Mesh<dim> &mesh = *problem.mesh;
  for (const Entity &face : mesh.boundary_faces())
    add_facets(mesh, with_conditions(problem, face), facets);
  if (graph.size() > mesh.n_nodes())
    add_interfaces(problem, graph, facets);

  std::vector<std::vector<Index>> lists(graph.size());
  for (Index f = 0; f < facets.size(); ++f)
  {
    const EntityShape<dim> shape(mesh, facets[f].face);
    for (const Index node : shape.nodes())
      lists[graph.site_in(facets[f].face.cell, node)].push_back(f);
  }
  for (const std::vector<Index> &list : lists)
    of_sites.append(list);
}

template struct Facet<2>;
template struct Facet<3>;
template class Facets<2>;
template class Facets<3>;
} // namespace dmlpg::internal
