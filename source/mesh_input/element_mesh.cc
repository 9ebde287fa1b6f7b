#include "mesh_input/element_mesh.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace dmlpg::internal
{
const ElementTopology &topology_of(const ElementShape shape)
{
  // clang-format off
  static const std::array<ElementTopology, 8> topologies = {{
      {"points", 0, 1, {}, {}},
      {"lines", 1, 2, {{{0, 1}}}, {}},
      {"triangles", 2, 3, {{0, 1}, {1, 2}, {2, 0}}, {{0, 1, 2}}},
      {"quadrilaterals", 2, 4, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}, {{0, 1, 2, 3}}},
      {"tetrahedra", 3, 4,
       {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}},
       {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}}},
      {"hexahedra", 3, 8,
       {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {4, 5}, {5, 6}, {6, 7}, {7, 4}, {0, 4}, {1, 5}, {2, 6}, {3, 7}},
       {{0, 3, 7, 4}, {1, 2, 6, 5}, {0, 1, 5, 4}, {3, 2, 6, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}}},
      {"prisms", 3, 6,
       {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {0, 3}, {1, 4}, {2, 5}},
       {{0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}, {0, 1, 2}, {3, 4, 5}}},
      {"pyramids", 3, 5,
       {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 4}, {1, 4}, {2, 4}, {3, 4}},
       {{0, 1, 2, 3}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}}}};
  // clang-format on
  return topologies[static_cast<std::size_t>(shape)];
}

std::vector<Index> pick(const std::span<const Index> nodes, const std::span<const unsigned int> positions)
{
  std::vector<Index> picked;
  picked.reserve(positions.size());
  for (const unsigned int position : positions)
    picked.push_back(nodes[position]);
  return picked;
}

unsigned int ElementMesh::dimension() const
{
  unsigned int dim = 0;
  for (const ElementShape shape : shapes)
    dim = std::max(dim, topology_of(shape).dim);
  return dim;
}

void separate_ids(ElementMesh &mesh)
{
  const unsigned int mesh_dim = mesh.dimension();
  std::map<long, unsigned int> owners;
  for (ElementMesh::Group &group : mesh.groups)
  {
    if (!group.label.id || group.elements.empty())
      continue;
    const long id = *group.label.id;
    const unsigned int dim = topology_of(mesh.shapes[group.elements.front()]).dim;
    if (dim == mesh_dim)
      continue;
    const unsigned int owner = owners.try_emplace(id, dim).first->second;
    if (owner == dim)
      continue;
    group.label.id.reset();
    if (group.label.name.empty())
    {
      group.label.name = fmt::format("{} {}", entity_words[dim], id);
      mesh.notices.push_back(
          fmt::format("{}s and {}s share the number {}. The number means the {}s; call the "
                      "others \"{}\".",
                      entity_words[owner], entity_words[dim], id, entity_words[owner], group.label.name));
    }
  }
}

void add_numbered_groups(const std::vector<long> &ids, ElementMesh &mesh)
{
  std::map<std::pair<int, long>, std::vector<Index>> groups; // The highest dimension comes first.
  for (Index element = 0; element < mesh.shapes.size(); ++element)
    groups[{-int(topology_of(mesh.shapes[element]).dim), ids.at(element)}].push_back(element);
  for (auto &[key, elements] : groups)
    mesh.groups.push_back({{"", key.second}, std::move(elements)});
  separate_ids(mesh);
}

std::string quote_label(const Label &label)
{
  return label.name.empty() ? fmt::format("number {}", label.id.value_or(0)) : '"' + label.name + '"';
}
} // namespace dmlpg::internal
