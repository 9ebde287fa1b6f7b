#include "mesh/stencil_search.h"

#include <deal.II/base/symmetric_tensor.h>

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
/** Distances this close are a tie. It is far above the round-off of a body far from the origin. */
constexpr double tie_tolerance = 1e-6;
} // namespace

template <int dim>
StencilSearch<dim>::StencilSearch(const SiteGraph<dim> &graph) : graph(&graph), visits(graph.size())
{
}

template <int dim>
void StencilSearch<dim>::start(const Index site)
{
  visits[site] = ++search_number;
  found.assign(1, {site, 0});
  layer_start = 0;
}

template <int dim>
std::span<Index> StencilSearch<dim>::next_layer(const double squared_reach)
{
  // Without branches, since whether a site is new cannot be predicted.
  std::size_t count = 0;
  for (std::size_t i = std::exchange(layer_start, found.size()); i < found.size(); ++i)
  {
    if (found[i].squared_distance > squared_reach)
      continue;
    const std::span<const Index> neighbors = graph->neighbors(found[i].site);
    if (reached.size() < count + neighbors.size())
      reached.resize(2 * (count + neighbors.size()));
    const std::uint32_t mark = search_number;
    for (const Index site : neighbors)
    {
      reached[count] = site;
      count += visits[site] != mark;
      visits[site] = mark;
    }
  }
  return {reached.data(), count};
}

template <int dim>
std::span<const Index> StencilSearch<dim>::next_visible_layer(const double squared_reach)
{
  const std::span<Index> layer = next_layer(squared_reach);
  const auto is_hidden = [&](const Index site)
  { return graph->cracks()->hides(graph->node(found[0].site), graph->node(site)); };
  return graph->cracks() ? std::span(layer.begin(), std::remove_if(layer.begin(), layer.end(), is_hidden))
                         : layer;
}

template <int dim>
std::span<const Index> StencilSearch<dim>::widen()
{
  const std::span<const Index> layer = next_layer(0);
  for (const Index site : layer)
    found.push_back({site, 0});
  return layer;
}

template <int dim>
double StencilSearch<dim>::squared_distance_of_rank(const unsigned int rank)
{
  // A histogram narrows the choice to a few distances; selecting among all would mispredict most branches.
  constexpr unsigned int n_bins = 64;
  double largest = 0;
  for (const Neighbor &neighbor : found)
    largest = std::max(largest, neighbor.squared_distance);
  const double bins_per_distance = (n_bins - 1) / largest;
  std::array<unsigned int, n_bins> counts{};
  for (const Neighbor &neighbor : found)
    ++counts[int(neighbor.squared_distance * bins_per_distance)];

  int bin = 0;
  unsigned int rank_in_bin = rank;
  for (; rank_in_bin >= counts[bin]; ++bin)
    rank_in_bin -= counts[bin];
  distances.clear();
  for (const Neighbor &neighbor : found)
    if (int(neighbor.squared_distance * bins_per_distance) == bin)
      distances.push_back(neighbor.squared_distance);
  std::nth_element(distances.begin(), distances.begin() + rank_in_bin, distances.end());
  return distances[rank_in_bin];
}

template <int dim>
std::span<const typename StencilSearch<dim>::Neighbor>
StencilSearch<dim>::nearest(const Index site, const Frame<dim> &frame, const unsigned int count)
{
  start(site);
  double squared_reach = std::numeric_limits<double>::max();

  // Whole layers until there are enough sites. One more, from the nearest alone, rounds the stencil off.
  for (bool is_last = false; !is_last && layer_start < found.size();)
  {
    is_last = found.size() >= count;
    if (is_last)
      squared_reach = squared_distance_of_rank(count - 1) * (1 + tie_tolerance);
    for (const Index other : next_visible_layer(squared_reach))
      found.push_back({other, frame.local(graph->point(other)).norm_square()});
  }
  if (found.size() <= count)
    return found;

  squared_reach = squared_distance_of_rank(count - 1) * (1 + tie_tolerance);
  std::size_t kept = 0;
  for (const Neighbor neighbor : found)
  {
    found[kept] = neighbor;
    kept += neighbor.squared_distance <= squared_reach;
  }
  return {found.data(), kept};
}

template <int dim>
std::span<const typename StencilSearch<dim>::Neighbor> StencilSearch<dim>::within(const Index site,
                                                                                  const double radius)
{
  start(site);
  const double squared_radius = radius * radius * (1 - tie_tolerance);
  while (layer_start < found.size())
    for (const Index other : next_visible_layer(squared_radius))
      if (const double distance = graph->point(other).distance_square(graph->point(site));
          distance < squared_radius)
        found.push_back({other, distance});

  return found;
}

template <int dim>
Frame<dim> natural_frame(const SiteGraph<dim> &graph, const Index site)
{
  const Point<dim> &origin = graph.point(site);
  const std::span<const Index> neighbors = graph.neighbors(site);

  // The second moment of the edges of the cells around the site. Unlike that of the site's own edges, it is
  // round for round cells at a boundary too.
  const Mesh<dim> &mesh = graph.mesh();
  const std::vector<VertexMask> &edges = reference_entities<dim>(mesh.is_simplex(), 1);
  dealii::SymmetricTensor<2, dim> moment;
  for (const Index cell : mesh.node_cells(graph.node(site)))
    if (graph.touches(site, cell))
      for (const VertexMask edge : edges)
      {
        const Tensor<1, dim> arm = mesh.node(mesh.cell_nodes(cell)[std::countr_zero(edge)]) -
                                   mesh.node(mesh.cell_nodes(cell)[std::bit_width(edge) - 1]);
        for (unsigned int i = 0; i < dim; ++i)
          for (unsigned int j = i; j < dim; ++j)
            moment[i][j] += arm[i] * arm[j];
      }
  moment /= trace(moment);

  // Whitening costs accuracy on round cells, so it sets in gradually between these ratios of the axes.
  constexpr double round = 2;
  constexpr double stretched = 3;
  Frame<dim> frame = Frame<dim>::isotropic(origin, 1);
  // No tensor with so large a determinant has axes further apart than `round`.
  if (determinant(moment) < (dim == 2 ? 4. / 25 : 0.023))
  {
    const auto axes = eigenvectors(moment, dealii::SymmetricTensorEigenvectorMethod::jacobi);
    const double ratio = std::sqrt(axes.front().first / axes.back().first);
    const double strength = std::clamp((ratio - round) / (stretched - round), 0., 1.);
    if (strength > 0)
    {
      frame.scale = 0;
      for (const auto &[length, direction] : axes)
        frame.scale += std::pow(length, -strength / 2) * outer_product(direction, direction);
    }
  }

  double distances = 0;
  for (const Index other : neighbors)
    distances += frame.local(graph.point(other)).norm();
  frame.scale *= (neighbors.size() - 1) / distances;
  return frame;
}

template class StencilSearch<2>;
template class StencilSearch<3>;
template Frame<2> natural_frame(const SiteGraph<2> &, Index);
template Frame<3> natural_frame(const SiteGraph<3> &, Index);
} // namespace dmlpg::internal
