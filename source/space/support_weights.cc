#include "space/support_weights.h"

#include "space/mirrors.h"

#include <fmt/format.h>

#include <deal.II/base/utilities.h>

namespace dmlpg::internal
{
namespace
{
/** Relative to the others, so that the fit all but passes through its own node's value. */
constexpr double own_node_weight = 1e6;

/** The share of the radius beyond which the weights are too small to be worth their nodes. */
double useful_reach(const WeightFunction &function)
{
  double reach = 1;
  while (reach > 0.75 && function.at(reach - 0.01).value < 1e-5 * function.at(0).value)
    reach -= 0.01;
  return reach;
}

template <int dim>
class SupportStencils
{
public:
  SupportStencils(const SiteGraph<dim> &graph, const SupportWeights &weights, const unsigned int degree,
                  const Mirrors<dim> *mirrors)
      : graph(graph),
        weights(weights),
        degree(degree),
        mirrors(mirrors),
        reach(weights.is_balanced ? useful_reach(*weights.function) : 1),
        search(graph)
  {
  }

  bool operator()(const Index site, const unsigned int attempt, Stencil<dim> &stencil)
  {
    if (attempt >= SupportWeights::n_attempts)
      return false;
    const double radius = weights.radius(graph, site, degree, attempt);
    find_members(site, reach * radius);

    stencil.frame = Frame<dim>::isotropic(graph.point(site), graph.spacing(site));
    for (const auto &[index, other, point] : members)
      if (const double r = point.distance(graph.point(site)) / radius; r < 1)
      {
        const double volume =
            weights.is_balanced
                ? dealii::Utilities::fixed_power<dim>(graph.spacing(other) / graph.spacing(site))
                : 1;
        stencil.add(index, point, volume * weights.function->at(r).value);
      }
    if (weights.is_balanced)
      stencil.weights.front() *= own_node_weight;
    return true;
  }

private:
  void find_members(const Index site, const double radius)
  {
    members.clear();
    for (const auto &neighbor : search.within(site, radius))
      members.push_back({graph.node(neighbor.site), neighbor.site, graph.point(neighbor.site)});
    if (mirrors != nullptr)
      mirrors->add_images(radius, members);
  }

  const SiteGraph<dim> &graph;
  SupportWeights weights;
  unsigned int degree;
  const Mirrors<dim> *mirrors;
  double reach;
  StencilSearch<dim> search;
  std::vector<typename Mirrors<dim>::Member> members;
};
} // namespace

template <int dim>
double SupportWeights::radius(const SiteGraph<dim> &graph, const Index site, const unsigned int degree,
                              const unsigned int attempt) const
{
  const double spacings =
      size ? size->value(graph.point(site)) : degree + 1.2 + (margins ? (*margins)[site] : 0);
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
                                      const unsigned int degree, const Mirrors<dim> *mirrors)
{
  return SupportStencils<dim>(graph, weights, degree, mirrors);
}

template double SupportWeights::radius(const SiteGraph<2> &, Index, unsigned int, unsigned int) const;
template double SupportWeights::radius(const SiteGraph<3> &, Index, unsigned int, unsigned int) const;
template StencilRule<2> support_stencil_rule(const SiteGraph<2> &, const SupportWeights &, unsigned int,
                                             const Mirrors<2> *);
template StencilRule<3> support_stencil_rule(const SiteGraph<3> &, const SupportWeights &, unsigned int,
                                             const Mirrors<3> *);
} // namespace dmlpg::internal
