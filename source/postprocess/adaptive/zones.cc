#include "postprocess/adaptive/zones.h"

#include "mesh/mesh_topology.h"
#include "physics/boundaries/entity_shape.h"
#include "postprocess/adaptive/local_size.h"

namespace dmlpg::internal
{
template <int dim>
void Zones<dim>::add(const Segment &segment)
{
  middles.insert(to_coordinates<dim>((segment.start + segment.end) / 2));
  segments.push_back(segment);
}

template <int dim>
void Zones<dim>::add(const Point<dim> &x, const std::size_t place)
{
  add({x, x, place});
}

template <int dim>
void Zones<dim>::add(const Mesh<dim> &mesh, const Entity &entity, const double step, const std::size_t place)
{
  const EntityShape<dim> shape(mesh, entity);
  Point<dim> start = mesh.node(shape.nodes()[0]);
  if (entity.dimension() == 0)
  {
    add(start, place);
    return;
  }
  const std::vector<Point<dim>> &corners = LagrangeShapes<dim>::get(mesh.is_simplex(), 1).support_points();
  const Point<dim> &from = corners[std::countr_zero(entity.vertices)];
  const Point<dim> &to = corners[std::bit_width(entity.vertices) - 1];
  const auto n = static_cast<unsigned int>(std::clamp(std::ceil(shape.size() / step), 4., 32.));
  for (unsigned int i = 1; i <= n; ++i)
  {
    const Point<dim> end = mesh.map(entity.cell, from + (to - from) * (double(i) / n)).point;
    add({std::exchange(start, end), end, place});
  }
}

template <int dim>
typename Zones<dim>::Nearest Zones<dim>::operator()(const Point<dim> &x) const
{
  if (segments.empty())
    return {};
  const auto &[start, end, place] = segments[middles.nearest(to_coordinates<dim>(x), 1).front().point];
  return {distance_from_segment(start, end, x), place};
}

template class Zones<2>;
template class Zones<3>;
} // namespace dmlpg::internal
