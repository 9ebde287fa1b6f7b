#pragma once

#include "gmls/stencil.h"
#include "mesh/site_graph.h"

namespace dmlpg::internal
{
/**
 * Finds the sites near a site. Candidates come from the mesh graph: a ball search would reach across slots
 * and cracks. One per thread. A result holds until the next search, and starts with the site itself.
 */
template <int dim>
class StencilSearch
{
public:
  struct Neighbor
  {
    Index site;
    double squared_distance;
  };

  explicit StencilSearch(const SiteGraph<dim> &graph);

  /** The `count` nearest in the frame's coordinates, and all that tie with the last; fewer if none is left.
   */
  std::span<const Neighbor> nearest(Index site, const Frame<dim> &frame, unsigned int count);

  /** All that are closer than `radius` to the site, and that a path within that ball leads to. */
  std::span<const Neighbor> within(Index site, double radius);

  /** Starts a walk by whole layers. They go round the front of a crack, so the caller must screen what it
   * takes from them. */
  void start(Index site);

  /** The next layer of that walk. Empty if none is left. */
  std::span<const Index> widen();

private:
  /** The new neighbours of those sites of the last layer that are within reach. */
  std::span<Index> next_layer(double squared_reach);
  /** The same without those that a crack hides. */
  std::span<const Index> next_visible_layer(double squared_reach);

  double squared_distance_of_rank(unsigned int rank);

  const SiteGraph<dim> *graph;
  std::vector<std::uint32_t> visits;
  std::uint32_t search_number = 0;
  std::size_t layer_start = 0; // In `found`.
  std::vector<Index> reached;
  std::vector<Neighbor> found;
  std::vector<double> distances;
};

/**
 * Coordinates around a site in which its neighbours are at a mean distance of one. Where the cells are
 * stretched, the frame makes them round.
 */
template <int dim>
Frame<dim> natural_frame(const SiteGraph<dim> &graph, Index site);
} // namespace dmlpg::internal
