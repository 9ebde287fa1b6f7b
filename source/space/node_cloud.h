#pragma once

#include "mesh/node_layout.h"
#include "mesh/stencil_search.h"

namespace dmlpg::internal
{
/** The nodes around each site, from which its stencils are chosen. The graph and the layout must outlive it.
 */
template <int dim>
struct NodeCloud
{
  NodeCloud(const SiteGraph<dim> &graph, const NodeLayout<dim> &layout);

  const SiteGraph<dim> &graph;
  const NodeLayout<dim> &layout;
  Graph nodes_around; // Those of each site's cells, starting with its own.
  std::vector<typename CrackScreen<dim>::Viewpoint> viewpoints; // Of the nodes, if there is a crack.
};

/** Gathers the nodes of the layers of cells around a site, but for those behind a crack. One per thread. */
template <int dim>
class NodeSearch
{
public:
  explicit NodeSearch(const NodeCloud<dim> &cloud)
      : cloud(&cloud), sites(cloud.graph), visits(cloud.layout.size())
  {
  }

  /** Takes the site's own cells. */
  void start(Index site);

  /** Adds the next layer. Returns whether there was one. */
  bool widen();

  const std::vector<Index> &nodes() const { return found; }

private:
  void add_nodes_around(std::span<const Index> layer);

  const NodeCloud<dim> *cloud;
  StencilSearch<dim> sites;
  std::vector<std::uint32_t> visits;
  std::uint32_t search_number = 0;
  Index center = no_index;
  std::vector<Index> found;
};
} // namespace dmlpg::internal
