#include "mesh_input/cloud/cell_regions.h"

#include "mesh/mesh_topology.h"
#include "mesh/point_tree.h"

#include <map>

namespace dmlpg::internal
{
namespace
{
/** A sweep moves the interface by a cell, and few cells in a row have all their vertices on it. */
constexpr unsigned int most_region_sweeps = 20;

/** Both sides of an interface count, so this is a turn by 40°. */
constexpr double sharp_bending = 1.4;

using Hinge = std::pair<Index, Index>;

class RegionChooser
{
public:
  RegionChooser(const Delaunay &delaunay, const std::vector<bool> &is_inside, const PointRegions &points)
      : delaunay(delaunay), points(points), cells_of_point(points.size())
  {
    found.of_cell.assign(is_inside.size(), no_index);
    for (Index cell = 0; cell < is_inside.size(); ++cell)
      if (is_inside[cell])
        add_cell(cell);
  }

  CellRegions choose()
  {
    // All at once, so that the order of the cells does not matter.
    std::vector<Index> guesses;
    guesses.reserve(open_cells.size());
    for (const Index cell : open_cells)
      guesses.push_back(first_guess(cell));
    for (std::size_t k = 0; k < open_cells.size(); ++k)
      found.of_cell[open_cells[k]] = guesses[k];
    for (unsigned int sweep = 0; sweep < most_region_sweeps && improve();)
      ++sweep;

    for (Index point = 0; point < points.size(); ++point)
      if (!cells_of_point[point].empty())
      {
        found.n_interface_points += points[point].size() > 1 ? 1 : 0;
        for (const Index region : points[point])
          if (!touches(point, region))
            found.unreached.push_back({point, region});
        if (points[point].size() > 1)
          add_sharp_hinges(point);
      }
    return std::move(found);
  }

private:
  std::vector<Index> shared_regions(const Index cell) const
  {
    std::vector<Index> shared = points[delaunay.vertices(cell)[0]];
    for (const Index vertex : delaunay.vertices(cell))
      std::erase_if(shared,
                    [&](const Index region) { return std::ranges::count(points[vertex], region) == 0; });
    return shared;
  }

  Index commonest_region(const Index cell) const
  {
    std::map<Index, unsigned int> votes;
    for (const Index vertex : delaunay.vertices(cell))
      for (const Index region : points[vertex])
        ++votes[region];
    return std::ranges::max_element(votes, {}, [](const auto &vote) { return vote.second; })->first;
  }

  void add_cell(const Index cell)
  {
    for (const Index vertex : delaunay.vertices(cell))
      cells_of_point[vertex].push_back(cell);
    const std::vector<Index> shared = shared_regions(cell);
    if (shared.size() > 1)
      return open_cells.push_back(cell);
    found.of_cell[cell] = shared.empty() ? commonest_region(cell) : shared[0];
    if (shared.empty())
      found.crossing.push_back(cell);
  }

  bool touches(const Index point, const Index region) const
  {
    return std::ranges::any_of(cells_of_point[point],
                               [&](const Index cell) { return found.of_cell[cell] == region; });
  }

  /** The region that most vertices lack, as at a corner or in a thin layer. Else that of most neighbours. */
  Index first_guess(const Index cell) const
  {
    const auto merit = [&](const Index region)
    {
      std::array<unsigned int, 2> counts{};
      for (unsigned int a = 0; a <= delaunay.dim; ++a)
      {
        counts[0] += touches(delaunay.vertices(cell)[a], region) ? 0 : 1;
        counts[1] += found.of_cell[delaunay.cells[cell].neighbours[a]] == region ? 1 : 0;
      }
      return counts;
    };
    return std::ranges::max(shared_regions(cell), {}, merit);
  }

  /** At the edge from a to b. In 2D, where the two are one vertex, that edge is normal to the plane. */
  double dihedral_angle(const Index cell, const Index a, const Index b) const
  {
    const Tensor<1, 3> edge = a == b ? Point<3>::unit_vector(2) : delaunay.points[b] - delaunay.points[a];
    std::array<Tensor<1, 3>, 2> normals;
    unsigned int count = 0;
    for (const Index vertex : delaunay.vertices(cell))
      if (vertex != a && vertex != b)
        normals[count++] = cross_product_3d(edge, delaunay.points[vertex] - delaunay.points[a]);
    return std::atan2(cross_product_3d(normals[0], normals[1]).norm(), normals[0] * normals[1]);
  }

  /** The edges of cells, or in 2D their vertices, about which an interface may turn. */
  std::set<Hinge> hinges_of(const std::span<const Index> cells) const
  {
    std::set<Hinge> hinges;
    for (const Index cell : cells)
      for (const Index a : delaunay.vertices(cell))
        for (const Index b : delaunay.vertices(cell))
          if ((delaunay.dim == 3 ? a < b : a == b) && points[a].size() > 1 && points[b].size() > 1)
            hinges.emplace(a, b);
    return hinges;
  }

  double length(const Index a, const Index b) const
  {
    return a == b ? 1 : delaunay.points[a].distance(delaunay.points[b]);
  }

  /** The angle by which the regions around a hinge miss an even split. */
  double bending(const Index a, const Index b) const
  {
    std::map<Index, double> angles;
    double total = 0;
    for (const Index cell : cells_of_point[a])
      if (std::ranges::count(delaunay.vertices(cell), b) > 0)
      {
        const double angle = dihedral_angle(cell, a, b);
        angles[found.of_cell[cell]] += angle;
        total += angle;
      }
    double sum = 0;
    for (const auto &[region, angle] : angles)
      sum += std::abs(total / 2 - angle);
    return angles.size() > 1 ? sum : 0;
  }

  void add_sharp_hinges(const Index point)
  {
    for (const auto &[a, b] : hinges_of(cells_of_point[point]))
      if (const double angle = a == point ? bending(a, b) : 0; angle > sharp_bending)
      {
        found.sharpness += angle * length(a, b);
        found.sharp_points.insert({a, b});
      }
  }

  /** Around some cells: the regions that their vertices do not touch, and the bending at their hinges. */
  std::pair<unsigned int, double> faults(const std::vector<Index> &cells) const
  {
    std::set<Index> vertices;
    for (const Index cell : cells)
      vertices.insert(delaunay.vertices(cell).begin(), delaunay.vertices(cell).end());
    std::pair<unsigned int, double> sum;
    for (const Index a : vertices)
      for (const Index region : points[a])
        sum.first += touches(a, region) ? 0 : 1;
    for (const auto &[a, b] : hinges_of(cells))
      sum.second += bending(a, b) * length(a, b);
    return sum;
  }

  /** Gives cells of one region, which share the same ones, the best of those. Returns whether it is another.
   */
  bool choose_side(const std::vector<Index> &cells)
  {
    const auto put_in = [&](const Index region)
    {
      for (const Index cell : cells)
        found.of_cell[cell] = region;
    };
    const Index old = found.of_cell[cells[0]];
    Index best = old;
    std::pair<unsigned int, double> least = faults(cells);
    for (const Index region : shared_regions(cells[0]))
      if (region != old)
      {
        put_in(region);
        if (const std::pair<unsigned int, double> others = faults(cells); others < least)
          std::tie(least, best) = std::pair(others, region);
      }
    put_in(best);
    return best != old;
  }

  /** Returns whether any cell changed sides. A plug in a layer gains nothing from one cell, so it goes whole.
   */
  bool improve()
  {
    bool has_changed = false;
    for (const Index cell : open_cells)
      has_changed = choose_side({cell}) || has_changed;

    std::set<Index> rest(open_cells.begin(), open_cells.end());
    while (!rest.empty())
    {
      std::vector<Index> plug{rest.extract(rest.begin()).value()};
      for (std::size_t k = 0; k < plug.size(); ++k)
        for (unsigned int a = 0; a <= delaunay.dim; ++a)
          if (const Index next = delaunay.cells[plug[k]].neighbours[a];
              rest.contains(next) && found.of_cell[next] == found.of_cell[plug[0]] &&
              shared_regions(next) == shared_regions(plug[0]))
            plug.push_back(rest.extract(next).value());
      has_changed = (plug.size() > 1 && choose_side(plug)) || has_changed;
    }
    return has_changed;
  }

  const Delaunay &delaunay;
  const PointRegions &points;
  std::vector<std::vector<Index>> cells_of_point;
  std::vector<Index> open_cells; // Their vertices share several regions.
  CellRegions found;
};
} // namespace

PointRegions regions_of_points(const Cloud &cloud)
{
  PointRegions points(cloud.points.size());
  Index region = 0;
  for (const auto &[name, members] : cloud.regions)
  {
    for (const Index member : members)
      if (points[member].empty() || points[member].back() != region)
        points[member].push_back(region);
    ++region;
  }
  if (std::ranges::none_of(points, [](const auto &regions) { return regions.empty(); }))
    return points;

  PointTree tree;
  std::vector<Index> regions_in_tree;
  for (Index i = 0; i < points.size(); ++i)
    if (points[i].size() == 1)
    {
      tree.insert(cloud.points[i]);
      regions_in_tree.push_back(points[i][0]);
    }
  for (Index i = 0; i < points.size(); ++i)
    if (points[i].empty())
      points[i] = {regions_in_tree.empty() ? 0 : regions_in_tree[tree.nearest(cloud.points[i], 1)[0].point]};
  return points;
}

CellRegions find_cell_regions(const Delaunay &delaunay, const std::vector<bool> &is_inside,
                              const PointRegions &points)
{
  return RegionChooser(delaunay, is_inside, points).choose();
}
} // namespace dmlpg::internal
