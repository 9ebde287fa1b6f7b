#include "mesh_input/formats/unv_groups.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace dmlpg::internal
{
namespace
{
using ElementGroups = std::vector<ElementMesh::Group>;

unsigned int element_dimension(const ElementMesh &mesh, const Index element)
{
  return topology_of(mesh.shapes[element]).dim;
}

void sort_and_merge(std::vector<Index> &indices)
{
  std::ranges::sort(indices);
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
}

/** Adds a notice if members are not in the mesh. */
ElementGroups look_up_members(const std::vector<UnvGroup> &groups, NumberedMesh &numbered)
{
  ElementMesh &mesh = numbered.mesh;
  // Of each node: the last group that has one of its elements, or a number beyond the groups if none has.
  std::vector<Index> last_group(mesh.points.size(), no_index);
  for (const Index node : mesh.nodes.entries)
    last_group[node] = groups.size();

  ElementGroups found;
  std::size_t n_stale = 0;
  for (Index g = 0; g < groups.size(); ++g)
  {
    ElementMesh::Group &group = found.emplace_back(ElementMesh::Group{groups[g].label});
    for (const long number : groups[g].elements)
      if (const std::optional<Index> element = numbered.find_element(number, groups[g].where))
      {
        group.elements.push_back(*element);
        for (const Index node : mesh.nodes[*element])
          last_group[node] = g;
      }
      else
        ++n_stale;
    for (const long number : groups[g].nodes)
      if (const std::optional<Index> node = numbered.find_node(number);
          !node || last_group[*node] == no_index)
        ++n_stale;
      else if (last_group[*node] != g) // The nodes of its own elements would cover more faces than those.
        group.nodes.push_back(*node);
    sort_and_merge(group.elements);
    sort_and_merge(group.nodes);
  }
  if (n_stale > 0)
    mesh.notices.push_back(
        fmt::format("{} member(s) of the groups are in no element, and are left out.", n_stale));
  return found;
}

/** Properties get groups too where some share a material, or have none. */
void add_material_groups(const unsigned int dim, const std::vector<long> &materials, NumberedMesh &numbered)
{
  ElementMesh &mesh = numbered.mesh;
  std::map<long, std::vector<Index>> by_material, by_property;
  bool needs_properties = false;
  for (Index element = 0; element < mesh.shapes.size(); ++element)
    if (element_dimension(mesh, element) == dim)
    {
      std::vector<Index> &members = by_material[materials[element]];
      members.push_back(element);
      by_property[numbered.ids[element]].push_back(element);
      needs_properties = needs_properties || materials[element] == 0 ||
                         numbered.ids[element] != numbered.ids[members.front()];
    }
  for (auto &[material, elements] : by_material)
    if (material > 0)
      mesh.groups.push_back({{"", material}, std::move(elements)});
  if (needs_properties)
    for (auto &[property, elements] : by_property)
      mesh.groups.push_back(
          {{fmt::format("{} property {}", entity_words[dim], property)}, std::move(elements)});
}

/** Groups of the elements whose dimension is in this range, by their materials if any has one. */
void add_table_groups(const unsigned int lowest, const unsigned int highest,
                      const std::vector<long> &materials, NumberedMesh &numbered)
{
  ElementMesh &mesh = numbered.mesh;
  const auto is_wanted = [&](const Index element)
  { return element_dimension(mesh, element) >= lowest && element_dimension(mesh, element) <= highest; };
  bool has_materials = false;
  for (Index element = 0; element < mesh.shapes.size(); ++element)
    has_materials = has_materials || (materials[element] > 0 && is_wanted(element));
  if (has_materials)
  {
    for (unsigned int dim = highest; dim >= lowest; --dim)
      add_material_groups(dim, materials, numbered);
    return;
  }
  const std::size_t n_before = mesh.groups.size();
  add_entity_groups(numbered.ids, mesh);
  const auto is_unwanted = [&](const ElementMesh::Group &group) { return !is_wanted(group.elements[0]); };
  mesh.groups.erase(std::remove_if(mesh.groups.begin() + n_before, mesh.groups.end(), is_unwanted),
                    mesh.groups.end());
}
} // namespace

void add_unv_groups(const std::vector<UnvGroup> &groups, const std::vector<long> &materials,
                    NumberedMesh &numbered)
{
  ElementMesh &mesh = numbered.mesh;
  const unsigned int dim = mesh.dimension();
  if (dim < 2)
    return; // There is no body.
  ElementGroups own = look_up_members(groups, numbered);
  const auto is_cell = [&](const Index element) { return element_dimension(mesh, element) == dim; };
  const auto has_cells = [&](const ElementMesh::Group &group)
  { return std::ranges::any_of(group.elements, is_cell); };
  const auto has_only_cells = [&](const ElementMesh::Group &group)
  { return group.nodes.empty() && std::ranges::all_of(group.elements, is_cell); };
  if (std::ranges::none_of(own, has_cells))
    add_table_groups(dim, dim, materials, numbered);
  if (std::ranges::all_of(own, has_only_cells))
    add_table_groups(1, dim - 1, materials, numbered);
  separate_ids(mesh);
  std::ranges::move(own, std::back_inserter(mesh.groups));
}
} // namespace dmlpg::internal
