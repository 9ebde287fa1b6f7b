#include "space/node_cloud.h"

#include "base/parallel.h"

namespace dmlpg::internal
{
template <int dim>
NodeCloud<dim>::NodeCloud(const SiteGraph<dim> &graph, const NodeLayout<dim> &layout)
    : graph(graph), layout(layout)
{
  const Mesh<dim> &mesh = graph.mesh();
  if (graph.cracks())
    viewpoints = graph.cracks()->viewpoints(layout);

  const auto make_filler = [&]
  {
    return [&, last_site = std::vector<Index>(layout.size(), no_index)](const Index site,
                                                                        std::vector<Index> &row) mutable
    {
      const auto add = [&](const Index node)
      {
        if (std::exchange(last_site[node], site) != site)
          row.push_back(node);
      };
      const Index vertex = graph.node(site), first_cell = mesh.node_cells(vertex).front();
      const std::span<const Index> corners = mesh.cell_nodes(first_cell);
      add(layout.cell_nodes(first_cell)[std::ranges::find(corners, vertex) - corners.begin()]);
      for (const Index cell : mesh.node_cells(vertex))
        if (graph.touches(site, cell))
          std::ranges::for_each(layout.cell_nodes(cell), add);
    };
  };
  nodes_around = build_graph_with_worker({0, graph.size()}, make_filler);
}

template <int dim>
void NodeSearch<dim>::start(const Index site)
{
  ++search_number;
  center = site;
  found.clear();
  sites.start(site);
  add_nodes_around({&site, 1});
}

template <int dim>
bool NodeSearch<dim>::widen()
{
  const std::size_t n_before = found.size();
  const std::span<const Index> layer = sites.widen();
  add_nodes_around(layer);

  if (const CrackScreen<dim> *cracks = cloud->graph.cracks())
  {
    const auto is_hidden = [&](const Index node)
    { return cracks->hides(cloud->graph.node(center), cloud->viewpoints[node]); };
    found.erase(std::remove_if(found.begin() + n_before, found.end(), is_hidden), found.end());
  }
  return !layer.empty();
}

template <int dim>
void NodeSearch<dim>::add_nodes_around(const std::span<const Index> layer)
{
  // Without branches, since whether a node is new cannot be predicted.
  const std::uint32_t mark = search_number;
  for (const Index site : layer)
  {
    const std::span<const Index> nodes = cloud->nodes_around[site];
    std::size_t count = found.size();
    found.resize(count + nodes.size());
    for (const Index node : nodes)
    {
      found[count] = node;
      count += std::exchange(visits[node], mark) != mark ? 1 : 0;
    }
    found.resize(count);
  }
}

template struct NodeCloud<2>;
template struct NodeCloud<3>;
template class NodeSearch<2>;
template class NodeSearch<3>;
} // namespace dmlpg::internal
