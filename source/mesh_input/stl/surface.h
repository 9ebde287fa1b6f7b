#pragma once

#include "base/index.h"

#include <dmlpg/base/types.h>

#include <array>
#include <functional>
#include <map>
#include <numbers>

namespace dmlpg::internal
{
/** Facets that turn by more than this belong to different faces. */
inline constexpr double crease_angle = 40 * std::numbers::pi / 180;

/** Triangles that share their corners. Points that none of them has are allowed. */
struct Surface
{
  /** Two points, the lower first. */
  using Edge = std::pair<Index, Index>;

  /** The facets at each edge. */
  using Edges = std::map<Edge, std::vector<Index>>;

  struct Facet
  {
    std::array<Index, 3> corners;
    Index origin;              // The facet of the file that it is, or is a part of.
    std::vector<Index> solids; // Those of the file that list it. Solids of one name count as the first.

    Edge edge(const unsigned int a) const { return std::minmax(corners[a], corners[(a + 1) % 3]); }
  };

  std::vector<Point<3>> points;
  std::vector<Facet> facets;

  std::array<Point<3>, 3> corners(Index facet) const;
  Point<3> center(Index facet) const;

  /** The normal, times the area. */
  Tensor<1, 3> area_vector(Index facet) const;

  double length(const Edge &edge) const { return points[edge.first].distance(points[edge.second]); }

  /** Of the box around the points. */
  double diameter() const;

  Edges find_edges() const;
};

/** Items in groups, which are numbered in the order of their first items. */
struct Grouping
{
  std::vector<Index> group_of;
  std::vector<std::vector<Index>> members;
};

/** The groups that the pairs join. */
Grouping join_pairs(Index n_items, const std::vector<std::pair<Index, Index>> &pairs);

/** The facets of a closed surface that hang together across the edges that `joins` accepts. */
Grouping group_facets(const Surface &surface, const Surface::Edges &edges,
                      const std::function<bool(const Surface::Edge &, Index, Index)> &joins);

/** From 0 to π. */
double angle_between(const Tensor<1, 3> &a, const Tensor<1, 3> &b);
} // namespace dmlpg::internal
