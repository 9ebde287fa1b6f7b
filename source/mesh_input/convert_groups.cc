#include "base/text.h"
#include "mesh/mesh_topology.h"
#include "mesh/point_tree.h"
#include "mesh/refinement.h"
#include "mesh_input/convert.h"
#include "mesh_input/seams.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <numeric>

namespace dmlpg::internal
{
namespace
{
Graph find_cells_of_vertices(const MeshData &mesh)
{
  const Index n_cells = mesh.n_cells();
  Graph graph;
  graph.starts.assign(mesh.points.size() + 1, 0);
  for (Index cell = 0; cell < n_cells; ++cell)
    for (const Index vertex : cell_points(mesh, cell).first(mesh.vertices_per_cell()))
      ++graph.starts[vertex];
  std::partial_sum(graph.starts.begin(), graph.starts.end(), graph.starts.begin());
  graph.entries.resize(graph.starts.back());
  for (Index cell = 0; cell < n_cells; ++cell)
    for (const Index vertex : cell_points(mesh, cell).first(mesh.vertices_per_cell()))
      graph.entries[--graph.starts[vertex]] = cell;
  return graph;
}

/** The mid-side nodes of a set that lie on none of its edges and faces. */
struct LoneMiddles
{
  Label label;
  std::vector<Index> points;
};

/** Finds the cells, faces, edges and vertices that the groups of a file stand for. */
template <int dim>
class GroupConverter
{
public:
  GroupConverter(const ElementMesh &elements, const std::vector<Index> &first_cells, MeshData &mesh)
      : elements(elements),
        first_cells(first_cells),
        mesh(mesh),
        cells_of_vertex(find_cells_of_vertices(mesh)),
        outer_faces(find_outer_faces<dim>(mesh)),
        is_grouped(elements.shapes.size()),
        carriers(mesh.points.size(), Entity{no_index, 0})
  {
    AssertDimension(first_cells.size(), elements.shapes.size() + 1);
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      for (unsigned int i = 0; i < shapes.size(); ++i)
        carriers[cell_points(mesh, cell)[i]] = {cell, shapes.carrier(i)};
  }

  void check_seams() const { check_open_seams<dim>(outer_faces, cells_of_vertex, mesh); }

  const std::vector<LoneMiddles> &lone_middles() const { return all_lone_middles; }

  void add(const ElementMesh::Group &group)
  {
    MeshData::Region region{group.label};
    MeshData::Set set{group.label};
    LoneMiddles lone{group.label};
    for (const Index element : group.elements)
    {
      is_grouped[element] = true;
      for (Index cell = first_cells[element]; cell < first_cells[element + 1]; ++cell)
        region.cells.push_back(cell);
      if (dimension_of(element) == 0 && is_middle(elements.nodes[element][0]))
        lone.points.push_back(elements.nodes[element][0]);
      else if (dimension_of(element) < dim && !add_entity(elements.vertices(element), set.entities) &&
               !group.is_optional)
        report_loose(element, " of the group " + quote_label(group.label));
    }
    for (Index face = 0; face < group.faces.size(); ++face)
      if (dim == 3 || group.faces[face].size() == 2) // The face of a flat shell is no boundary.
        add_entity(group.faces[face], set.entities);
    if (!group.nodes.empty())
      add_node_set(group.nodes, set.entities, lone.points);
    if (!lone.points.empty())
      all_lone_middles.push_back(std::move(lone));

    if (!region.cells.empty())
      mesh.regions.push_back(std::move(region));
    if (set.entities.size() > 0)
      mesh.sets.push_back(std::move(set));
  }

  void check_ungrouped()
  {
    Graph unused;
    for (Index element = 0; element < elements.shapes.size(); ++element)
      if (!is_grouped[element] && dimension_of(element) > 0 && dimension_of(element) < dim &&
          !add_entity(elements.vertices(element), unused))
        report_loose(element, "");
  }

private:
  unsigned int dimension_of(const Index element) const { return topology_of(elements.shapes[element]).dim; }

  bool is_middle(const Index node) const { return std::popcount(carriers[node].vertices) > 1; }

  bool is_on_a_cell(const std::span<const Index> vertices) const
  {
    return std::ranges::any_of(cells_of_vertex[vertices[0]],
                               [&](const Index cell)
                               {
                                 const auto own = cell_points(mesh, cell).first(mesh.vertices_per_cell());
                                 return std::ranges::all_of(vertices, [&](const Index v)
                                                            { return std::ranges::count(own, v) > 0; });
                               });
  }

  /** Returns whether it is on the cells. */
  bool add_entity(const std::span<const Index> vertices, Graph &entities) const
  {
    const auto append = [&](const std::span<const Index> part)
    {
      const bool is_found = is_on_a_cell(part);
      if (is_found)
        entities.append(part);
      return is_found;
    };
    if (vertices.size() == 2 && vertices[0] == vertices[1])
      return true; // The collapsed side of an element.
    if (vertices.size() < 4 || !mesh.is_simplex)
      return append(vertices);
    std::vector<std::array<Index, 3>> triangles;
    append_fan(vertices, triangles);
    return std::ranges::all_of(triangles, append);
  }

  void report_loose(const Index element, const std::string &owner)
  {
    const std::string place = describe<dim>(mesh_point<dim>(mesh, elements.nodes[element][0]));
    if (dimension_of(element) == 0)
      mesh.notices.push_back(
          fmt::format("the point {}{} is not a vertex of the body, so it is left out.", place, owner));
    else
      throw InputError(
          {mesh.source},
          fmt::format("the {}{} near {} are not {}s of the cells, and {} are not supported. Remove "
                      "them, or embed them in the body so that they share its nodes.",
                      topology_of(elements.shapes[element]).plural, owner, place,
                      entity_words[dimension_of(element)], dimension_of(element) == 1 ? "beams" : "shells"));
  }

  /** The boundary faces that the nodes cover, then edges for the nodes that are left, then points. */
  void add_node_set(const std::vector<Index> &nodes, Graph &entities, std::vector<Index> &lone) const
  {
    std::vector<bool> is_member(mesh.points.size()), is_left(mesh.points.size());
    bool has_middles = false;
    for (const Index node : nodes)
    {
      is_member[node] = true;
      is_left[node] = !cells_of_vertex[node].empty();
      has_middles = has_middles || is_middle(node);
    }
    const auto add = [&](const std::span<const Index> vertices)
    {
      entities.append(vertices);
      for (const Index vertex : vertices)
        is_left[vertex] = false;
    };

    for (const Entity &face : outer_faces)
      if (covers(is_member, has_middles, face))
        add(entity_vertices(mesh, face));

    std::vector<std::array<Index, 2>> edges;
    for (const Index node : nodes)
      if (is_left[node])
        for (const Index cell : cells_of_vertex[node])
          for (const VertexMask mask : reference_entities<dim>(mesh.is_simplex, 1))
          {
            const Index a = cell_points(mesh, cell)[std::countr_zero(mask)];
            const Index b = cell_points(mesh, cell)[std::bit_width(mask) - 1];
            if ((a == node || b == node) && covers(is_member, has_middles, {cell, mask}))
              edges.push_back({std::min(a, b), std::max(a, b)});
          }
    std::ranges::sort(edges);
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    std::ranges::for_each(edges, add);

    for (const Index node : nodes)
      if (is_left[node])
        add({&node, 1});

    const auto is_in_set = [&](const Index vertex) { return is_member[vertex]; };
    for (const Index node : nodes)
      if (is_middle(node) && !std::ranges::all_of(entity_vertices(mesh, carriers[node]), is_in_set))
        lone.push_back(node);
  }

  /** A set that lists the middles of edges covers only the entities whose middles it has. */
  bool covers(const std::vector<bool> &is_member, const bool has_middles, const Entity &entity) const
  {
    const std::span<const Index> points = cell_points(mesh, entity.cell);
    for (unsigned int i = 0; i < (has_middles ? points.size() : mesh.vertices_per_cell()); ++i)
    {
      const bool is_from_file = points[i] < elements.points.size();
      if ((shapes.carrier(i) & ~entity.vertices) == 0 && is_from_file && !is_member[points[i]])
        return false;
    }
    return true;
  }

  const ElementMesh &elements;
  const std::vector<Index> &first_cells;
  MeshData &mesh;
  const LagrangeShapes<dim> &shapes = LagrangeShapes<dim>::get(mesh.is_simplex, mesh.geometry_degree);
  Graph cells_of_vertex;
  std::vector<Entity> outer_faces;
  std::vector<bool> is_grouped;
  std::vector<Entity> carriers; // Of each point: the vertex that it is, or what it is the middle of.
  std::vector<LoneMiddles> all_lone_middles;
};

bool is_among_names(const Label &label, const std::vector<std::string> &names)
{
  return std::ranges::any_of(
      names, [&](const std::string &name)
      { return fold(name) == fold(label.name) || (label.id && name == std::to_string(*label.id)); });
}

/** Halving the cells makes a vertex of each mid-side node. */
void halve_cells_for(const std::vector<LoneMiddles> &all_lone, MeshData &mesh)
{
  const std::vector<std::array<double, 3>> coarse_points = mesh.points;
  mesh = refine_uniformly(std::move(mesh), 1);
  std::vector<Index> vertices;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    std::ranges::copy(cell_points(mesh, cell).first(mesh.vertices_per_cell()), std::back_inserter(vertices));
  std::ranges::sort(vertices);
  vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
  std::vector<PointTree::Coordinates> places(vertices.size());
  std::ranges::transform(vertices, places.begin(), [&](const Index vertex) { return mesh.points[vertex]; });
  const PointTree tree(places);

  for (const LoneMiddles &lone : all_lone)
  {
    auto set =
        std::ranges::find_if(mesh.sets, [&](const MeshData::Set &s)
                             { return s.label.name == lone.label.name && s.label.id == lone.label.id; });
    if (set == mesh.sets.end())
      set = mesh.sets.insert(set, {lone.label});
    for (const Index point : lone.points)
      set->entities.append(std::array{vertices[tree.nearest(coarse_points[point], 1)[0].point]});
  }
}

void keep_lone_middles(const std::vector<LoneMiddles> &all_lone, const std::vector<std::string> &used_sets,
                       MeshData &mesh)
{
  if (all_lone.empty())
    return;
  const auto used = std::ranges::find_if(all_lone, [&](const LoneMiddles &lone)
                                         { return is_among_names(lone.label, used_sets); });
  if (used == all_lone.end())
    return mesh.notices.push_back(fmt::format(
        "{} set(s), such as {}, have mid-side nodes without the ends of their edges. Those are listed "
        "only once a Boundary names the set, which halves the cells.",
        all_lone.size(), quote_label(all_lone[0].label)));
  mesh.notices.push_back(
      fmt::format("the set {} has mid-side nodes without the ends of their edges. All cells "
                  "were halved, which makes vertices of them.",
                  quote_label(used->label)));
  halve_cells_for(all_lone, mesh);
}
} // namespace

template <int dim>
void convert_groups(const ElementMesh &elements, const std::vector<Index> &first_cells,
                    const std::vector<std::string> &used_sets, MeshData &mesh)
{
  GroupConverter<dim> converter(elements, first_cells, mesh);
  for (const ElementMesh::Group &group : elements.groups)
    converter.add(group);
  converter.check_ungrouped();
  converter.check_seams();
  keep_lone_middles(converter.lone_middles(), used_sets, mesh);
}

template void convert_groups<2>(const ElementMesh &, const std::vector<Index> &,
                                const std::vector<std::string> &, MeshData &);
template void convert_groups<3>(const ElementMesh &, const std::vector<Index> &,
                                const std::vector<std::string> &, MeshData &);
} // namespace dmlpg::internal
