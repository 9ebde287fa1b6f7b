#include "mesh_input/cloud/clear_walls.h"

#include "mesh/point_tree.h"
#include "mesh_input/cloud/sides.h"
#include "mesh_input/cloud/walls.h"

namespace dmlpg::internal
{
namespace
{
/** Half the thickness of the lens about a face, over its radius. An apex on it has an angle of about 150°. */
constexpr double lens_thickness = 0.25;

/** A normal within 25° of a face's is the surface's own. Others are the means at a crease. */
constexpr double cosine_of_smooth_normal = 0.9;

/** A point whose normal is over 60° from a face's lies on another wall. */
constexpr double cosine_of_other_wall = 0.5;

/** A cell on a hollow face is inverted if its apex is above the tangent planes. It keeps so much lower. */
constexpr double tangent_margin = 1.5;

/** In radii of a face: how far from its middle the apex of a flat cell on it can be. */
constexpr double apex_reach = 1.25;

/** The ends of an edge of a crease are among so many neighbours, and their normals are within 40°. */
constexpr unsigned int n_crease_neighbours = 16;
constexpr double cosine_along_crease = 0.77;

/** A point that sees an edge under over 120° may keep it from being Delaunay's beside a narrow slot. */
constexpr double cosine_of_flat_apex = -0.5;

/** The space about one face of the surface that must be free of inner points. */
class WallClearance
{
public:
  /** The face is that of a cell outside, with its normal turned out of the body. */
  WallClearance(const Delaunay &delaunay, const Cloud &cloud, const Index cell, const Index apex,
                const Delaunay::Face &face)
      : normal(face.normal), half_length(delaunay.longest_edge(face) / 2)
  {
    const std::span<const Index> vertices(face.vertices.data(), cloud.dim);
    for (const Index vertex : vertices)
    {
      middle += delaunay.points[vertex] / double(cloud.dim);
      if (const Point<3> own = to_point(cloud.normals[vertex]); own * normal > cosine_of_smooth_normal)
        tangents.emplace_back(delaunay.points[vertex], own / (own * normal));
    }
    for (const Index vertex : vertices)
      reach = std::max(reach, apex_reach * middle.distance(delaunay.points[vertex]));

    const Point<3> &corner = delaunay.points[vertices[0]];
    center = middle;
    if (cloud.dim == 3)
    {
      const Tensor<1, 3> a = delaunay.points[vertices[1]] - corner, b = delaunay.points[vertices[2]] - corner;
      const Tensor<1, 3> area = cross_product_3d(a, b);
      center = corner +
               cross_product_3d(a.norm_square() * b - b.norm_square() * a, area) / (2 * area.norm_square());
    }
    radius = center.distance(corner);

    // In a slot or a re-entrant corner, the empty ball outside is small, and bulges into the body.
    if (!delaunay.is_far(cell) && to_point(cloud.normals[apex]) * normal < cosine_of_other_wall)
    {
      ball = &delaunay.cells[cell];
      if ((ball->center - middle) * normal < 0)
        reach = std::max(reach, middle.distance(ball->center) + ball->radius);
    }
  }

  bool has_smooth_vertex() const { return !tangents.empty(); }

  bool holds(const Point<3> &point) const
  {
    const double height = (point - middle) * normal;
    const Point<3> foot = point - height * normal;
    const double offset = foot.distance(center) / radius;
    const double lens = lens_thickness * half_length * std::max(0., 1 - offset * offset);
    if (std::abs(height) < lens)
      return true;
    if (ball != nullptr && height < 0 && ball->center.distance(point + lens * normal) < ball->radius)
      return true;

    // The curved surface runs between the face and the tangent planes at its vertices.
    return std::ranges::any_of(tangents,
                               [&](const auto &tangent)
                               {
                                 const double rise = (tangent.first - foot) * tangent.second;
                                 return height > 0 ? offset < 1 && height < rise
                                                   : offset < apex_reach && height > tangent_margin * rise;
                               });
  }

  Point<3> middle;
  double reach = 0; // It holds no point that is further from the middle.

private:
  Tensor<1, 3> normal;
  double half_length;
  Point<3> center; // Of the circle through the vertices.
  double radius;
  std::vector<std::pair<Point<3>, Tensor<1, 3>>> tangents; // A vertex, and its normal over the cosine.
  const Delaunay::Cell *ball = nullptr;
};

std::vector<PointTree::Neighbour> points_within(const PointTree &tree, const Point<3> &middle,
                                                const double reach)
{
  for (unsigned int count = 4;; count *= 4)
  {
    std::vector<PointTree::Neighbour> found = tree.nearest({middle[0], middle[1], middle[2]}, count);
    if (found.size() < count || found.back().distance > reach)
    {
      std::erase_if(found, [&](const PointTree::Neighbour &one) { return one.distance > reach; });
      return found;
    }
  }
}

/** `ends` are the neighbours of the point that have other normals. */
bool is_against_crease(const Cloud &cloud, const Walls &walls, const Index point,
                       const std::vector<Index> &ends)
{
  const auto cosine_at = [&](const Index apex, const Index a, const Index b)
  {
    const Point<3> x = to_point(cloud.points[apex]);
    const Tensor<1, 3> to_a = to_point(cloud.points[a]) - x, to_b = to_point(cloud.points[b]) - x;
    return to_a * to_b / (to_a.norm() * to_b.norm());
  };
  const std::size_t n_names = walls.shared_names(std::array{point}).size();
  for (const Index a : ends)
    for (const Index b : ends)
    {
      if (a >= b || cosine_at(point, a, b) > cosine_of_flat_apex ||
          to_point(cloud.normals[a]) * to_point(cloud.normals[b]) < cosine_along_crease)
        continue;
      const std::size_t n_crease_names = walls.shared_names(std::array{a, b}).size();
      const auto lies_between = [&](const Index c)
      {
        return c != a && c != b && cosine_at(c, a, b) < 0 &&
               walls.shared_names(std::array{a, b, c}).size() == n_crease_names;
      };
      if (n_crease_names > n_names && walls.shared_names(std::array{a, b, point}).size() == n_names &&
          std::ranges::none_of(ends, lies_between))
        return true;
    }
  return false;
}
} // namespace

std::vector<bool> find_points_against_creases(const Cloud &cloud)
{
  std::vector<bool> is_against(cloud.points.size());
  if (cloud.dim == 2 || cloud.sets.empty())
    return is_against;

  const Walls walls(cloud);
  std::vector<Index> points;
  std::vector<PointTree::Coordinates> places;
  for (Index i = 0; i < cloud.points.size(); ++i)
    if (walls.has_normal(i))
    {
      points.push_back(i);
      places.push_back(cloud.points[i]);
    }
  const PointTree tree(places);
  for (const Index point : points)
  {
    std::vector<Index> ends;
    for (const PointTree::Neighbour &near : tree.nearest(cloud.points[point], n_crease_neighbours + 1))
      if (const Index other = points[near.point];
          to_point(cloud.normals[other]) * to_point(cloud.normals[point]) < cosine_of_smooth_normal)
        ends.push_back(other);
    is_against[point] = is_against_crease(cloud, walls, point, ends);
  }
  return is_against;
}

std::vector<bool> find_points_against_walls(const Cloud &cloud)
{
  std::vector<bool> is_inner(cloud.points.size()), is_against(cloud.points.size());
  for (Index i = 0; i < is_inner.size(); ++i)
    is_inner[i] = cloud.normals[i] == std::array<double, 3>{};
  for (const auto &[name, members] : cloud.sets)
    for (const Index member : members)
      is_inner[member] = false;
  const Cloud surface = without_points(cloud, is_inner);
  if (surface.points.size() <= cloud.dim || surface.points.size() == cloud.points.size())
    return is_against;

  const Delaunay delaunay(surface);
  const std::vector<bool> is_outside = outside_by_normals(delaunay, surface);
  const Walls walls(surface);
  const PointTree tree(cloud.points);
  for (Index cell = 0; cell < delaunay.cells.size(); ++cell)
  {
    if (!is_outside[cell])
      continue;
    for (unsigned int a = 0; a <= cloud.dim; ++a)
    {
      // Behind a wall lies the body, or a far cell if the other walls have no normals.
      const Index behind = delaunay.cells[cell].neighbours[a];
      if (behind == no_index || (is_outside[behind] && !delaunay.is_far(behind)))
        continue;
      Delaunay::Face face = delaunay.face(cell, a);
      face.normal *= -1;
      if (!walls.has_face(face))
        continue;
      // A long face from crease to crease may span a side whose points have no normals.
      const WallClearance clearance(delaunay, surface, cell, delaunay.vertices(cell)[a], face);
      if (clearance.has_smooth_vertex() || walls.is_tight(face))
        for (const PointTree::Neighbour &near : points_within(tree, clearance.middle, clearance.reach))
          if (is_inner[near.point] && clearance.holds(to_point(cloud.points[near.point])))
            is_against[near.point] = true;
    }
  }
  return is_against;
}

Cloud without_points(const Cloud &cloud, const std::vector<bool> &is_left_out)
{
  Cloud rest{.source = cloud.source,
             .dim = cloud.dim,
             .sets = cloud.sets,
             .regions = cloud.regions,
             .notices = cloud.notices};
  std::vector<Index> new_indices(cloud.points.size(), no_index);
  for (Index i = 0; i < cloud.points.size(); ++i)
    if (!is_left_out[i])
    {
      new_indices[i] = rest.points.size();
      rest.points.push_back(cloud.points[i]);
      rest.normals.push_back(cloud.normals[i]);
    }
  for (auto *groups : {&rest.sets, &rest.regions})
    for (auto &[name, members] : *groups)
    {
      for (Index &member : members)
        member = new_indices[member];
      std::erase(members, no_index);
    }
  return rest;
}
} // namespace dmlpg::internal
