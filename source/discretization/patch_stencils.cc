#include "discretization/patch_stencils.h"

#include "geometry/stencil_search.h"
#include "gmls/monomials.h"

namespace dmlpg::internal
{
namespace
{
struct StencilSize
{
  unsigned int points_per_monomial;
  double width; // Of the weight, in mean edge lengths.
};

/** For the inside; for the boundary, which leaves points on one side only; and two wider ones for where those
 * are unstable.
 */
constexpr std::array<StencilSize, 4> stencil_sizes = {{{2, 1}, {3, 1}, {5, 2}, {5, 6}}};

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
} // namespace

template <int dim>
StencilRule<dim> patch_stencils(const SiteGraph<dim> &graph, const unsigned int degree)
{
  return [&graph, degree, search = StencilSearch<dim>(graph)](const Index site, const unsigned int attempt,
                                                              Stencil<dim> &stencil) mutable
  {
    const unsigned int step = attempt + (graph.is_surrounded(site) ? 0 : 1);
    if (step >= stencil_sizes.size())
      return false;

    const StencilSize size = stencil_sizes[step];
    stencil.frame = natural_frame(graph, site);
    for (const auto &neighbor :
         search.nearest(site, stencil.frame, size.points_per_monomial * n_monomials(dim, degree)))
      stencil.add(graph.node(neighbor.site), graph.point(neighbor.site),
                  falloff(neighbor.squared_distance, size.width, degree));
    stencil.weights[0] = center_weight;
    return true;
  };
}

template StencilRule<2> patch_stencils(const SiteGraph<2> &, unsigned int);
template StencilRule<3> patch_stencils(const SiteGraph<3> &, unsigned int);
} // namespace dmlpg::internal
