#include "mesh_input/cloud/interfaces.h"

#include "mesh/point_tree.h"
#include "mesh_input/cloud/carve.h"
#include "mesh_input/cloud/clear_walls.h"
#include "mesh_input/cloud/curved_edges.h"
#include "mesh_input/cloud/walls.h"

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
/** Each round takes one end of every edge that crosses an interface. */
constexpr unsigned int most_clearing_rounds = 10;

/** Which end of an edge that crosses an interface is in the way. */
class CrossingEdges
{
public:
  CrossingEdges(const Cloud &cloud, const PointRegions &regions)
      : cloud(cloud), regions(regions), walls(cloud), all_points(cloud.points)
  {
  }

  /** `no_index` if the edge does not cross, or if both of its ends must stay. */
  Index end_to_leave_out(const Index a, const Index b) const
  {
    if (std::ranges::find_first_of(regions[a], regions[b]) != regions[a].end())
      return no_index;
    const double from_a = can_spare(a, b) ? distance_from_interface(a) : far;
    const double from_b = can_spare(b, a) ? distance_from_interface(b) : far;
    return std::min(from_a, from_b) == far ? no_index : from_a <= from_b ? a : b;
  }

private:
  static constexpr double far = std::numeric_limits<double>::infinity();

  /** The surface gives up a point only for an edge that runs on it, and never one of a named crease. */
  bool can_spare(const Index point, const Index other) const
  {
    const auto n_names = [&](const Index i) { return walls.shared_names(std::array{i}).size(); };
    return regions[point].size() == 1 &&
           (!walls.has_point(point) || (walls.has_point(other) && n_names(point) <= n_names(other)));
  }

  /** From the middle of the nearest face. It is far unless the neighbours within two spacings make one. */
  double distance_from_interface(const Index point) const
  {
    Point<3> middle;
    unsigned int count = 0;
    for (const PointTree::Neighbour &near : all_points.nearest(cloud.points[point], cloud.dim == 2 ? 24 : 60))
      if (regions[near.point].size() > 1)
      {
        middle += to_point(cloud.points[near.point]) / double(cloud.dim);
        if (++count == cloud.dim)
          return middle.distance(to_point(cloud.points[point]));
      }
    return far;
  }

  const Cloud &cloud;
  const PointRegions &regions;
  Walls walls;
  PointTree all_points;
};

std::vector<Index> find_crossing_ends(const Delaunay &delaunay, const Cloud &cloud,
                                      const PointRegions &points, const CellRegions &cells)
{
  std::vector<Index> ends;
  if (cells.crossing.empty() || cells.n_interface_points == 0)
    return ends;
  const CrossingEdges edges(cloud, points);
  for (const Index cell : cells.crossing)
    for (const Index a : delaunay.vertices(cell))
      for (const Index b : delaunay.vertices(cell))
        if (const Index end = a < b ? edges.end_to_leave_out(a, b) : no_index; end != no_index)
          ends.push_back(end);
  return ends;
}
} // namespace

std::vector<bool> find_points_against_interfaces(const Delaunay &delaunay, const std::vector<bool> &is_inside,
                                                 const Cloud &cloud)
{
  std::vector<bool> is_against(cloud.points.size());
  if (cloud.regions.size() < 2)
    return is_against;
  PointRegions points = regions_of_points(cloud);
  CellRegions cells = find_cell_regions(delaunay, is_inside, points);
  std::vector<Index> ends = find_crossing_ends(delaunay, cloud, points, cells);
  for (unsigned int round = 0; round < most_clearing_rounds && !ends.empty(); ++round)
  {
    std::vector<Index> kept;
    for (Index i = 0; i < is_against.size(); ++i)
      if (!is_against[i])
        kept.push_back(i);
    for (const Index end : ends)
      is_against[kept[end]] = true;

    const Cloud rest = without_points(cloud, is_against);
    const Delaunay cleared(rest);
    points = regions_of_points(rest);
    cells = find_cell_regions(cleared, carve_body(cleared, rest), points);
    ends = find_crossing_ends(cleared, rest, points, cells);
  }
  return cells.has_interfaces() ? is_against : std::vector<bool>(is_against.size());
}

void add_interface_bulges(const Delaunay &delaunay, const Cloud &cloud, const CellRegions &regions,
                          std::unordered_map<std::uint64_t, Tensor<1, 3>> &bulges)
{
  std::map<std::array<Index, 2>, std::vector<Delaunay::Face>> interfaces;
  for (Index cell = 0; cell < regions.of_cell.size(); ++cell)
    for (unsigned int a = 0; a <= cloud.dim && regions.of_cell[cell] != no_index; ++a)
      if (const Index beyond = regions.of_cell[delaunay.cells[cell].neighbours[a]];
          beyond != no_index && regions.of_cell[cell] < beyond)
        interfaces[{regions.of_cell[cell], beyond}].push_back(delaunay.face(cell, a));
  // The arc along the rim of an interface follows both it and the surface, so it replaces the surface's own.
  for (const auto &[sides, faces] : interfaces)
    for (const auto &[edge, bulge] : find_bulges(cloud, faces))
      bulges[edge] = bulge;
}
} // namespace dmlpg::internal
