#include "mesh_input/cloud/carve.h"

#include "mesh_input/cloud/sides.h"
#include "mesh_input/cloud/walls.h"

#include <algorithm>
#include <cmath>

namespace dmlpg::internal
{
namespace
{
// In units of the typical radius nearby. On a square lattice, the cell that cuts a re-entrant corner has the
// radius 1 and the edge 2, like every other. The next cell out has 2.2 and 3.2.
constexpr double large_radius = 1.8;
constexpr double wide_edge = 2.6;
constexpr double hole_radius = 2.5;

constexpr double cosine_of_sliver = 0.87; // Between two faces of a cell that lies flat on the surface.

class Carver
{
public:
  Carver(const Delaunay &delaunay, const Cloud &cloud)
      : delaunay(delaunay),
        cloud(cloud),
        walls(cloud),
        n_cells(delaunay.cells.size()),
        is_inside(n_cells, true)
  {
    measure_cells();
  }

  std::vector<bool> carve()
  {
    flood_outside();
    if (cloud.dim == 3)
      peel_slivers();
    drop_crumbs();
    return std::move(is_inside);
  }

private:
  /** The typical radius at each cell: the smallest at each vertex, smoothed, times the median ratio to that.
   */
  void measure_cells()
  {
    std::vector<Index> near_cells;
    std::vector<double> logarithms(cloud.points.size(), HUGE_VAL);
    for (Index cell = 0; cell < n_cells; ++cell)
      if (!delaunay.is_far(cell))
      {
        near_cells.push_back(cell);
        for (const Index vertex : delaunay.vertices(cell))
          logarithms[vertex] = std::min(logarithms[vertex], std::log(delaunay.cells[cell].radius));
      }
    const auto mean_at = [&](const Index cell)
    {
      double sum = 0;
      for (const Index vertex : delaunay.vertices(cell))
        sum += logarithms[vertex];
      return sum / (cloud.dim + 1);
    };
    std::vector<double> sums = logarithms, counts(sums.size(), 1);
    for (const Index cell : near_cells)
      for (const Index vertex : delaunay.vertices(cell))
      {
        sums[vertex] += mean_at(cell);
        ++counts[vertex];
      }
    std::ranges::transform(sums, counts, logarithms.begin(), std::divides());

    std::vector<double> ratios;
    typical_radii.resize(n_cells);
    for (const Index cell : near_cells)
    {
      typical_radii[cell] = std::exp(mean_at(cell));
      ratios.push_back(delaunay.cells[cell].radius / typical_radii[cell]);
    }
    if (ratios.empty())
      return;
    std::ranges::sort(ratios);
    for (double &radius : typical_radii)
      radius *= ratios[ratios.size() / 2];
    disorder = ratios[ratios.size() * 3 / 4] / ratios[ratios.size() / 4];
  }

  /** A cell behind a wall may have a large ball too, but that lies beyond the wall, and so does its center.
   */
  bool may_lie_behind_wall(const Index cell) const
  {
    const auto is_on_wall = [&](const Index vertex) { return walls.has_point(vertex); };
    if (std::ranges::all_of(delaunay.vertices(cell), is_on_wall) ||
        std::ranges::none_of(delaunay.vertices(cell), is_on_wall))
      return false;
    for (unsigned int a = 0; a <= cloud.dim; ++a)
      if (const Delaunay::Face face = delaunay.face(cell, a);
          face.normal * (delaunay.cells[cell].center - delaunay.points[face.vertices[0]]) > 0)
        return true;
    return false;
  }

  /** Whether the neighbour `from` lies beyond a face of the surface, and the cell has an inner point. */
  bool is_behind_wall(const Index cell, const Index from) const
  {
    const std::array<Index, 4> &neighbours = delaunay.cells[cell].neighbours;
    const unsigned int a = std::ranges::find(neighbours, from) - neighbours.begin();
    return !walls.has_point(delaunay.vertices(cell)[a]) && walls.has_face(delaunay.face(cell, a));
  }

  /** Random points leave larger gaps by chance than a lattice does. */
  bool is_in_hole(const Index cell) const
  {
    return delaunay.cells[cell].radius > hole_radius * disorder * disorder * typical_radii[cell] &&
           !may_lie_behind_wall(cell);
  }

  void flood_outside()
  {
    const bool cloud_has_normals = std::ranges::any_of(cloud.normals, [](const auto &normal)
                                                       { return normal != std::array<double, 3>{}; });
    const std::vector<bool> is_outside = outside_by_normals(delaunay, cloud);
    std::vector<Index> front;
    for (Index cell = 0; cell < n_cells; ++cell)
      if (is_outside[cell] || (!cloud_has_normals && is_in_hole(cell)))
      {
        is_inside[cell] = false;
        front.push_back(cell);
      }
    while (!front.empty())
    {
      const Index from = front.back();
      front.pop_back();
      for (unsigned int a = 0; a <= cloud.dim; ++a)
        if (const Index cell = delaunay.cells[from].neighbours[a];
            cell != no_index && is_inside[cell] && outwardness(delaunay, cloud, cell) >= 0 &&
            delaunay.cells[cell].radius > large_radius * typical_radii[cell] &&
            delaunay.longest_edge(delaunay.face(from, a)) > wide_edge * typical_radii[cell] &&
            !is_behind_wall(cell, from))
        {
          is_inside[cell] = false;
          front.push_back(cell);
        }
    }
  }

  /** Removing such a cell only turns the diagonal of a quadrilateral of the surface. */
  bool is_surface_sliver(const Index cell) const
  {
    std::vector<Tensor<1, 3>> outer, inner;
    for (unsigned int a = 0; a < 4; ++a)
      (is_inside[delaunay.cells[cell].neighbours[a]] ? inner : outer)
          .push_back(delaunay.face(cell, a).normal);
    return outer.size() == 2 && outer[0] * outer[1] > cosine_of_sliver &&
           inner[0] * inner[1] > cosine_of_sliver;
  }

  void peel_slivers()
  {
    for (bool has_peeled = true; has_peeled;)
    {
      has_peeled = false;
      for (Index cell = 0; cell < n_cells; ++cell)
        if (is_inside[cell] &&
            !std::ranges::all_of(delaunay.cells[cell].neighbours,
                                 [&](const Index n) { return is_inside[n]; }) &&
            is_surface_sliver(cell))
        {
          is_inside[cell] = false;
          has_peeled = true;
        }
    }
  }

  /** Those that share faces. */
  std::vector<std::vector<Index>> find_parts() const
  {
    std::vector<std::vector<Index>> parts;
    std::vector<bool> is_left = is_inside;
    for (Index first = 0; first < n_cells; ++first)
      if (is_left[first])
      {
        std::vector<Index> &part = parts.emplace_back(1, first);
        is_left[first] = false;
        for (std::size_t i = 0; i < part.size(); ++i)
          for (unsigned int a = 0; a <= cloud.dim; ++a)
            if (const Index cell = delaunay.cells[part[i]].neighbours[a]; is_left[cell])
            {
              is_left[cell] = false;
              part.push_back(cell);
            }
      }
    return parts;
  }

  /** Removes the parts that only hang on the vertices of larger ones. */
  void drop_crumbs()
  {
    std::vector<std::vector<Index>> parts = find_parts();
    std::ranges::stable_sort(parts, std::greater(), [](const auto &part) { return part.size(); });
    std::vector<bool> is_used(cloud.points.size());
    for (const std::vector<Index> &part : parts)
    {
      bool has_own_vertex = false;
      for (const Index cell : part)
        for (const Index vertex : delaunay.vertices(cell))
          if (!is_used[vertex])
            is_used[vertex] = has_own_vertex = true;
      for (const Index cell : part)
        is_inside[cell] = has_own_vertex;
    }
  }

  const Delaunay &delaunay;
  const Cloud &cloud;
  Walls walls;
  Index n_cells;
  std::vector<bool> is_inside;
  std::vector<double> typical_radii;
  double disorder = 1; // The upper quartile of the radii, in typical ones, over the lower.
};
} // namespace

std::vector<bool> carve_body(const Delaunay &delaunay, const Cloud &cloud)
{
  return Carver(delaunay, cloud).carve();
}

std::vector<Delaunay::Face> surface_of(const Delaunay &delaunay, const std::vector<bool> &is_inside)
{
  std::vector<Delaunay::Face> faces;
  for (Index cell = 0; cell < is_inside.size(); ++cell)
    for (unsigned int a = 0; a <= delaunay.dim; ++a)
      if (is_inside[cell] && !is_inside[delaunay.cells[cell].neighbours[a]])
        faces.push_back(delaunay.face(cell, a));
  return faces;
}
} // namespace dmlpg::internal
