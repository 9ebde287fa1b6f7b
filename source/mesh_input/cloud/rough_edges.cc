#include "mesh_input/cloud/rough_edges.h"

#include "mesh_input/cloud/curved_edges.h"

#include <map>
#include <set>

namespace dmlpg::internal
{
namespace
{
/** The vertices of sharp edges that go on in another, as those of a crease do. */
std::set<Index> find_crease_vertices(const Cloud &cloud,
                                     const std::map<Index, std::vector<Index>> &sharp_edges)
{
  std::set<Index> vertices;
  for (const auto &[vertex, ends] : sharp_edges)
    for (const Index before : ends)
      for (const Index after : ends)
      {
        const Tensor<1, 3> in = to_point(cloud.points[vertex]) - to_point(cloud.points[before]);
        const Tensor<1, 3> out = to_point(cloud.points[after]) - to_point(cloud.points[vertex]);
        if (in * out > cosine_of_sharp_turn * in.norm() * out.norm())
          vertices.insert({before, vertex, after});
      }
  return vertices;
}
} // namespace

std::vector<RoughEdge> find_rough_edges(const Cloud &cloud, const std::vector<Delaunay::Face> &faces)
{
  struct Side
  {
    Tensor<1, 3> normal;
    Index apex;
  };
  std::map<std::pair<Index, Index>, std::vector<Side>> edges;
  for (const auto &[vertices, normal] : faces)
    for (unsigned int k = 0; k < 3; ++k)
      edges[std::minmax(vertices[k], vertices[(k + 1) % 3])].push_back({normal, vertices[(k + 2) % 3]});
  std::erase_if(edges,
                [](const auto &edge)
                {
                  const std::vector<Side> &sides = edge.second;
                  return sides.size() == 2 && sides[0].normal * sides[1].normal >= cosine_of_sharp_turn;
                });

  std::map<Index, std::vector<Index>> sharp_edges; // The rim of the interface too.
  for (const auto &[ends, sides] : edges)
  {
    sharp_edges[ends.first].push_back(ends.second);
    sharp_edges[ends.second].push_back(ends.first);
  }
  const std::set<Index> on_crease = find_crease_vertices(cloud, sharp_edges);
  std::vector<RoughEdge> rough;
  for (const auto &[ends, sides] : edges)
    if (const Index end = on_crease.contains(ends.first) ? ends.second : ends.first;
        sides.size() == 2 && !on_crease.contains(end))
      rough.push_back({end, {sides[0].apex, sides[1].apex}});
  return rough;
}
} // namespace dmlpg::internal
