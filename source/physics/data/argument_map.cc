#include "physics/data/argument_map.h"

namespace dmlpg::internal
{
template <int dim>
ArgumentMap<dim>::ArgumentMap(const Mesh<dim> &mesh)
    : mesh(mesh),
      shapes(LagrangeShapes<dim>::get(mesh.is_simplex(), 2)),
      points(mesh, shapes.support_points())
{
}

template <int dim>
void ArgumentMap<dim>::reinit(const Entity &entity)
{
  if (std::exchange(current, entity) == entity)
    return;
  points.reinit(entity.cell);
  n_vertices = std::popcount(entity.vertices);
  nodes.clear();
  at_nodes.clear();
  const bool is_face = n_vertices < mesh.vertices_per_cell();
  for (unsigned int node = 0; node < shapes.size(); ++node)
    if ((shapes.carrier(node) & ~entity.vertices) == 0)
    {
      nodes.push_back(node);
      at_nodes.push_back(to_arguments(node < mesh.vertices_per_cell()
                                          ? mesh.node(mesh.cell_nodes(entity.cell)[node])
                                          : points.point(node),
                                      is_face ? face_normal(points, entity, node) : Tensor<1, dim>()));
    }

  // A condition such as y == 0 must not fail by round-off between the vertices.
  for (unsigned int d = 0; d < dim && !mesh.is_curved(entity.cell); ++d)
    if (std::ranges::all_of(vertices(), [&](const Formula::Arguments &x) { return x[d] == at_nodes[0][d]; }))
      for (Formula::Arguments &x : at_nodes)
        x[d] = at_nodes[0][d];
}

template <int dim>
double ArgumentMap<dim>::shape(const unsigned int node, const Point<dim> &reference_point) const
{
  if (!mesh.is_simplex())
  {
    double product = 1;
    for (unsigned int d = 0; d < dim; ++d)
    {
      const double t = reference_point[d], own = shapes.support_points()[node][d];
      product *= own < 0.25 ? (1 - t) * (1 - 2 * t) : own > 0.75 ? t * (2 * t - 1) : 4 * t * (1 - t);
    }
    return product;
  }
  std::array<double, dim + 1> hats{1};
  for (unsigned int d = 0; d < dim; ++d)
    hats[0] -= hats[d + 1] = reference_point[d];
  const unsigned int a = std::countr_zero(shapes.carrier(node)), b = std::bit_width(shapes.carrier(node)) - 1;
  return a == b ? hats[a] * (2 * hats[a] - 1) : 4 * hats[a] * hats[b];
}

template <int dim>
Formula::Arguments ArgumentMap<dim>::operator()(const Point<dim> &reference_point) const
{
  Formula::Arguments sum = at_nodes[0];
  for (unsigned int i = 1; i < nodes.size(); ++i)
  {
    const double weight = shape(nodes[i], reference_point);
    for (unsigned int v = 0; v < sum.size(); ++v)
      sum[v] += weight * (at_nodes[i][v] - at_nodes[0][v]);
  }
  return sum;
}

template <int dim>
Formula::Box ArgumentMap<dim>::box() const
{
  Formula::Box all;
  for (const Formula::Arguments &x : at_nodes)
    include(x, all);
  if (mesh.is_curved(current.cell))
    allow_for_bulge(largest_bulge, all);
  return all;
}

template class ArgumentMap<2>;
template class ArgumentMap<3>;
} // namespace dmlpg::internal
