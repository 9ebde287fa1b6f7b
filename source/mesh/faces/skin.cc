#include "mesh/faces/skin.h"

#include "base/parallel.h"
#include <bit>
#include <set>

namespace dmlpg::internal
{
namespace
{
/** Of the angle between neighbours. Curved faces meet smoothly, while facets may stand for a dozen on a
 * circle. */
constexpr double cosine_of_curved_faces = 0.6, cosine_of_facets = 0.85;

/** Of the body's size. Nodes of seven digits give a quadric, but it serves other faces only if it has more.
 */
constexpr double tolerance_of_seed = 1e-7, tolerance_of_others = 1e-9;

template <int dim>
std::vector<Index> vertices_of_face(const Mesh<dim> &mesh, const Entity &face)
{
  std::vector<Index> vertices;
  for (unsigned int bits = face.vertices; bits != 0; bits &= bits - 1)
    vertices.push_back(mesh.cell_nodes(face.cell)[std::countr_zero(bits)]);
  return vertices;
}
} // namespace

template <int dim>
Skin<dim>::Skin(const Mesh<dim> &mesh, const std::span<const Entity> faces, const Placement<dim> &placement)
    : shapes(FaceShape<dim>::of_faces(mesh, faces, placement)), quadric_of(faces.size(), no_index)
{
  find_neighbors(mesh);
  measure_bends(mesh.geometry_degree() == 1);
  for (Index face = 0; face < size(); ++face)
    if (!is_known(face))
      recognize(face, mesh.diameter());
}

template <int dim>
void Skin<dim>::find_neighbors(const Mesh<dim> &mesh)
{
  Graph vertices;
  for (const FaceShape<dim> &shape : shapes)
    vertices.append(vertices_of_face(mesh, shape.entity));
  const Graph places = places_of(vertices.entries, mesh.n_nodes());
  const double least_cosine = mesh.geometry_degree() == 1 ? cosine_of_facets : cosine_of_curved_faces;
  smooth_neighbors = build_graph(
      {0, size()},
      [&](const Index face, std::vector<Index> &row)
      {
        for (const Index vertex : vertices[face])
          for (const Index place : places[vertex])
            if (const Index other = place / vertices[face].size();
                other != face && shapes[other].middle.normal * shapes[face].middle.normal > least_cosine &&
                std::ranges::count(row, other) == 0)
              row.push_back(other);
      });
}

template <int dim>
void Skin<dim>::measure_bends(const bool is_faceted)
{
  for (Index face = 0; face < size(); ++face)
  {
    const FaceShape<dim> &shape = shapes[face];
    double bend = 0;
    for (const FacePoint &corner : shape.corners())
      bend = std::max(
          bend,
          2.2 * (shape.at(corner + 0.1 * (shape.centre() - corner)).normal - shape.middle.normal).norm());
    for (const Index other : neighbors(face).first(is_faceted ? neighbors(face).size() : 0))
      bend = std::max(bend, (shapes[other].middle.normal - shape.middle.normal).norm());
    bends.push_back(bend > 1e-7 ? bend : 0);

    // A chord misses an arc by size × bend / 8, and a parabola by a further small power of the bend.
    doubts.push_back(shape.size * bends.back() * (is_faceted ? 0.25 : bend / 100));
  }
}

template <int dim>
bool Skin<dim>::lies_on(const Index face, const Quadric<dim> &quadric, const double tolerance) const
{
  // Two planes are a quadric too, whose gradient vanishes where they meet.
  const Tensor<1, dim> &outward = shapes[face].middle.normal;
  const double slope = quadric.gradient(shapes[face].middle.point).norm();
  return std::ranges::all_of(
      shapes[face].rim_nodes(), [&](const Point<dim> &x)
      { return quadric.gradient(x) * outward > 0.6 * slope && std::abs(quadric.height(x)) < tolerance; });
}

template <int dim>
void Skin<dim>::recognize(const Index seed, const double diameter)
{
  std::set<Index> near(neighbors(seed).begin(), neighbors(seed).end());
  if (!shapes[seed].is_curved)
    for (const Index other : neighbors(seed))
      near.insert(neighbors(other).begin(), neighbors(other).end());
  near.insert(seed);

  std::vector<Point<dim>> nodes;
  for (const Index face : near)
    for (const Point<dim> &x : shapes[face].rim_nodes())
      if (std::ranges::none_of(nodes, [&](const Point<dim> &known)
                               { return known.distance(x) < 1e-6 * shapes[seed].size; }))
        nodes.push_back(x);
  const std::optional<Quadric<dim>> quadric =
      Quadric<dim>::through(nodes, shapes[seed].middle.point, shapes[seed].middle.normal);
  const double tolerance = std::min(tolerance_of_seed * diameter, 1e-5 * shapes[seed].size);
  if (!quadric || !lies_on(seed, *quadric, tolerance) ||
      std::ranges::any_of(nodes,
                          [&](const Point<dim> &x) { return !(std::abs(quadric->height(x)) < tolerance); }))
    return;

  quadrics.push_back(*quadric);
  doubts[seed] = 0;
  for (std::vector<Index> open{seed}; !open.empty();)
  {
    const Index face = open.back();
    open.pop_back();
    quadric_of[face] = quadrics.size() - 1;
    for (const Index other : neighbors(face))
      if (!is_known(other) &&
          lies_on(other, quadrics.back(), std::min(tolerance, tolerance_of_others * diameter)))
        doubts[open.emplace_back(other)] = 0;
  }
}

template <int dim>
Tensor<1, dim> Skin<dim>::normal(const Index face, const Plane &plane) const
{
  if (quadric_of[face] == no_index)
    return plane.normal;
  const Tensor<1, dim> gradient = quadrics[quadric_of[face]].gradient(plane.point);
  return gradient / gradient.norm();
}

template <int dim>
double Skin<dim>::lift(const Index face, const Plane &plane) const
{
  if (quadric_of[face] == no_index)
    return 0;
  // A second step takes out the square of the first.
  const Quadric<dim> &quadric = quadrics[quadric_of[face]];
  const Tensor<1, dim> outward = normal(face, plane);
  const double first = -quadric.height(plane.point);
  return first - quadric.height(plane.point + first * outward);
}

template class Skin<2>;
template class Skin<3>;
} // namespace dmlpg::internal
