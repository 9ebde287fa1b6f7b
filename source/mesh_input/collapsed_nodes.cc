#include "mesh_input/collapsed_nodes.h"

#include "mesh/mesh.h"

#include <fmt/format.h>

#include <numeric>

namespace dmlpg::internal
{
namespace
{
/** Of an element's longest edge. It lets rounded coordinates pass. */
constexpr double collapsed_length = 1e-6;

/** The pairs of an element's nodes that lie at one place, if it is collapsed and still has a volume. */
std::vector<std::array<Index, 2>> coincident_pairs(const ElementMesh &elements, const Index element)
{
  const ElementTopology &topology = topology_of(elements.shapes[element]);
  const std::span<const Index> nodes = elements.nodes[element];
  const auto distance = [&](const unsigned int a, const unsigned int b)
  {
    const std::array<double, 3> &x = elements.points[nodes[a]], &y = elements.points[nodes[b]];
    return std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]);
  };
  double shortest = HUGE_VAL, longest = 0;
  for (const auto &[a, b] : topology.edges)
  {
    shortest = std::min(shortest, distance(a, b));
    longest = std::max(longest, distance(a, b));
  }
  if (shortest > collapsed_length * longest)
    return {};

  std::vector<std::array<Index, 2>> pairs;
  unsigned int n_corners = 0;
  for (unsigned int a = 0; a < nodes.size(); ++a)
  {
    unsigned int first = 0;
    while (first < a && distance(first, a) > collapsed_length * longest)
      ++first;
    n_corners += first == a && a < topology.n_vertices ? 1 : 0;
    if (nodes[first] != nodes[a])
      pairs.push_back({nodes[first], nodes[a]});
  }
  // With no more corners than one face has, it is a thin layer, whose two sides must stay apart.
  if (n_corners <= 1U << (topology.dim - 1))
    pairs.clear();
  return pairs;
}
} // namespace

std::optional<ElementMesh> join_collapsed_nodes(const ElementMesh &elements)
{
  const unsigned int dim = elements.dimension();
  std::vector<std::array<Index, 2>> pairs;
  std::size_t n_collapsed = 0;
  for (Index element = 0; element < elements.shapes.size(); ++element)
    if (const ElementTopology &topology = topology_of(elements.shapes[element]);
        topology.dim == dim && topology.n_vertices > dim + 1)
    {
      const std::vector<std::array<Index, 2>> own = coincident_pairs(elements, element);
      pairs.insert(pairs.end(), own.begin(), own.end());
      n_collapsed += own.empty() ? 0 : 1;
    }
  if (pairs.empty())
    return std::nullopt;

  std::vector<Index> earlier(elements.points.size());
  std::iota(earlier.begin(), earlier.end(), 0);
  const auto kept = [&](Index node)
  {
    while (earlier[node] != node)
      node = earlier[node];
    return node;
  };
  for (const std::array<Index, 2> &pair : pairs)
  {
    const Index a = kept(pair[0]), b = kept(pair[1]);
    earlier[std::max(a, b)] = std::min(a, b);
  }

  ElementMesh joined = elements;
  const auto renumber = [&](std::vector<Index> &nodes)
  { std::ranges::transform(nodes, nodes.begin(), kept); };
  renumber(joined.nodes.entries);
  for (ElementMesh::Group &group : joined.groups)
  {
    renumber(group.nodes);
    renumber(group.faces.entries);
  }
  const auto &[x, y, z] = elements.points[pairs[0][0]];
  joined.notices.push_back(fmt::format(
      "{} collapsed cell(s) have separate nodes at one place, such as {}. Those nodes were joined, "
      "as the tip of an elastic crack needs.",
      n_collapsed, dim == 2 ? describe<2>(Point<2>(x, y)) : describe<3>(Point<3>(x, y, z))));
  return joined;
}
} // namespace dmlpg::internal
