#include "space/recovery.h"

namespace dmlpg::internal
{
namespace
{
/** The nodes of one or more layers of cells around a site. */
template <int dim>
bool take_layers(const NodeCloud<dim> &cloud, NodeSearch<dim> &search, const Index site,
                 const unsigned int attempt, Stencil<dim> &stencil)
{
  if (attempt > 2)
    return false;

  // One layer of cells has too few nodes where it is cut by a boundary.
  search.start(site);
  const unsigned int degree = cloud.layout.degree();
  const bool is_enough =
      cloud.graph.is_surrounded(site) && search.nodes().size() > n_monomials(dim, degree + 1);
  for (unsigned int layer = 0; layer < attempt + (is_enough ? 0 : 1); ++layer)
    search.widen();

  const Frame<dim> cell_frame = natural_frame(cloud.graph, site);
  stencil.frame = {cell_frame.origin, cell_frame.scale * double(degree)};
  for (const Index node : search.nodes())
  {
    const double falloff = 1 / (1 + cell_frame.local(cloud.layout.node(node)).norm_square());
    stencil.add(node, cloud.layout.node(node), falloff * falloff * falloff * falloff);
  }
  return true;
}

} // namespace

template <int dim>
std::unique_ptr<const FactoredFits<dim>> recovery_fits(const NodeCloud<dim> &cloud,
                                                       const std::span<const Index> sites)
{
  const NodeLayout<dim> &layout = cloud.layout;
  // A sound cubic fit amplifies less than 15 times. A wilder one, as where a thin wall is steeply graded,
  // shows spikes of twice the true stress.
  FitLimits limits;
  if (layout.degree() == 2)
    limits.amplification = [](const unsigned int degree) { return degree == 3 ? 15. : 100.; };

  const auto make_rule = [&]() -> StencilRule<dim>
  {
    return [&, search = NodeSearch<dim>(cloud)](const Index k, const unsigned int attempt,
                                                Stencil<dim> &stencil) mutable
    { return take_layers(cloud, search, sites[k], attempt, stencil); };
  };
  return std::make_unique<const FactoredFits<dim>>(sites.size(), layout.degree() + 1, make_rule, limits);
}

template std::unique_ptr<const FactoredFits<2>> recovery_fits(const NodeCloud<2> &, std::span<const Index>);
template std::unique_ptr<const FactoredFits<3>> recovery_fits(const NodeCloud<3> &, std::span<const Index>);
} // namespace dmlpg::internal
