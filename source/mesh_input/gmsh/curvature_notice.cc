#include "mesh_input/gmsh/curvature_notice.h"

#include "mesh/mesh.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

namespace dmlpg::internal
{
namespace
{
/** Twice as many cells on the boundary make about three times as many in a solid. */
constexpr double notable_excess = 2;

Point<3> node_of(const ElementMesh &mesh, const Index element, const unsigned int i)
{
  const auto [x, y, z] = mesh.points[mesh.nodes[element][i]];
  return {x, y, z};
}

/** The least among its edges. An arc over the chord c stands c² / 8r away from it. */
double radius_of_curvature(const ElementMesh &mesh, const Index element)
{
  const ElementTopology &topology = topology_of(mesh.shapes[element]);
  double curvature = 0;
  for (unsigned int e = 0; e < topology.edges.size(); ++e)
  {
    const Point<3> start = node_of(mesh, element, topology.edges[e][0]);
    const Tensor<1, 3> chord = node_of(mesh, element, topology.edges[e][1]) - start;
    const Tensor<1, 3> to_middle = node_of(mesh, element, topology.n_vertices + e) - start;
    const double height = cross_product_3d(chord, to_middle).norm() / chord.norm();
    curvature = std::max(curvature, 8 * height / (chord.norm_square() + 4 * height * height));
  }
  return curvature > 0 ? 1 / curvature : std::numeric_limits<double>::infinity();
}

/** How many regular lines or triangles of this size would cover the element. */
double count_at_size(const ElementMesh &mesh, const Index element, const double size)
{
  const auto side = [&](const unsigned int i)
  { return (node_of(mesh, element, i) - node_of(mesh, element, 0)) / size; };
  return mesh.shapes[element] == ElementShape::line
             ? side(1).norm()
             : cross_product_3d(side(1), side(2)).norm() / (std::numbers::sqrt3 / 2);
}
} // namespace

void add_curvature_notice(ElementMesh &mesh, const double largest_size, const double size_factor,
                          const unsigned int cells_per_circle)
{
  const unsigned int face_dim = mesh.dimension() - 1;
  const auto is_face = [&](const Index element) { return topology_of(mesh.shapes[element]).dim == face_dim; };
  double n_faces = 0, n_plain = 0;
  for (Index element = 0; element < mesh.shapes.size(); ++element)
    if (is_face(element))
    {
      ++n_faces;
      n_plain += count_at_size(mesh, element, size_factor * largest_size);
    }
  if (n_faces < notable_excess * n_plain)
    return;

  const double ruling_radius = largest_size * cells_per_circle / (2 * std::numbers::pi);
  std::vector<std::pair<double, Index>> most; // The radii and elements of the face that has most of them.
  Label label;
  for (const ElementMesh::Group &group : mesh.groups)
  {
    std::vector<std::pair<double, Index>> ruled;
    for (const Index element : group.elements)
      if (is_face(element) && radius_of_curvature(mesh, element) < ruling_radius)
        ruled.emplace_back(radius_of_curvature(mesh, element), element);
    if (ruled.size() > most.size())
    {
      most = std::move(ruled);
      label = group.label;
    }
  }
  if (most.empty())
    return;
  std::ranges::sort(most);
  const auto [radius, element] = most[most.size() / 10]; // Most edges run askew, and bend less than the face.
  mesh.notices.push_back(fmt::format(
      "curvature rules the size of the cells, most of all on {}, which has a radius of about {:.2g} at {}. "
      "The "
      "boundary has {:.1f} times the cells that Element size alone would give. For fewer, lower Cells per "
      "circle, which is {}.",
      quote_label(label), radius, describe<3>(node_of(mesh, element, 0)), n_faces / n_plain,
      cells_per_circle));
}
} // namespace dmlpg::internal
