#include "mesh_input/cloud/interfaces.h"

#include "mesh/point_tree.h"
#include "mesh_input/cloud/carve.h"
#include "mesh_input/cloud/clear_walls.h"
#include "mesh_input/cloud/curved_edges.h"
#include "mesh_input/cloud/walls.h"

#include <algorithm>
#include <optional>

namespace dmlpg::internal
{
namespace
{
/** Each round takes the points that are in the way now, which may bring others into the way. */
constexpr unsigned int most_clearing_rounds = 12;

/** The faces between each pair of regions, with their normals towards the second. */
std::map<std::array<Index, 2>, std::vector<Delaunay::Face>> faces_of_interfaces(const Delaunay &delaunay,
                                                                                const CellRegions &regions)
{
  std::map<std::array<Index, 2>, std::vector<Delaunay::Face>> interfaces;
  for (Index cell = 0; cell < regions.of_cell.size(); ++cell)
    for (unsigned int a = 0; a <= delaunay.dim && regions.of_cell[cell] != no_index; ++a)
      if (const Index beyond = regions.of_cell[delaunay.cells[cell].neighbours[a]];
          beyond != no_index && regions.of_cell[cell] < beyond)
        interfaces[{regions.of_cell[cell], beyond}].push_back(delaunay.face(cell, a));
  return interfaces;
}

/** Finds the points that keep the Delaunay cells of a cloud from following its interfaces. */
class InterfaceObstacles
{
public:
  InterfaceObstacles(const Delaunay &delaunay, const std::vector<bool> &is_inside, const Cloud &cloud)
      : cloud(cloud), regions(regions_of_points(cloud)), walls(cloud), tree(cloud.points)
  {
    const CellRegions cells = find_cell_regions(delaunay, is_inside, regions);
    has_interfaces = cells.has_interfaces();
    sharpness = cells.sharpness;
    if (cells.n_interface_points == 0)
      return;
    for (const Index cell : cells.crossing)
      for (const Index a : delaunay.vertices(cell))
        for (const Index b : delaunay.vertices(cell))
          if (a < b && std::ranges::find_first_of(regions[a], regions[b]) == regions[a].end())
            add_nearer_end(a, b);
    // Cells that cross an interface make it rough too, so they go first.
    if (!points.empty() || (!has_interfaces && !cells.crossing.empty()))
      return;
    for (const auto &[corner, region] : cells.unreached)
      add_nearest_inner_point(corner);
    for (const RoughEdge &edge : find_rough_interfaces(delaunay, cloud, cells))
      add_inner_points_between(edge.apexes[0], edge.apexes[1]);
    add_suspects(delaunay, cells);
  }

  std::vector<Index> points;
  std::set<Index> suspects; // They are in the way if the interfaces are less sharp without them.
  bool has_interfaces = false;
  double sharpness = 0;

private:
  static constexpr double far = std::numeric_limits<double>::infinity();

  /** Those within about two and a half spacings. */
  std::vector<PointTree::Neighbour> neighbours(const Point<3> &x) const
  {
    return tree.nearest({x[0], x[1], x[2]}, cloud.dim == 2 ? 24 : 60);
  }

  bool is_inner(const Index point) const { return regions[point].size() == 1 && !walls.has_point(point); }

  /** The surface gives up a point only for an edge that runs on it, and never one of a named crease. */
  bool can_spare(const Index point, const Index other) const
  {
    const auto n_names = [&](const Index i) { return walls.shared_names(std::array{i}).size(); };
    return is_inner(point) ||
           (regions[point].size() == 1 && walls.has_point(other) && n_names(point) <= n_names(other));
  }

  /** From the middle of the nearest face. It is far unless the point's neighbours make one. */
  double distance_from_interface(const Index point) const
  {
    const Point<3> x = to_point(cloud.points[point]);
    Point<3> middle;
    unsigned int count = 0;
    for (const PointTree::Neighbour &near : neighbours(x))
      if (regions[near.point].size() > 1)
      {
        middle += to_point(cloud.points[near.point]) / double(cloud.dim);
        if (++count == cloud.dim)
          return middle.distance(x);
      }
    return far;
  }

  void add_nearer_end(const Index a, const Index b)
  {
    const double from_a = can_spare(a, b) ? distance_from_interface(a) : far;
    const double from_b = can_spare(b, a) ? distance_from_interface(b) : far;
    if (std::min(from_a, from_b) < far)
      points.push_back(from_a <= from_b ? a : b);
  }

  /** If it is nearer than the corner's neighbours on the interface. */
  void add_nearest_inner_point(const Index corner)
  {
    unsigned int n_on_interface = 0;
    for (const PointTree::Neighbour &near : neighbours(to_point(cloud.points[corner])))
      if (regions[near.point].size() > 1)
        ++n_on_interface;
      else if (is_inner(near.point) && n_on_interface > 0 && n_on_interface <= cloud.dim)
        return points.push_back(near.point);
  }

  /** Two points are joined by an edge if the ball between them is empty. */
  void add_inner_points_between(const Index a, const Index b)
  {
    const Point<3> start = to_point(cloud.points[a]), middle = (start + to_point(cloud.points[b])) / 2;
    for (const PointTree::Neighbour &near : neighbours(middle))
      if (near.distance < middle.distance(start) && is_inner(near.point))
        points.push_back(near.point);
  }

  /** A point close to a thin layer may have cells that reach to its far side. The rim of that hole is sharp.
   */
  void add_suspects(const Delaunay &delaunay, const CellRegions &cells)
  {
    std::map<Index, std::set<Index>> sharp_neighbours;
    for (Index cell = 0; cell < cells.of_cell.size() && !cells.sharp_points.empty(); ++cell)
      if (cells.of_cell[cell] != no_index)
        for (const Index a : delaunay.vertices(cell))
          for (const Index b : delaunay.vertices(cell))
            if (cells.sharp_points.contains(b) && is_inner(a))
              sharp_neighbours[a].insert(b);
    for (const auto &[point, ends] : sharp_neighbours)
      for (const Index a : ends)
        for (const Index b : ends)
          if ((delaunay.points[a] - delaunay.points[point]) * (delaunay.points[b] - delaunay.points[point]) <
              0)
            suspects.insert(point);
  }

  const Cloud &cloud;
  PointRegions regions;
  Walls walls;
  PointTree tree;
};
} // namespace

std::vector<bool> find_points_against_interfaces(const Delaunay &delaunay, const std::vector<bool> &is_inside,
                                                 const Cloud &cloud)
{
  std::vector<bool> is_against(cloud.points.size());
  if (cloud.regions.size() < 2)
    return is_against;
  Cloud rest; // The obstacles refer to it.
  std::optional<InterfaceObstacles> obstacles(std::in_place, delaunay, is_inside, cloud);
  for (unsigned int round = 0; round < most_clearing_rounds; ++round)
  {
    const bool is_trial = obstacles->points.empty();
    if (is_trial)
      obstacles->points.assign(obstacles->suspects.begin(), obstacles->suspects.end());
    if (obstacles->points.empty())
      break;
    std::vector<bool> before = is_against;
    const double sharpness_to_beat = (1 - 1e-6) * obstacles->sharpness;
    const bool may_go_back = is_trial && obstacles->has_interfaces;

    std::vector<Index> kept;
    for (Index i = 0; i < is_against.size(); ++i)
      if (!is_against[i])
        kept.push_back(i);
    for (const Index point : obstacles->points)
      is_against[kept[point]] = true;

    rest = without_points(cloud, is_against);
    const Delaunay cleared(rest);
    obstacles.emplace(cleared, carve_body(cleared, rest), rest);
    if (may_go_back && obstacles->sharpness >= sharpness_to_beat)
      return before;
  }
  return obstacles->has_interfaces ? is_against : std::vector<bool>(is_against.size());
}

std::vector<RoughEdge> find_rough_interfaces(const Delaunay &delaunay, const Cloud &cloud,
                                             const CellRegions &regions)
{
  std::vector<RoughEdge> edges;
  if (regions.has_interfaces())
    for (const auto &[sides, faces] : faces_of_interfaces(delaunay, regions))
      std::ranges::copy(cloud.dim == 2 ? find_gaps(cloud, faces) : find_rough_edges(cloud, faces),
                        std::back_inserter(edges));
  return edges;
}

void add_interface_bulges(const Delaunay &delaunay, const Cloud &cloud, const CellRegions &regions,
                          std::unordered_map<std::uint64_t, Tensor<1, 3>> &bulges)
{
  // The arc along the rim of an interface follows both it and the surface, so it replaces the surface's own.
  for (const auto &[sides, faces] : faces_of_interfaces(delaunay, regions))
    for (const auto &[edge, bulge] : find_bulges(cloud, faces))
      bulges[edge] = bulge;
}
} // namespace dmlpg::internal
