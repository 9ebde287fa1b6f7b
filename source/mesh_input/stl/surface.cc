#include "mesh_input/stl/surface.h"

#include <deal.II/base/bounding_box.h>

#include <boost/pending/disjoint_sets.hpp>

namespace dmlpg::internal
{
std::array<Point<3>, 3> Surface::corners(const Index facet) const
{
  const auto [a, b, c] = facets[facet].corners;
  return {points[a], points[b], points[c]};
}

Point<3> Surface::center(const Index facet) const
{
  const auto [a, b, c] = corners(facet);
  return a + ((b - a) + (c - a)) / 3;
}

Tensor<1, 3> Surface::area_vector(const Index facet) const
{
  const auto [a, b, c] = corners(facet);
  return cross_product_3d(b - a, c - a) / 2;
}

double Surface::diameter() const
{
  const auto [low, high] = dealii::BoundingBox<3>(points).get_boundary_points();
  return low.distance(high);
}

Surface::Edges Surface::find_edges() const
{
  Edges edges;
  for (Index facet = 0; facet < facets.size(); ++facet)
    for (unsigned int a = 0; a < 3; ++a)
      edges[facets[facet].edge(a)].push_back(facet);
  return edges;
}

Grouping join_pairs(const Index n_items, const std::vector<std::pair<Index, Index>> &pairs)
{
  boost::disjoint_sets_with_storage<> sets(n_items);
  for (const auto &[a, b] : pairs)
    sets.union_set(a, b);
  Grouping grouping;
  std::vector<Index> group_of_root(n_items, no_index);
  for (Index item = 0; item < n_items; ++item)
  {
    Index &group = group_of_root[sets.find_set(item)];
    if (group == no_index)
    {
      group = grouping.members.size();
      grouping.members.emplace_back();
    }
    grouping.group_of.push_back(group);
    grouping.members[group].push_back(item);
  }
  return grouping;
}

Grouping group_facets(const Surface &surface, const Surface::Edges &edges,
                      const std::function<bool(const Surface::Edge &, Index, Index)> &joins)
{
  std::vector<std::pair<Index, Index>> pairs;
  for (const auto &[edge, sides] : edges)
    if (joins(edge, sides[0], sides[1]))
      pairs.emplace_back(sides[0], sides[1]);
  return join_pairs(surface.facets.size(), pairs);
}

double angle_between(const Tensor<1, 3> &a, const Tensor<1, 3> &b)
{
  return std::atan2(cross_product_3d(a, b).norm(), a * b);
}
} // namespace dmlpg::internal
