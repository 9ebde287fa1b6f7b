#include "mesh_input/vtk/vtk_cells.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace dmlpg::internal
{
namespace
{
// VTK's numbers for the types that need care.
enum VtkType : long
{
  vtk_empty = 0,
  vtk_poly_vertex = 2,
  vtk_polyline = 4,
  vtk_strip = 6,
  vtk_polygon = 7,
  vtk_pixel = 8,
  vtk_voxel = 11,
  vtk_polyhedron = 42,
  vtk_first_lagrange = 68,
  vtk_lagrange_hexahedron = 72,
  vtk_last_bezier = 81
};

struct VtkCellKind
{
  ElementShape shape;
  std::vector<long> types;
  std::size_t n_nodes;
  std::size_t n_kept = n_nodes; // Quadratic geometry has no use for the middle of a triangle.
};

const VtkCellKind &kind_of_vtk_cell(const long type, const std::size_t n_nodes, const std::string &file)
{
  using enum ElementShape;
  static const std::vector<VtkCellKind> kinds = {{tetrahedron, {10, 71, 78}, 4},
                                                 {tetrahedron, {24, 71}, 10},
                                                 {tetrahedron, {71}, 15, 10},
                                                 {triangle, {5, 7, 69, 76}, 3},
                                                 {triangle, {22, 69}, 6},
                                                 {triangle, {34, 69}, 7, 6},
                                                 {quadrilateral, {7, 8, 9, 70, 77}, 4},
                                                 {quadrilateral, {23}, 8},
                                                 {quadrilateral, {28, 70}, 9},
                                                 {hexahedron, {11, 12, 72, 79}, 8},
                                                 {hexahedron, {25}, 20},
                                                 {hexahedron, {33}, 24, 20},
                                                 {hexahedron, {29, 72}, 27},
                                                 {prism, {13, 73, 80}, 6},
                                                 {prism, {26}, 15},
                                                 {prism, {32, 73}, 18},
                                                 {prism, {73}, 21, 15},
                                                 {pyramid, {14}, 5},
                                                 {pyramid, {27}, 13},
                                                 {pyramid, {37}, 19, 14},
                                                 {line, {3, 68, 75}, 2},
                                                 {line, {21, 68}, 3},
                                                 {point, {1}, 1}};
  for (const VtkCellKind &kind : kinds)
    if (kind.n_nodes == n_nodes && std::ranges::count(kind.types, type) > 0)
      return kind;
  const char *name = type == vtk_polygon                                     ? "polygons"
                     : type == vtk_polyhedron                                ? "polyhedra"
                     : type >= vtk_first_lagrange && type <= vtk_last_bezier ? "cells of higher order"
                                                                             : "cells";
  throw InputError({file}, fmt::format("{} with {} points (VTK type {}) are not supported. Convert them to "
                                       "linear or quadratic cells, as ParaView's Tetrahedralize does.",
                                       name, n_nodes, type));
}

/** VTK 9 swapped the last two edges, and a file's version does not always tell which order it has. */
void order_lagrange_edges(std::vector<Index> &nodes, const ElementMesh &mesh)
{
  const auto offset = [&](const unsigned int middle, const unsigned int a, const unsigned int b)
  {
    const auto along = [&](const unsigned int d)
    { return 2 * mesh.points[nodes[middle]][d] - mesh.points[nodes[a]][d] - mesh.points[nodes[b]][d]; };
    return std::hypot(along(0), along(1), along(2));
  };
  if (offset(18, 3, 7) + offset(19, 2, 6) < offset(18, 2, 6) + offset(19, 3, 7))
    std::swap(nodes[18], nodes[19]);
}
} // namespace

void add_vtk_cell(const long type, std::vector<Index> nodes, ElementMesh &mesh)
{
  static const std::map<long, ElementShape> chains = {{vtk_poly_vertex, ElementShape::point},
                                                      {vtk_polyline, ElementShape::line},
                                                      {vtk_strip, ElementShape::triangle}};
  if (type == vtk_empty)
    return;
  if (const auto chain = chains.find(type); chain != chains.end())
  {
    const std::size_t size = topology_of(chain->second).n_vertices;
    for (std::size_t first = 0; first + size <= nodes.size(); ++first)
      mesh.add_element(chain->second, std::span(nodes).subspan(first, size));
    return;
  }

  const VtkCellKind &kind = kind_of_vtk_cell(type, nodes.size(), mesh.source);
  nodes.resize(kind.n_kept);
  if (type == vtk_pixel || type == vtk_voxel) // They go by axes, not round.
    for (std::size_t a = 2; a < nodes.size(); a += 4)
      std::swap(nodes[a], nodes[a + 1]);
  if (type == vtk_lagrange_hexahedron && nodes.size() == 27)
    order_lagrange_edges(nodes, mesh);
  mesh.add_element(kind.shape, nodes);
}
} // namespace dmlpg::internal
