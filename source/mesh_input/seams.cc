#include "mesh_input/seams.h"

#include "mesh/mesh_topology.h"
#include "mesh/point_tree.h"
#include "mesh_input/element_mesh.h"

#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <fmt/format.h>

#include <map>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
constexpr double seam_width = 1e-4; // Of a cell. A wider gap is meant to be one.
constexpr std::size_t most_seam_warnings = 5;
constexpr std::string_view of_one_seam = "touch or overlap near",
                           of_more_seams = "more pair(s) of parts touch in that way.";

/** For each cell, the first cell of those that hang together with it through shared vertices. */
std::vector<Index> find_parts_of_cells(const Graph &cells_of_vertex, const MeshData &mesh)
{
  std::vector<Index> parts(mesh.n_cells(), no_index), front;
  std::vector<bool> is_passed(mesh.points.size());
  for (Index first = 0; first < parts.size(); ++first)
  {
    if (parts[first] == no_index)
      front.push_back(parts[first] = first);
    while (!front.empty())
    {
      const Index from = front.back();
      front.pop_back();
      for (const Index vertex : cell_points(mesh, from).first(mesh.vertices_per_cell()))
      {
        if (is_passed[vertex])
          continue;
        is_passed[vertex] = true;
        for (const Index cell : cells_of_vertex[vertex])
          if (parts[cell] == no_index)
          {
            parts[cell] = first;
            front.push_back(cell);
          }
      }
    }
  }
  return parts;
}

/** The maps of the cells from the reference cell, and their inverses. */
template <int dim>
class CellMaps
{
public:
  explicit CellMaps(const MeshData &mesh) : mesh(mesh) {}

  /** Points of a face, moved out of the cell by the width of a seam: its middle, then one near each vertex.
   */
  std::vector<Point<dim>> points_beyond(const VertexMask face) const
  {
    std::vector<Point<dim>> corners;
    for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
      if (((face >> a) & 1U) != 0)
        corners.push_back(shapes.support_points()[a]);
    const Point<dim> middle =
        std::accumulate(corners.begin(), corners.end(), Point<dim>()) / double(corners.size());
    const Tensor<1, dim> out = seam_width * (middle - center) / middle.distance(center);
    std::vector<Point<dim>> points = {middle + out};
    for (const Point<dim> &corner : corners)
      points.push_back(middle + 0.9 * (corner - middle) + out);
    return points;
  }

  /** Whether the cell holds the point, by Newton's method from the cell's middle. */
  bool holds(const Index cell, const Point<dim> &point) const
  {
    constexpr unsigned int most_steps = 10;
    const std::span<const Index> points = cell_points(mesh, cell);
    Point<dim> reference = center;
    for (unsigned int step = 0; step < most_steps; ++step)
    {
      std::optional<ShapeTable<dim>> own_table;
      const ShapeTable<dim> &table =
          step == 0 ? at_center : own_table.emplace(shapes, std::span(&reference, 1));
      const Tensor<2, dim> jacobian = map_jacobian<dim>(mesh, points, table, 0);
      if (!(determinant(jacobian) > 0))
        return false;
      const Tensor<1, dim> change =
          invert(jacobian) * (point - interpolate_point<dim>(mesh, points, table, 0));
      reference += change;
      if (change.norm() < seam_width / 100 || (mesh.is_simplex && mesh.geometry_degree == 1))
        return depth(reference) > 0;
      if (depth(reference) < -change.norm() / 4) // The steps that remain are far shorter than this one.
        return false;
    }
    return false;
  }

  const MeshData &mesh;
  const LagrangeShapes<dim> &shapes = LagrangeShapes<dim>::get(mesh.is_simplex, mesh.geometry_degree);

private:
  /** Positive inside the reference cell. */
  double depth(const Point<dim> &reference) const
  {
    double least = 1, sum = 0;
    for (unsigned int d = 0; d < dim; ++d)
    {
      least = std::min({least, reference[d], 1 - reference[d]});
      sum += reference[d];
    }
    return mesh.is_simplex ? std::min(least, 1 - sum) : least;
  }

  Point<dim> center =
      std::accumulate(shapes.support_points().begin(), shapes.support_points().end(), Point<dim>()) /
      double(shapes.size());
  ShapeTable<dim> at_center{shapes, {&center, 1}};
};

/** Finds the places where one cell touches another, and keeps one for each pair of parts or regions. */
template <int dim>
class SeamFinder
{
public:
  SeamFinder(const std::vector<Entity> &outer_faces, const Graph &cells_of_vertex, MeshData &mesh)
      : outer_faces(outer_faces),
        cells_of_vertex(cells_of_vertex),
        mesh(mesh),
        parts(find_parts_of_cells(cells_of_vertex, mesh)),
        regions(smallest_regions(mesh.regions, mesh.n_cells()))
  {
  }

  /** Parts that meet only in an edge or a point show in this way alone. */
  void find_doubled_vertices()
  {
    std::vector<Index> vertices;
    std::vector<PointTree::Coordinates> places;
    std::vector<double> sizes;
    std::vector<bool> is_listed(mesh.points.size());
    for (const Entity &face : outer_faces)
    {
      const std::vector<Index> own = entity_vertices(mesh, face);
      for (const Index vertex : own)
        if (!is_listed[vertex])
        {
          is_listed[vertex] = true;
          vertices.push_back(vertex);
          places.push_back(mesh.points[vertex]);
          sizes.push_back(mesh_point<dim>(mesh, own[0]).distance(mesh_point<dim>(mesh, own[1])));
        }
    }
    const PointTree tree(places);
    for (Index i = 0; i < vertices.size(); ++i)
      for (const PointTree::Neighbour &neighbour : tree.nearest(places[i], 2))
        if (neighbour.distance < seam_width * sizes[i] &&
            !share_a_cell(vertices[i], vertices[neighbour.point]))
          add(cells_of_vertex[vertices[i]][0], cells_of_vertex[vertices[neighbour.point]][0],
              mesh_point<dim>(mesh, vertices[i]));
  }

  /** A point just beyond an outer face is in no cell, unless one touches or overlaps there. */
  void find_covered_faces()
  {
    using TreePoint = boost::geometry::model::point<double, 3, boost::geometry::cs::cartesian>;
    using Probe = std::pair<TreePoint, Index>;
    const CellMaps<dim> maps(mesh);
    const bool has_parts = std::ranges::any_of(parts, [](const Index part) { return part != 0; });
    std::map<VertexMask, ShapeTable<dim>> tables;
    for (const VertexMask face : reference_entities<dim>(mesh.is_simplex, dim - 1))
      tables.try_emplace(face, maps.shapes, maps.points_beyond(face));

    std::vector<Probe> probes;
    std::vector<std::pair<Point<dim>, Index>> places; // Of each probe, with its cell.
    std::vector<bool> is_searched(mesh.n_cells(), has_parts);
    for (const Entity &face : outer_faces)
    {
      is_searched[face.cell] = true;
      for (int q = 0; q <= (has_parts ? std::popcount(face.vertices) : 0); ++q)
      {
        const Point<dim> point =
            interpolate_point<dim>(mesh, cell_points(mesh, face.cell), tables.at(face.vertices), q);
        const std::array<double, 3> x = to_coordinates<dim>(point);
        probes.emplace_back(TreePoint(x[0], x[1], x[2]), places.size());
        places.emplace_back(point, face.cell);
      }
    }
    const boost::geometry::index::rtree<Probe, boost::geometry::index::linear<16>> tree(probes);

    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    {
      if (!is_searched[cell])
        continue;
      const auto [low, high] = box_of(cell);
      const boost::geometry::model::box<TreePoint> box({low[0], low[1], low[2]}, {high[0], high[1], high[2]});
      probes.clear();
      tree.query(boost::geometry::index::intersects(box), std::back_inserter(probes));
      for (const Probe &probe : probes)
        if (const auto &[point, owner] = places[probe.second];
            owner != cell && !seams.contains(key_of(owner, cell)) && maps.holds(cell, point))
          add(owner, cell, point);
    }
  }

  void report() const
  {
    const std::string cure = "If they should be joined, add a Tie or a Contact, or mesh the parts together "
                             "(in Gmsh, with Coherence or BooleanFragments).";
    std::size_t n_warnings = 0;
    std::optional<Point<dim>> crack;
    for (const auto &[key, place] : seams)
      if (key.first == key.second)
        crack = place;
      else if (n_warnings++ < most_seam_warnings)
        mesh.warnings.push_back(fmt::format("{} and {} {} {} without sharing their nodes, "
                                            "so nothing passes between them there. {}",
                                            name_of(key.first, key.second), name_of(key.second, key.first),
                                            of_one_seam, describe<dim>(place), cure));
    if (n_warnings > most_seam_warnings)
      mesh.warnings.push_back(fmt::format("{} {}", n_warnings - most_seam_warnings, of_more_seams));
    if (crack)
      mesh.notices.push_back(
          fmt::format("cells touch at {} without sharing their nodes, so they act as a crack. {}",
                      describe<dim>(*crack), cure));
  }

private:
  using Side = std::pair<Index, Index>; // A part, and the smallest region that has the cell.

  std::pair<Side, Side> key_of(const Index a, const Index b) const
  {
    const Side first{parts[a], regions[a]}, second{parts[b], regions[b]};
    return {std::min(first, second), std::max(first, second)};
  }

  /** The ends of a very short edge are no doubled vertex. */
  bool share_a_cell(const Index a, const Index b) const
  {
    return std::ranges::find_first_of(cells_of_vertex[a], cells_of_vertex[b]) != cells_of_vertex[a].end();
  }

  void add(const Index a, const Index b, const Point<dim> &place) { seams.try_emplace(key_of(a, b), place); }

  std::pair<std::array<double, 3>, std::array<double, 3>> box_of(const Index cell) const
  {
    std::array<double, 3> low = mesh.points[cell_points(mesh, cell)[0]], high = low;
    for (const Index point : cell_points(mesh, cell))
      for (unsigned int d = 0; d < dim; ++d)
      {
        low[d] = std::min(low[d], mesh.points[point][d]);
        high[d] = std::max(high[d], mesh.points[point][d]);
      }
    return {low, high};
  }

  std::string name_of(const Side &side, const Side &other) const
  {
    if (side.second != no_index && side.second != other.second)
      return "the region " + quote_label(mesh.regions[side.second].label);
    Point<dim> sum;
    double count = 0;
    for (Index cell = 0; cell < parts.size(); ++cell)
      if (Side(parts[cell], regions[cell]) == side)
        for (const Index vertex : cell_points(mesh, cell).first(mesh.vertices_per_cell()))
        {
          sum += mesh_point<dim>(mesh, vertex);
          ++count;
        }
    return "the part around " + describe<dim>(sum / count);
  }

  const std::vector<Entity> &outer_faces;
  const Graph &cells_of_vertex;
  MeshData &mesh;
  std::vector<Index> parts;
  std::vector<Index> regions;
  std::map<std::pair<Side, Side>, Point<dim>> seams;
};
} // namespace

template <int dim>
void check_open_seams(const std::vector<Entity> &outer_faces, const Graph &cells_of_vertex, MeshData &mesh)
{
  refuse_hanging_nodes<dim>(outer_faces, cells_of_vertex, mesh);
  SeamFinder<dim> finder(outer_faces, cells_of_vertex, mesh);
  finder.find_doubled_vertices();
  finder.find_covered_faces();
  finder.report();
}

void drop_seam_warnings(MeshData &mesh)
{
  std::erase_if(mesh.warnings,
                [](const std::string &warning) {
                  return warning.find(of_one_seam) != std::string::npos || warning.ends_with(of_more_seams);
                });
}

template void check_open_seams<2>(const std::vector<Entity> &, const Graph &, MeshData &);
template void check_open_seams<3>(const std::vector<Entity> &, const Graph &, MeshData &);
} // namespace dmlpg::internal
