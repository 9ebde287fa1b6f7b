#include "mesh/faces/surface_kind.h"

#include "mesh/faces/face_shape.h"
#include "mesh/faces/quadric.h"
#include <deal.II/base/symmetric_tensor.h>
#include <fmt/format.h>
#include <numbers>

namespace dmlpg::internal
{
namespace
{
constexpr const char *other_kind = "other";

/** From the eigenvalues of its terms of second order, and the angle of its normals to its axis. */
template <int dim>
std::string kind_of_quadric(const Quadric<dim> &quadric, const std::vector<Point<dim>> &nodes)
{
  constexpr double slack = 1e-3;
  auto pairs = dealii::eigenvectors(dealii::symmetrize(quadric.second_order()),
                                    dealii::SymmetricTensorEigenvectorMethod::jacobi);
  const auto are_equal = [&](const unsigned int i, const unsigned int j)
  { return std::abs(pairs[i].first - pairs[j].first) < slack * std::abs(pairs[1].first); };
  const double radius = quadric.gradient(nodes[0]).norm() / std::abs(2 * pairs[1].first);
  if (are_equal(0, dim - 1))
    return fmt::format("{}, radius {:.4g}", dim == 2 ? "circle" : "sphere", radius);
  if (!are_equal(0, 1) && !are_equal(1, dim - 1))
    return other_kind;

  const Tensor<1, dim> axis = pairs[are_equal(0, 1) ? dim - 1 : 0].second;
  double least = 1, most = 0, steepest = 0;
  for (const Point<dim> &x : nodes)
    steepest = std::max(steepest, quadric.gradient(x).norm());
  for (const Point<dim> &x : nodes)
    if (const Tensor<1, dim> gradient = quadric.gradient(x);
        gradient.norm() > slack * steepest) // Not the apex.
    {
      least = std::min(least, std::abs(gradient * axis) / gradient.norm());
      most = std::max(most, std::abs(gradient * axis) / gradient.norm());
    }
  if (most < slack)
    return fmt::format("cylinder, radius {:.4g}", radius);
  return most - least < slack
             ? fmt::format("cone, half angle {:.3g}°", std::asin(most) * 180 / std::numbers::pi)
             : other_kind;
}
} // namespace

template <int dim>
std::string surface_kind(const Mesh<dim> &mesh, const std::span<const Entity> faces)
{
  Assert(!faces.empty(), dealii::ExcEmptyObject());
  const std::vector<FaceShape<dim>> shapes = FaceShape<dim>::of_faces(mesh, faces);
  const typename FaceShape<dim>::Plane &middle =
      std::ranges::max_element(shapes, {}, &FaceShape<dim>::area)->middle;
  std::vector<Point<dim>> nodes;
  double extent = 0;
  for (const FaceShape<dim> &shape : shapes)
    for (const Point<dim> &x : shape.rim_nodes())
      extent = std::max(extent, nodes.emplace_back(x).distance(middle.point));

  // It lets coordinates with six digits pass.
  const auto holds_all = [&](const auto &height)
  {
    return std::ranges::all_of(nodes,
                               [&](const Point<dim> &x) { return std::abs(height(x)) < 2e-5 * extent; });
  };
  if (holds_all([&](const Point<dim> &x) { return (x - middle.point) * middle.normal; }))
    return dim == 2 ? "straight" : "plane";

  // The vertices come first, since the other nodes of a straightened cell have left the surface.
  std::vector<Point<dim>> vertices;
  for (const FaceShape<dim> &shape : shapes)
    for (const FacePoint &corner : shape.corners())
      vertices.push_back(shape.at(corner).point);
  std::optional<Quadric<dim>> quadric;
  if (shapes.size() > 8 * (dim - 1) &&
      (quadric = Quadric<dim>::through(vertices, middle.point, middle.normal)))
    nodes = vertices;
  else
    quadric = Quadric<dim>::through(nodes, middle.point, middle.normal);
  if (!quadric)
    return other_kind;
  const Quadric<dim> &found = *quadric;
  // The corners of a box lie on a sphere too, but its faces do not follow that.
  const auto follows = [&](const FaceShape<dim> &shape)
  {
    const Tensor<1, dim> gradient = found.gradient(shape.middle.point);
    return gradient * shape.middle.normal > 0.7 * gradient.norm() &&
           std::abs(found.height(shape.middle.point)) < 0.15 * shape.size;
  };
  const auto height = [&](const Point<dim> &x)
  { return found.gradient(x).norm() < 1e-3 ? 0 : found.height(x); }; // A cone has none at its apex.
  return holds_all(height) && std::ranges::all_of(shapes, follows) ? kind_of_quadric(found, nodes)
                                                                   : other_kind;
}

template std::string surface_kind(const Mesh<2> &, std::span<const Entity>);
template std::string surface_kind(const Mesh<3> &, std::span<const Entity>);
} // namespace dmlpg::internal
