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

std::vector<RoughEdge> find_gaps(const Cloud &cloud, const std::vector<Delaunay::Face> &faces)
{
  constexpr double straight = 0.9, longest_gap = 1.6; // A cosine, and a share of the edges at its ends.
  const auto step = [&](const Index from, const Index to)
  { return to_point(cloud.points[to]) - to_point(cloud.points[from]); };
  const auto is_straight = [&](const Index a, const Index b, const Index c)
  { return step(a, b) * step(b, c) > straight * step(a, b).norm() * step(b, c).norm(); };

  std::map<Index, std::vector<Index>> neighbours;
  for (const Delaunay::Face &face : faces)
    for (const unsigned int end : {0, 1})
      neighbours[face.vertices[end]].push_back(face.vertices[1 - end]);

  std::vector<std::array<Index, 2>> dead_ends; // Edges that nothing continues at their second point.
  for (const auto &entry : neighbours)
    for (const Index before : entry.second)
      if (std::ranges::none_of(entry.second,
                               [&](const Index after) { return is_straight(before, entry.first, after); }))
        dead_ends.push_back({before, entry.first});

  std::vector<RoughEdge> gaps;
  for (const auto &[a, b] : dead_ends)
    for (const auto &[d, c] : dead_ends)
      if (b < c && is_straight(a, b, c) && is_straight(b, c, d) &&
          step(b, c).norm() < longest_gap * std::min(step(a, b).norm(), step(c, d).norm()))
        gaps.push_back({b, {b, c}});
  return gaps;
}
} // namespace dmlpg::internal
