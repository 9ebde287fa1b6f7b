#include "mesh/mesh.h"

#include "base/parallel.h"
#include "mesh/cell_points.h"
#include "mesh/deal_ii_mesh.h"
#include "mesh/mesh_topology.h"
#include "mesh/node_layout.h"

#include <dmlpg/base/error.h>

#include <deal.II/base/utilities.h>
#include <deal.II/grid/tria.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
/** The items 0, 1, ... in the order of their keys; equal keys keep their order. */
std::vector<Index> order_by(const std::vector<std::uint64_t> &keys)
{
  std::vector<std::pair<std::uint64_t, Index>> pairs(keys.size());
  for (Index i = 0; i < keys.size(); ++i)
    pairs[i] = {keys[i], i};
  std::sort(pairs.begin(), pairs.end());
  std::vector<Index> order(keys.size());
  std::ranges::transform(pairs, order.begin(), [](const auto &pair) { return pair.second; });
  return order;
}

template <int dim>
std::vector<std::uint64_t> hilbert_keys(const std::vector<Point<dim>> &points,
                                        const std::pair<Point<dim>, Point<dim>> &box)
{
  constexpr unsigned int bits = 20;
  const double scale = ((1U << bits) - 1) / box.first.distance(box.second);
  std::vector<std::array<std::uint64_t, dim>> grid(points.size());
  for (Index i = 0; i < points.size(); ++i)
    for (unsigned int d = 0; d < dim; ++d)
      grid[i][d] = std::uint64_t((points[i][d] - box.first[d]) * scale);

  std::vector<std::uint64_t> keys;
  for (const auto &digits : dealii::Utilities::inverse_Hilbert_space_filling_curve<dim>(grid, bits))
    keys.push_back(dealii::Utilities::pack_integers<dim>(digits, bits));
  return keys;
}

Graph cells_around_nodes(const std::vector<Index> &vertices, const unsigned int per_cell, const Index n_nodes)
{
  Graph graph;
  graph.starts.assign(n_nodes + 1, 0);
  for (const Index node : vertices)
    ++graph.starts[node + 1];
  std::partial_sum(graph.starts.begin(), graph.starts.end(), graph.starts.begin());

  std::vector<std::size_t> next = graph.starts;
  graph.entries.resize(vertices.size());
  for (std::size_t i = 0; i < vertices.size(); ++i)
    graph.entries[next[vertices[i]]++] = i / per_cell;
  return graph;
}

template <typename T>
void sort_without_repeats(std::vector<T> &items)
{
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}
} // namespace

template <int dim>
Mesh<dim>::Mesh(const MeshData &data)
    : simplex(data.is_simplex), axisymmetric(dim == 2 && data.is_axisymmetric)
{
  if (data.dim != dim || data.cells.empty())
    throw InputError({data.source}, fmt::format("the mesh has no cells of dimension {}.", dim));
  if (std::ranges::any_of(data.cells, [&](const Index point) { return point >= data.points.size(); }))
    throw InputError({data.source}, "a cell refers to a point that the mesh does not have.");

  const std::vector<Index> node_of_point = number_nodes(data);
  number_cells(data, node_of_point);
  cells_of_node = cells_around_nodes(vertices, vertices_per_cell(), n_nodes());
  keep_curved_cells(data);
  check_cells(data.source);

  // This also refuses overlapping cells, which deal.II must not be given.
  find_boundary(data.source);
  if (dim == 2 && !simplex && orient_quadrilaterals(data.source))
    find_boundary(data.source);
  if (data.boundary_faces)
    boundary = find_entities(*data.boundary_faces, node_of_point, data.source, "the boundary");

  std::vector<Index> cell_of_original(n_cells());
  for (Index cell = 0; cell < n_cells(); ++cell)
    cell_of_original[cell_origins[cell]] = cell;
  for (const MeshData::Region &region : data.regions)
  {
    all_regions.push_back({region.label, region.cells});
    for (Index &cell : all_regions.back().cells)
      cell = cell_of_original.at(cell);
    sort_without_repeats(all_regions.back().cells);
  }
  for (const MeshData::Set &set : data.sets)
  {
    const std::string name =
        set.label.name.empty() ? std::to_string(set.label.id.value_or(0)) : set.label.name;
    all_sets.push_back(
        {set.label, find_entities(set.entities, node_of_point, data.source, "the set \"" + name + "\"")});
  }
  grid = make_triangulation(*this);
}

template <int dim>
Mesh<dim>::~Mesh() = default;

template <int dim>
const dealii::Mapping<dim, dim> &Mesh<dim>::mapping() const
{
  return *cell_mapping.get(0, [&] { return make_mapping(*this); });
}

template <int dim>
const std::shared_ptr<const NodeLayout<dim>> &Mesh<dim>::layout(const unsigned int element_degree) const
{
  return layouts.get(element_degree,
                     [&] { return std::make_shared<NodeLayout<dim>>(*this, element_degree); });
}

template <int dim>
std::vector<Index> Mesh<dim>::number_nodes(const MeshData &data)
{
  std::vector<bool> is_vertex(data.points.size());
  for (std::size_t first = 0; first < data.cells.size(); first += data.points_per_cell())
    for (unsigned int a = 0; a < vertices_per_cell(); ++a)
      is_vertex[data.cells[first + a]] = true;

  std::vector<Index> used;
  std::vector<Point<dim>> points;
  box.first = box.second = mesh_point<dim>(data, data.cells[0]);
  for (Index i = 0; i < data.points.size(); ++i)
    if (is_vertex[i])
    {
      used.push_back(i);
      points.push_back(mesh_point<dim>(data, i));
      if (!std::isfinite(points.back().norm()))
        throw InputError({data.source}, "a point of the mesh has a coordinate that is no finite number.");
      for (unsigned int d = 0; d < dim; ++d)
      {
        box.first[d] = std::min(box.first[d], points.back()[d]);
        box.second[d] = std::max(box.second[d], points.back()[d]);
      }
    }
  if (diameter() == 0)
    throw InputError({data.source}, "all points of the mesh coincide.");

  std::vector<Index> node_of_point(data.points.size(), no_index);
  for (const Index i : order_by(hilbert_keys(points, box)))
  {
    node_of_point[used[i]] = positions.size();
    positions.push_back(points[i]);
    node_origins.push_back(used[i]);
  }
  return node_of_point;
}

template <int dim>
void Mesh<dim>::number_cells(const MeshData &data, const std::vector<Index> &node_of_point)
{
  const std::size_t per_cell = data.points_per_cell();
  std::vector<std::uint64_t> lowest_nodes(data.n_cells(), no_index);
  for (Index cell = 0; cell < lowest_nodes.size(); ++cell)
    for (unsigned int a = 0; a < vertices_per_cell(); ++a)
      lowest_nodes[cell] =
          std::min<std::uint64_t>(lowest_nodes[cell], node_of_point[data.cells[cell * per_cell + a]]);

  cell_origins = order_by(lowest_nodes);
  vertices.reserve(cell_origins.size() * vertices_per_cell());
  for (const Index original : cell_origins)
    for (unsigned int a = 0; a < vertices_per_cell(); ++a)
      vertices.push_back(node_of_point[data.cells[original * per_cell + a]]);
}

template <int dim>
void Mesh<dim>::keep_curved_cells(const MeshData &data)
{
  curved_starts.assign(n_cells(), no_index);
  if (data.geometry_degree == 1)
    return;

  points_per_curved_cell = data.points_per_cell();
  const ShapeTable<dim> hats(LagrangeShapes<dim>::get(simplex, 1),
                             LagrangeShapes<dim>::get(simplex, data.geometry_degree).support_points());
  std::vector<Point<dim>> points(points_per_curved_cell);
  for (Index cell = 0; cell < n_cells(); ++cell)
  {
    for (unsigned int i = 0; i < points.size(); ++i)
      points[i] = mesh_point<dim>(data, data.cells[cell_origins[cell] * points.size() + i]);

    // Meshers place the points of straight edges to about nine digits.
    const double tolerance = 1e-8 * points[0].distance(points[1]) + 1e-14 * points[0].norm();
    bool is_straight = true;
    for (unsigned int i = vertices_per_cell(); i < points.size() && is_straight; ++i)
    {
      Tensor<1, dim> bulge = points[i] - points[0];
      for (unsigned int a = 1; a < vertices_per_cell(); ++a)
        bulge -= hats.value(i, a) * (points[a] - points[0]);
      is_straight = bulge.norm_square() <= tolerance * tolerance;
    }
    if (!is_straight)
    {
      degree = data.geometry_degree;
      curved_starts[cell] = curved.size() / points.size();
      curved.insert(curved.end(), points.begin(), points.end());
    }
  }
}

template <int dim>
void Mesh<dim>::check_cells(const std::string &source) const
{
  const auto make_worker = [&]
  {
    return
        [&, points = CellPoints<dim>(*this, reference_rule<dim>(simplex, 3))](const IndexRange cells) mutable
    {
      for (Index cell = cells.begin; cell < cells.end; ++cell)
      {
        points.reinit(cell);
        const unsigned int n_distinct_jacobians = points.is_affine() ? 1 : points.size();
        for (unsigned int q = 0; q < n_distinct_jacobians; ++q)
          if (!(points.determinant(q) > 1e-14 * std::pow(points.jacobian(q).norm(), dim)))
            throw InputError({source}, fmt::format("the cell at {} is flat or inverted. Mesh the part again.",
                                                   describe(points.point(q))));
      }
    };
  };
  for_each_piece_with_worker({0, n_cells()}, 4096, make_worker);
}

template <int dim>
void Mesh<dim>::find_boundary(const std::string &source)
{
  using Face = std::pair<std::array<Index, 4>, Entity>;
  const std::vector<VertexMask> &reference_faces = reference_entities<dim>(simplex, dim - 1);

  // The copies of a face meet at its lowest node.
  boundary.clear();
  std::vector<Face> faces;
  for (Index node = 0; node < n_nodes(); ++node)
  {
    faces.clear();
    for (const Index cell : node_cells(node))
      for (const VertexMask mask : reference_faces)
      {
        Face face{{no_index, no_index, no_index, no_index}, {cell, mask}};
        for (unsigned int bits = mask, i = 0; bits != 0; bits &= bits - 1)
          face.first[i++] = cell_nodes(cell)[std::countr_zero(bits)];
        if (std::ranges::min(face.first) != node)
          continue;
        std::ranges::sort(face.first);
        faces.push_back(face);
      }
    std::sort(faces.begin(), faces.end());

    for (std::size_t i = 0, copies = 0; i < faces.size(); i += copies)
    {
      copies = 1;
      while (i + copies < faces.size() && faces[i + copies].first == faces[i].first)
        ++copies;
      if (copies == 1)
        boundary.push_back(faces[i].second);
      else if (copies > 2)
        throw InputError({source},
                         fmt::format("{} cells share a face at {}, so cells overlap or are repeated. "
                                     "Mesh the part again.",
                                     copies, describe(positions[node])));
    }
  }
  std::sort(boundary.begin(), boundary.end());
}

/** deal.II needs both quadrilaterals at an edge to give it one direction. Returns whether any was turned. */
template <int dim>
bool Mesh<dim>::orient_quadrilaterals(const std::string &source)
{
  const std::vector<Index> turned = consistent_quadrilaterals(vertices, source);
  if (turned == vertices)
    return false;

  const std::vector<Point<dim>> &support = LagrangeShapes<dim>::get(false, degree).support_points();
  for (Index cell = 0; cell < n_cells(); ++cell)
  {
    if (!is_curved(cell))
      continue;
    // Where the turned cell's vertices were on the reference cell.
    std::array<Point<dim>, 3> corners;
    for (unsigned int a = 0; a < corners.size(); ++a)
      corners[a] = support[std::ranges::find(cell_nodes(cell), turned[std::size_t(cell) * 4 + a]) -
                           cell_nodes(cell).begin()];
    const std::vector<Point<dim>> before(curved_points(cell).begin(), curved_points(cell).end());
    for (unsigned int i = 0; i < support.size(); ++i)
    {
      const Point<dim> place =
          corners[0] + support[i][0] * (corners[1] - corners[0]) + support[i][1] * (corners[2] - corners[0]);
      const auto distance = [&](const Point<dim> &point) { return point.distance_square(place); };
      curved[std::size_t(curved_starts[cell]) * support.size() + i] =
          before[std::ranges::min_element(support, {}, distance) - support.begin()];
    }
  }
  vertices = turned;
  return true;
}

template <int dim>
std::vector<Entity> Mesh<dim>::find_entities(const Graph &tuples, const std::vector<Index> &node_of_point,
                                             const std::string &source, const std::string &set_name) const
{
  std::vector<Entity> entities;
  std::vector<Index> nodes;
  for (Index i = 0; i < tuples.size(); ++i)
  {
    nodes.clear();
    for (const Index point : tuples[i])
      nodes.push_back(point < node_of_point.size() ? node_of_point[point] : no_index);
    const std::optional<Entity> entity = find_entity(nodes);
    if (!entity)
      throw InputError({source}, set_name + " has a point, edge or face that no cell of the mesh has. "
                                            "Embed it in the body before meshing, or remove it.");
    entities.push_back(*entity);
  }
  sort_without_repeats(entities);
  return entities;
}

template <int dim>
std::optional<Entity> Mesh<dim>::find_entity(const std::span<const Index> nodes) const
{
  if (nodes.empty() || nodes[0] >= n_nodes())
    return std::nullopt;
  for (const Index cell : node_cells(nodes[0]))
  {
    Entity entity{cell, 0};
    for (unsigned int a = 0; a < vertices_per_cell(); ++a)
      if (std::ranges::find(nodes, cell_nodes(cell)[a]) != nodes.end())
        entity.vertices |= 1U << a;
    if (std::size_t(std::popcount(entity.vertices)) == nodes.size() && entity.dimension() < dim &&
        std::ranges::binary_search(reference_entities<dim>(simplex, entity.dimension()), entity.vertices))
      return entity;
  }
  return std::nullopt;
}

template <int dim>
bool Mesh<dim>::is_boundary_face(const Entity &entity) const
{
  return std::binary_search(boundary.begin(), boundary.end(), entity);
}

template <int dim>
typename Mesh<dim>::MappedPoint Mesh<dim>::map(const Index cell, const Point<dim> &reference_point) const
{
  const LagrangeShapes<dim> &shapes = LagrangeShapes<dim>::get(simplex, is_curved(cell) ? degree : 1);
  const Point<dim> &origin = node(cell_nodes(cell)[0]);
  Tensor<1, dim> offset;
  Tensor<2, dim> jacobian;
  for (unsigned int i = 1; i < shapes.size(); ++i)
  {
    const Tensor<1, dim> arm =
        (is_curved(cell) ? curved_points(cell)[i] : node(cell_nodes(cell)[i])) - origin;
    offset += shapes.value(i, reference_point) * arm;
    jacobian += outer_product(arm, shapes.gradient(i, reference_point));
  }
  return {origin + offset, jacobian};
}

template <int dim>
std::string describe(const Tensor<1, dim> &point)
{
  std::string text;
  for (unsigned int d = 0; d < dim; ++d)
    text += fmt::format("{}{:.6g}", d == 0 ? "(" : ", ", point[d] + 0.);
  return text + ")";
}

template class Mesh<2>;
template class Mesh<3>;
template std::string describe<2>(const Tensor<1, 2> &);
template std::string describe<3>(const Tensor<1, 3> &);
} // namespace dmlpg::internal
