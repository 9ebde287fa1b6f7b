#include "study/adaptive/next_sizes.h"

#include "mesh/mesh_topology.h"

namespace dmlpg::internal
{
namespace
{
// An estimate says little about cells that are much larger or smaller than its own.
constexpr double most_coarsening = 1.3;
constexpr double least_smooth_factor = 0.2;

/** Of the body's size and distance from the origin. Smaller cells lose too many digits of their shape. */
constexpr double least_relative_size = 1e-10;
} // namespace

template <int dim>
SizeFactors largest_factors(const ErrorMap<dim> &map, const SizeField &first_sizes)
{
  const Index n = map.mesh.n_nodes();
  SizeFactors factors{std::vector<double>(n), std::vector<double>(n, INFINITY)};
  for (Index node = 0; node < n; ++node)
    factors.smooth[node] =
        std::min(most_coarsening, first_sizes(to_coordinates<dim>(map.mesh.node(node))) / map.sizes[node]);
  return factors;
}

template <int dim>
NextSizes<dim>::NextSizes(std::shared_ptr<const Mesh<dim>> mesh, std::vector<double> sizes,
                          SizeFactors factors)
    : mesh(std::move(mesh)), sizes(std::move(sizes)), factors(std::move(factors))
{
}

template <int dim>
void NextSizes<dim>::merge(const NextSizes &other)
{
  AssertDimension(other.sizes.size(), sizes.size());
  for (Index node = 0; node < sizes.size(); ++node)
  {
    factors.smooth[node] = std::min(factors.smooth[node], other.factors.smooth[node]);
    factors.tips[node] = std::min(factors.tips[node], other.factors.tips[node]);
  }
}

template <int dim>
std::vector<std::vector<double>> NextSizes<dim>::layers(const double share) const
{
  const double least = least_relative_size * (mesh->diameter() + mesh->bounds().first.norm());
  const auto resized = [&](const Index node, const double factor)
  { return std::max(least, sizes[node] * (factor < 1 ? std::pow(factor, share) : factor)); };

  std::vector<std::vector<double>> all(2, std::vector<double>(sizes.size()));
  for (Index node = 0; node < sizes.size(); ++node)
  {
    all[0][node] = resized(node, std::max(factors.smooth[node], least_smooth_factor));
    // The size grows along the first edge of a funnel, which is thus longer than the size at the tip.
    all[1][node] = resized(node, factors.tips[node]) / (1 + size_slope / 2);
  }
  for (std::vector<double> &layer : all)
    limit_slope(*mesh, layer);
  return all;
}

template <int dim>
double NextSizes<dim>::growth(const std::vector<std::vector<double>> &layers) const
{
  double sum = 0;
  for (Index node = 0; node < sizes.size(); ++node)
  {
    const bool is_tip = std::isfinite(factors.tips[node]);
    const double smooth = is_tip ? layers[0][node] : std::min(layers[0][node], layers[1][node]);
    double count = std::pow(sizes[node] / smooth, dim);
    if (const double depth = smooth / layers[1][node]; is_tip && depth > 1)
      count += funnel_cells * (dim == 2 ? std::log(depth) : (depth - 1) * sizes[node] / smooth);
    sum += count * mesh->node_cells(node).size();
  }
  return sum / (double(mesh->n_cells()) * mesh->vertices_per_cell());
}

template <int dim>
typename NextSizes<dim>::Plan NextSizes<dim>::plan(const double most_growth) const
{
  std::vector<std::vector<double>> chosen = layers(1);
  const bool is_whole = growth(chosen) <= most_growth;
  if (!is_whole)
  {
    double low = 0, high = 1;
    while (high - low > 0.02)
      (growth(layers((low + high) / 2)) > most_growth ? high : low) = (low + high) / 2;
    chosen = layers(low);
  }
  const double predicted = growth(chosen);
  return {std::make_shared<SizeField>(*mesh, std::move(chosen)), predicted, is_whole};
}

template SizeFactors largest_factors(const ErrorMap<2> &, const SizeField &);
template SizeFactors largest_factors(const ErrorMap<3> &, const SizeField &);
template class NextSizes<2>;
template class NextSizes<3>;
} // namespace dmlpg::internal
