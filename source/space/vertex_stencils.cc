#include "space/vertex_stencils.h"

#include "gmls/monomials.h"
#include "mesh/stencil_search.h"

namespace dmlpg::internal
{
namespace
{
struct StencilSize
{
  unsigned int points_per_monomial;
  double width; // Of the weight, in mean edge lengths.
};

/**
 * For the inside; for the boundary, which leaves points on one side only; and two wider ones for where those
 * are unstable. The last is only for where the spacing jumps, as at hanging nodes, since the nearest points
 * then crowd on the fine side.
 */
constexpr std::array<StencilSize, 5> stencil_sizes = {{{2, 1}, {3, 1}, {5, 2}, {5, 6}, {10, 4}}};

/** The polynomial all but passes through its own node's value. */
constexpr double center_weight = 1e6;

/**
 * (1 + r²)^-(m + 2), scaled to one at the nearest points. It falls as fast as the squared remainder of a
 * Taylor polynomial grows. A Gaussian as narrow would leave a one-sided stencil too few points that count.
 */
double falloff(const double squared_distance, const double width, const unsigned int degree)
{
  const double base = (width * width + 1) / (width * width + squared_distance);
  double weight = base * base;
  for (unsigned int k = 0; k < degree; ++k)
    weight *= base;
  return weight;
}

template <int dim>
bool spacing_jumps(const SiteGraph<dim> &graph,
                   const std::span<const typename StencilSearch<dim>::Neighbor> neighbors)
{
  const auto [finest, coarsest] =
      std::ranges::minmax(neighbors, {}, [&](const auto &neighbor) { return graph.spacing(neighbor.site); });
  return graph.spacing(coarsest.site) > 1.9 * graph.spacing(finest.site);
}
} // namespace

template <int dim>
StencilRule<dim> vertex_stencils(const SiteGraph<dim> &graph, const unsigned int degree)
{
  return [&graph, degree, search = StencilSearch<dim>(graph)](const Index site, const unsigned int attempt,
                                                              Stencil<dim> &stencil) mutable
  {
    const unsigned int step = attempt + (graph.is_surrounded(site) ? 0 : 1);
    if (step >= stencil_sizes.size())
      return false;

    const StencilSize size = stencil_sizes[step];
    stencil.frame = natural_frame(graph, site);
    const auto neighbors =
        search.nearest(site, stencil.frame, size.points_per_monomial * n_monomials(dim, degree));
    if (step + 1 == stencil_sizes.size() && !spacing_jumps(graph, neighbors))
      return false;
    for (const auto &neighbor : neighbors)
      stencil.add(graph.node(neighbor.site), graph.point(neighbor.site),
                  falloff(neighbor.squared_distance, size.width, degree));
    stencil.weights[0] = center_weight;
    return true;
  };
}

template StencilRule<2> vertex_stencils(const SiteGraph<2> &, unsigned int);
template StencilRule<3> vertex_stencils(const SiteGraph<3> &, unsigned int);
} // namespace dmlpg::internal
