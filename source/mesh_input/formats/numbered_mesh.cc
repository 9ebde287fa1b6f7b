#include "mesh_input/formats/numbered_mesh.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

namespace dmlpg::internal
{
void NumberedMesh::add_node(const long number, const std::array<double, 3> &position, const Location &where)
{
  const auto [entry, is_new] = points.try_emplace(number, mesh.points.size());
  if (is_new)
    mesh.points.push_back(position);
  else if (mesh.points[entry->second] != position)
    throw InputError(
        where, fmt::format("the node {} is defined twice, at two places. Remove or renumber one.", number));
}

bool NumberedMesh::add_element(const long number, const ElementShape shape,
                               const std::span<const Index> nodes, const long id, const Location &where)
{
  const auto [entry, is_new] = elements.try_emplace(number, Holder{Index(mesh.shapes.size())});
  if (const Index first = entry->second.first; !is_new)
  {
    if (mesh.shapes[first] == shape && ids[first] == id && std::ranges::equal(mesh.nodes[first], nodes))
    {
      if (!std::exchange(has_repetitions, true))
        mesh.notices.push_back(
            fmt::format("elements that are given twice count once. The first is {}, at {}:{}.", number,
                        where.file, where.line));
      return false;
    }
    entry->second.is_shared = true;
    if (!std::exchange(has_shared_numbers, true))
      mesh.warnings.push_back(fmt::format(
          "the element number {} is given twice, to different elements ({}:{}). All such elements "
          "are kept. Remove those that are not meant, and renumber the rest.",
          number, where.file, where.line));
  }
  mesh.add_element(shape, nodes);
  ids.push_back(id);
  return true;
}

Index NumberedMesh::node(const long number, const Location &where) const
{
  const std::optional<Index> found = find_node(number);
  if (!found)
    throw InputError(where,
                     fmt::format("the node {} is not defined. Is a part of the file missing?", number));
  return *found;
}

std::optional<Index> NumberedMesh::find_node(const long number) const
{
  const auto found = points.find(number);
  return found == points.end() ? std::nullopt : std::optional(found->second);
}

std::optional<Index> NumberedMesh::find_element(const long number, const Location &where) const
{
  const auto found = elements.find(number);
  if (found == elements.end())
    return std::nullopt;
  if (found->second.is_shared)
    throw InputError(where,
                     fmt::format("this names the element {}, which is defined twice. Renumber one.", number));
  return found->second.first;
}

void add_entity_groups(const std::vector<long> &ids, ElementMesh &mesh)
{
  std::map<std::pair<int, long>, std::vector<Index>> groups; // The highest dimension comes first.
  for (Index element = 0; element < mesh.shapes.size(); ++element)
    groups[{-int(topology_of(mesh.shapes[element]).dim), ids.at(element)}].push_back(element);
  const int face_dim = int(mesh.dimension()) - 1;
  for (auto &[key, elements] : groups)
  {
    const auto [dim, id] = std::pair(-key.first, key.second);
    const Label label{fmt::format("{} {}", entity_words[dim], id),
                      dim >= face_dim ? std::optional(id) : std::nullopt};
    mesh.groups.push_back({label, std::move(elements)});
  }
}
} // namespace dmlpg::internal
