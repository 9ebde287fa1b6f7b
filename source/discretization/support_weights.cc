#include "discretization/support_weights.h"

#include <fmt/core.h>

namespace dmlpg::internal
{
template <int dim>
double SupportWeights::radius(const SiteGraph<dim> &graph, const Index site, const unsigned int degree,
                              const unsigned int attempt) const
{
  const double spacings = size ? size->value(graph.point(site)) : degree + 1.2;
  if (spacings <= 1 || spacings > 30)
    throw InputError(location,
                     fmt::format("the support size is {:g} at {}, so the support holds {}. It counts local "
                                 "spacings; take about {}.",
                                 spacings, describe<dim>(graph.point(site)),
                                 spacings <= 1 ? "no neighbours" : "far too many nodes", degree + 2));
  return spacings * graph.spacing(site) * std::pow(1.3, attempt);
}

template <int dim>
StencilRule<dim> support_stencil_rule(const SiteGraph<dim> &graph, const SupportWeights &weights,
                                      const unsigned int degree)
{
  return [&graph, weights, degree, search = StencilSearch<dim>(graph)](
             const Index site, const unsigned int attempt, Stencil<dim> &stencil) mutable
  {
    if (attempt >= SupportWeights::n_attempts)
      return false;
    const double radius = weights.radius(graph, site, degree, attempt);
    stencil.frame = Frame<dim>::isotropic(graph.point(site), graph.spacing(site));
    for (const auto &[neighbor, squared_distance] : search.within(site, radius))
    {
      const Point<dim> &point = graph.point(neighbor);
      const double r = point.distance(graph.point(site)) / radius;
      if (r < 1)
        stencil.add(graph.node(neighbor), point, weights.function->at(r).value);
    }
    return true;
  };
}

template double SupportWeights::radius(const SiteGraph<2> &, Index, unsigned int, unsigned int) const;
template double SupportWeights::radius(const SiteGraph<3> &, Index, unsigned int, unsigned int) const;
template StencilRule<2> support_stencil_rule(const SiteGraph<2> &, const SupportWeights &, unsigned int);
template StencilRule<3> support_stencil_rule(const SiteGraph<3> &, const SupportWeights &, unsigned int);
} // namespace dmlpg::internal
