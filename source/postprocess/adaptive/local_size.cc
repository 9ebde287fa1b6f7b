#include "postprocess/adaptive/local_size.h"

#include "physics/boundaries/entity_shape.h"
#include "physics/joints/joint.h"

namespace dmlpg::internal
{
namespace
{
/** A face looks at what lies within 45° of its normal. The faces that meet at a point do not look at it. */
constexpr double least_facing_cosine = 0.7;
} // namespace

template <int dim>
LocalSize<dim>::LocalSize(const Problem<dim> &problem) : diameter(problem.mesh->diameter())
{
  const Mesh<dim> &mesh = *problem.mesh;
  for (const Entity &entity : mesh.boundary_faces())
  {
    if (problem.assembly && is_among(problem.assembly->inner_faces, entity))
      continue;
    const EntityShape<dim> shape(mesh, entity);
    Face &face = faces.emplace_back(Face{.normal = shape.normal(), .is_curved = mesh.is_curved(entity.cell)});
    for (const Index node : shape.nodes())
    {
      face.corners[face.n_corners++] = mesh.node(node);
      face.reach = std::max(face.reach, mesh.node(node).distance(face.corners[0]));
    }
    if (face.n_corners == 4)
      std::swap(face.corners[2], face.corners[3]);
  }
}

template <int dim>
double LocalSize<dim>::Face::distance(const Point<dim> &x) const
{
  double to_rim = INFINITY;
  unsigned int n_left = 0; // Of the edges that have x to their left.
  for (unsigned int a = 0; a < n_corners; ++a)
  {
    const Point<dim> &start = corners[a], &end = corners[(a + 1) % n_corners];
    to_rim = std::min(to_rim, distance_from_segment(start, end, x));
    if constexpr (dim == 3)
      n_left += cross_product_3d(end - start, x - start) * normal > 0 ? 1 : 0;
  }
  return dim == 3 && n_left % n_corners == 0 ? std::abs((x - corners[0]) * normal) : to_rim;
}

template <int dim>
double LocalSize<dim>::operator()(const Point<dim> &x) const
{
  double size = diameter;
  for (const Face &face : faces)
    if (const double height = std::abs((x - face.corners[0]) * face.normal);
        height < size && x.distance_square(face.corners[0]) < std::pow(size + face.reach, 2))
      // A point of a curved face lies a little off its flat stand-in.
      if (const double distance = face.distance(x);
          height > least_facing_cosine * distance && (distance > 0.1 * face.reach || !face.is_curved))
        size = std::min(size, distance > 1e-9 * diameter ? distance : size);
  return size;
}

template class LocalSize<2>;
template class LocalSize<3>;
} // namespace dmlpg::internal
