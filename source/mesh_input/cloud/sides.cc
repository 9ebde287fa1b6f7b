#include "mesh_input/cloud/sides.h"

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
/** Between the two sides of a square crease, and not between two points on creases. */
constexpr double cosine_of_crease_normals = 0.3;

/** Less may come from the rounding of coordinates. */
constexpr double clear_cosine = 1e-3;

/** The mean normal at a crease or a corner has a larger cosine than this with that of each of its sides. */
constexpr double cosine_of_own_side = 0.2;

/** With the normal at its end. The chords of a hole stay below, since a turn of over 40° is a crease. */
constexpr double cosine_of_outward_edge = 0.35;

/** Between the normal of a vertex and its way to the point: positive outside. */
double cosine_to(const Delaunay &delaunay, const Cloud &cloud, const Index vertex, const Point<3> &point)
{
  return to_point(cloud.normals[vertex]) * (point - delaunay.points[vertex]) /
         point.distance(delaunay.points[vertex]);
}

bool has_all_normals(const Delaunay &delaunay, const Cloud &cloud, const Index cell)
{
  return std::ranges::none_of(delaunay.vertices(cell),
                              [&](const Index v) { return cloud.normals[v] == std::array<double, 3>{}; });
}

/** A thin cell along a convex crease has its ball outside, though it lies behind all its vertices. */
bool fills_crease(const Delaunay &delaunay, const Cloud &cloud, const Index cell)
{
  double least_cosine = 1;
  for (const Index vertex : delaunay.vertices(cell))
  {
    if (cosine_to(delaunay, cloud, vertex, delaunay.centroid(cell)) > -clear_cosine)
      return false;
    for (const Index other : delaunay.vertices(cell))
      least_cosine = std::min(least_cosine, to_point(cloud.normals[vertex]) * to_point(cloud.normals[other]));
  }
  return least_cosine < cosine_of_crease_normals;
}

/**
 * In the mouth of a slot, all vertices may lie on creases, whose mean normals say little. An edge then
 * leaves the surface, and the cell shows a face to the outside that no normal agrees with.
 */
bool bridges_slot(const Delaunay &delaunay, const Cloud &cloud, const std::vector<bool> &is_outside,
                  const Index cell)
{
  const std::span<const Index> vertices = delaunay.vertices(cell);
  bool has_outward_edge = false, shows_false_face = false;
  for (unsigned int a = 0; a <= cloud.dim; ++a)
  {
    for (const Index other : vertices)
      if (other != vertices[a])
        has_outward_edge |=
            cosine_to(delaunay, cloud, vertices[a], delaunay.points[other]) > cosine_of_outward_edge;
    if (is_outside[delaunay.cells[cell].neighbours[a]])
      shows_false_face |= agreement(cloud, delaunay.face(cell, a)) < cosine_of_own_side;
  }
  return has_outward_edge && shows_false_face;
}

/**
 * The reverse, at the root of a thin fin: some cells count as outside, so that the body shows a face that no
 * normal agrees with. Returns them, if the normals agree with the faces that they would show instead.
 */
std::vector<Index> gap_in_wall(const Delaunay &delaunay, const Cloud &cloud,
                               const std::vector<bool> &is_outside, const Index first)
{
  constexpr double cosine_beside_crease = 0.7, cosine_of_true_face = 0.9;
  std::vector<Index> gap{first};
  bool bares_false_face = false;
  for (std::size_t next = 0; next < gap.size() && (next == 0 || bares_false_face); ++next)
    for (unsigned int a = 0; a <= cloud.dim; ++a)
    {
      if (delaunay.is_far(gap[next]))
        return {};
      const Index beyond = delaunay.cells[gap[next]].neighbours[a];
      const double cosine = agreement(cloud, delaunay.face(gap[next], a));
      if (!is_outside[beyond] && -cosine > cosine_of_true_face)
        return {};
      if (!is_outside[beyond])
        bares_false_face |= -cosine < cosine_of_own_side;
      else if (cosine < cosine_beside_crease && std::ranges::count(gap, beyond) == 0)
        gap.push_back(beyond);
    }
  return bares_false_face ? gap : std::vector<Index>();
}
} // namespace

double agreement(const Cloud &cloud, const Delaunay::Face &face)
{
  double mean = 0;
  for (unsigned int k = 0; k < cloud.dim; ++k)
    mean += to_point(cloud.normals[face.vertices[k]]) * face.normal / cloud.dim;
  return mean;
}

double outwardness(const Delaunay &delaunay, const Cloud &cloud, const Index cell)
{
  // The centroid of a flat cell lies on the surface and tells nothing, but its ball's center is far from it.
  double sum = 0;
  for (const Index vertex : delaunay.vertices(cell))
    sum += cosine_to(delaunay, cloud, vertex, delaunay.centroid(cell)) +
           0.5 * cosine_to(delaunay, cloud, vertex, delaunay.cells[cell].center);
  return fills_crease(delaunay, cloud, cell) ? -std::abs(sum) : sum;
}

std::vector<bool> outside_by_normals(const Delaunay &delaunay, const Cloud &cloud)
{
  std::vector<bool> is_outside(delaunay.cells.size());
  std::vector<Index> front;
  for (Index cell = 0; cell < is_outside.size(); ++cell)
    if (delaunay.is_far(cell) ||
        (has_all_normals(delaunay, cloud, cell) && outwardness(delaunay, cloud, cell) > 0))
    {
      is_outside[cell] = true;
      front.push_back(cell);
    }
  while (!front.empty())
  {
    const Index from = front.back();
    front.pop_back();
    for (const Index cell : std::span(delaunay.cells[from].neighbours).first(cloud.dim + 1))
      if (cell != no_index && !is_outside[cell] && has_all_normals(delaunay, cloud, cell) &&
          bridges_slot(delaunay, cloud, is_outside, cell))
      {
        is_outside[cell] = true;
        front.push_back(cell);
      }
  }
  for (Index cell = 0; cell < is_outside.size(); ++cell)
    for (const Index member :
         is_outside[cell] ? gap_in_wall(delaunay, cloud, is_outside, cell) : std::vector<Index>())
      is_outside[member] = false;
  return is_outside;
}
} // namespace dmlpg::internal
