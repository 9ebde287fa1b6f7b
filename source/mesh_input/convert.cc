#include "mesh_input/convert.h"

#include "base/text.h"
#include "mesh/mesh_topology.h"
#include "mesh_input/collapsed_nodes.h"
#include "mesh_input/straighten.h"

#include <dmlpg/base/error.h>

#include <deal.II/base/exceptions.h>

#include <fmt/format.h>

#include <set>
#include <unordered_map>

namespace dmlpg::internal
{
namespace
{
// Between the order that goes round a quadrilateral and deal.II's, both ways.
constexpr std::array<unsigned int, 8> lexicographic_order = {0, 1, 3, 2, 4, 5, 7, 6};

bool has_repeated_vertex(const std::span<const Index> vertices)
{
  return std::ranges::any_of(vertices, [&](const Index v) { return std::ranges::count(vertices, v) > 1; });
}

/**
 * The second-order nodes, by middle_key(). Splitting a cell joins its lowest vertex to those opposite, so
 * the middle of a face is found under the key of the very edge that splits the face.
 */
template <int dim>
class MiddleNodes
{
public:
  MiddleNodes(const ElementMesh &elements, const std::vector<Index> &cells, MeshData &mesh) : mesh(mesh)
  {
    middles.reserve(elements.points.size());
    // Edges come first, since the diagonal of a collapsed face may be one.
    for (const auto add : {&MiddleNodes::add_edges, &MiddleNodes::add_faces, &MiddleNodes::add_center})
      for (const Index cell : cells)
        (this->*add)(topology_of(elements.shapes[cell]), elements.nodes[cell]);
  }

  /** Where the file has no node, as between linear elements, one is made halfway. */
  Index operator()(const std::uint64_t key)
  {
    const auto [entry, is_new] = middles.try_emplace(key, mesh.points.size());
    if (is_new)
      mesh.points.push_back(to_coordinates<dim>(0.5 * (position(key >> 32) + position(Index(key)))));
    return entry->second;
  }

private:
  Point<dim> position(const Index i) const { return mesh_point<dim>(mesh, i); }

  void add_edges(const ElementTopology &topology, const std::span<const Index> nodes)
  {
    if (nodes.size() > topology.n_vertices)
      for (unsigned int e = 0; e < topology.edges.size(); ++e)
        middles.try_emplace(pair_key(nodes[topology.edges[e][0]], nodes[topology.edges[e][1]]),
                            nodes[topology.n_vertices + e]);
  }

  void add_faces(const ElementTopology &topology, const std::span<const Index> nodes)
  {
    unsigned int given = topology.n_vertices + topology.edges.size();
    for (const std::vector<unsigned int> &face : topology.faces)
      if (face.size() == 4)
        add_middle(topology_of(ElementShape::quadrilateral), pick(nodes, face), nodes, given++);
  }

  void add_center(const ElementTopology &topology, const std::span<const Index> nodes)
  {
    if (topology.n_vertices == 8)
      add_middle(topology, nodes.first(8), nodes, 26);
  }

  /** Of a quadrilateral or hexahedron: `nodes[given]`, or else the middle of the serendipity element. */
  void add_middle(const ElementTopology &topology, const std::span<const Index> corners,
                  const std::span<const Index> nodes, const unsigned int given)
  {
    const std::uint64_t key = middle_key(pick(corners, std::span(lexicographic_order).first(corners.size())),
                                         (1U << corners.size()) - 1, false);
    if (middles.contains(key))
      return;
    if (given < nodes.size())
    {
      middles[key] = nodes[given];
      return;
    }
    const Point<dim> origin = position(corners[0]);
    Tensor<1, dim> offset;
    for (const Index corner : corners)
      offset -= 0.25 * (position(corner) - origin);
    for (const auto &[a, b] : topology.edges)
      offset += 2. / corners.size() * (position((*this)(pair_key(corners[a], corners[b]))) - origin);
    middles[key] = mesh.points.size();
    mesh.points.push_back(to_coordinates<dim>(origin + offset));
  }

  MeshData &mesh;
  std::unordered_map<std::uint64_t, Index> middles;
};

/**
 * Cones from the lowest vertex over the faces that do not have it. Each face is split from its own lowest
 * vertex, so that neighbours agree.
 */
void append_simplices(const ElementTopology &topology, const std::span<const Index> vertices,
                      std::vector<Index> &cells)
{
  const Index apex = std::ranges::min(vertices);
  std::vector<std::array<Index, 3>> triangles;
  for (const std::vector<unsigned int> &face : topology.faces)
  {
    const std::vector<Index> polygon = pick(vertices, face);
    if (topology.dim == 2 || std::ranges::count(polygon, apex) == 0)
      append_fan(polygon, triangles);
  }
  for (const std::array<Index, 3> &triangle : triangles)
  {
    cells.insert(cells.end(), triangle.begin(), triangle.end());
    if (topology.dim == 3)
      cells.push_back(apex);
  }
}

/** Whether the cells can stay quadrilaterals or hexahedra. Leaves a notice if any must be split. */
bool keeps_cubes(const ElementMesh &elements, const std::vector<Index> &cells, MeshData &mesh)
{
  std::set<std::string> to_split;
  bool all_cubes = true;
  for (const Index cell : cells)
  {
    const ElementTopology &topology = topology_of(elements.shapes[cell]);
    const bool is_collapsed = has_repeated_vertex(elements.vertices(cell));
    all_cubes = all_cubes && topology.n_vertices == 1U << mesh.dim && !is_collapsed;
    if (topology.n_vertices > mesh.dim + 1)
      to_split.insert(is_collapsed ? "collapsed " + topology.plural : topology.plural);
  }
  if (!all_cubes && !to_split.empty())
    mesh.notices.push_back(fmt::format("the {} were split into {}, so that all cells have one shape.",
                                       join({to_split.begin(), to_split.end()}, " and "),
                                       mesh.dim == 2 ? "triangles" : "tetrahedra"));
  return all_cubes;
}

/** Returns where each element's cells begin. */
std::vector<Index> add_straight_cells(const ElementMesh &elements, MeshData &mesh)
{
  std::vector<Index> first_cells = {0};
  for (Index element = 0; element < elements.shapes.size(); ++element)
  {
    const ElementTopology &topology = topology_of(elements.shapes[element]);
    const std::span<const Index> vertices = elements.vertices(element);
    if (topology.dim == mesh.dim && vertices.size() == mesh.vertices_per_cell())
      for (unsigned int a = 0; a < vertices.size(); ++a)
        mesh.cells.push_back(vertices[mesh.is_simplex ? a : lexicographic_order[a]]);
    else if (topology.dim == mesh.dim)
      append_simplices(topology, vertices, mesh.cells);
    first_cells.push_back(mesh.n_cells());
  }
  return first_cells;
}

template <int dim>
void turn_positive(MeshData &mesh)
{
  Point<dim> center;
  for (unsigned int d = 0; d < dim; ++d)
    center[d] = 0.5;
  const ShapeTable<dim> hats(LagrangeShapes<dim>::get(mesh.is_simplex, 1), {&center, 1});
  const unsigned int size = mesh.vertices_per_cell();
  for (std::size_t start = 0; start < mesh.cells.size(); start += size)
  {
    const std::span<Index> vertices(mesh.cells.data() + start, size);
    const double volume = map_determinant<dim>(mesh, vertices, hats, 0);
    if (!std::isnormal(volume) || has_repeated_vertex(vertices))
      throw InputError({mesh.source}, "the cell at " + describe<dim>(mesh_point<dim>(mesh, vertices[0])) +
                                          " is flat. Remove it, or mesh the part again.");
    if (volume < 0)
      for (unsigned int a = 0; a < (mesh.is_simplex ? 2 : size); a += 2)
        std::swap(vertices[a], vertices[a + 1]);
  }
}

/** A simplex that is given twice shows as a fold, among the faces. A cube does not. */
template <int dim>
void check_no_cube_twice(const MeshData &mesh)
{
  std::vector<std::array<Index, 1U << dim>> cubes(mesh.n_cells());
  for (Index cell = 0; cell < cubes.size(); ++cell)
    std::ranges::partial_sort_copy(cell_points(mesh, cell), cubes[cell]);
  std::ranges::sort(cubes);
  if (const auto twin = std::ranges::adjacent_find(cubes); twin != cubes.end())
    throw InputError({mesh.source}, "the cell at " + describe<dim>(mesh_point<dim>(mesh, twin->front())) +
                                        " is given twice. Remove one of the two.");
}

template <int dim>
void raise_to_second_order(const ElementMesh &elements, const std::vector<Index> &cells, MeshData &mesh)
{
  MiddleNodes<dim> middle(elements, cells, mesh);
  const LagrangeShapes<dim> &shapes = LagrangeShapes<dim>::get(mesh.is_simplex, 2);
  std::vector<Index> raised;
  raised.reserve(std::size_t(mesh.n_cells()) * shapes.size());
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
  {
    const std::span<const Index> vertices = cell_points(mesh, cell);
    for (unsigned int i = 0; i < shapes.size(); ++i)
      raised.push_back(i < vertices.size()
                           ? vertices[i]
                           : middle(middle_key(vertices, shapes.carrier(i), mesh.is_simplex)));
  }
  mesh.cells = std::move(raised);
  mesh.geometry_degree = 2;
}

void check_coordinates(const ElementMesh &elements, const std::vector<Index> &cells, const unsigned int dim)
{
  const std::array<double, 3> &origin = elements.points[elements.nodes[cells[0]][0]];
  std::array<double, 3> extents{};
  for (const Index cell : cells)
    for (const Index node : elements.nodes[cell])
      for (unsigned int d = 0; d < 3; ++d)
      {
        if (!std::isfinite(elements.points[node][d]))
          throw InputError({elements.source}, "a node has a coordinate that is not a finite number.");
        extents[d] = std::max(extents[d], std::abs(elements.points[node][d] - origin[d]));
      }
  if (dim == 2 && extents[2] > 1e-6 * std::max(extents[0], extents[1]))
    throw InputError({elements.source},
                     fmt::format("the {} do not lie in a plane z = constant, and shells are not supported. "
                                 "Put a plane part in the x-y plane, and mesh the volume of a solid one (in "
                                 "Gmsh, it needs a Physical Volume if there are other groups).",
                                 topology_of(elements.shapes[cells[0]]).plural));
}

template <int dim>
MeshData convert_in_dimension(const ElementMesh &elements, const std::vector<std::string> &used_sets)
{
  std::vector<Index> cells;
  for (Index element = 0; element < elements.shapes.size(); ++element)
    if (topology_of(elements.shapes[element]).dim == dim)
      cells.push_back(element);
  check_coordinates(elements, cells, dim);

  MeshData mesh{.source = elements.source,
                .dim = dim,
                .is_axisymmetric = elements.is_axisymmetric,
                .points = elements.points,
                .notices = elements.notices,
                .warnings = elements.warnings};
  if (dim == 2)
    for (std::array<double, 3> &point : mesh.points)
      point[2] = 0;
  mesh.is_simplex = !keeps_cubes(elements, cells, mesh);
  const std::vector<Index> first_cells = add_straight_cells(elements, mesh);
  turn_positive<dim>(mesh);
  if (!mesh.is_simplex)
    check_no_cube_twice<dim>(mesh);
  const auto is_quadratic = [&](const Index e)
  { return elements.nodes[e].size() > elements.vertices(e).size(); };
  if (std::ranges::any_of(cells, is_quadratic))
  {
    raise_to_second_order<dim>(elements, cells, mesh);
    straighten_inverted_cells<dim>(mesh);
  }
  convert_groups<dim>(elements, first_cells, used_sets, mesh);
  return mesh;
}
} // namespace

void append_fan(const std::span<const Index> polygon, std::vector<std::array<Index, 3>> &triangles)
{
  Assert(!polygon.empty(), dealii::ExcEmptyObject());
  const std::size_t size = polygon.size();
  const std::size_t lowest = std::ranges::min_element(polygon) - polygon.begin();
  for (std::size_t k = 1; k + 1 < size; ++k)
  {
    const std::array<Index, 3> triangle = {polygon[lowest], polygon[(lowest + k) % size],
                                           polygon[(lowest + k + 1) % size]};
    if (!has_repeated_vertex(triangle))
      triangles.push_back(triangle);
  }
}

MeshData convert_elements(const ElementMesh &elements, const std::vector<std::string> &used_sets)
{
  const unsigned int dim = elements.dimension();
  if (dim == 0)
    throw InputError({elements.source}, "the file has no cells. It needs a meshed surface or volume.");
  if (dim == 1)
    throw InputError({elements.source},
                     "the mesh has only lines, and beams are not supported. Mesh a surface or a volume (in "
                     "Gmsh, it needs a Physical Surface or Volume if there are other groups).");
  const std::optional<ElementMesh> joined = join_collapsed_nodes(elements);
  const ElementMesh &sound = joined ? *joined : elements;
  return dim == 2 ? convert_in_dimension<2>(sound, used_sets) : convert_in_dimension<3>(sound, used_sets);
}
} // namespace dmlpg::internal
