#pragma once

#include "mesh/stencil_search.h"

#include <dmlpg/gmls/weight_function.h>

#include <optional>

namespace dmlpg::internal
{
template <int dim>
class Mirrors;

/**
 * The paper's weights: a function of the distance, over a ball around each node.
 *
 * Such a fit smooths the nodal values. It hardly sees a field that changes sign from node to node, so wide
 * supports make the equations nearly singular. And on graded nodes it leans to the side where they crowd.
 * Balanced weights cure both: the fit passes through its own node's value, and every other node counts by the
 * volume that it stands for.
 */
struct SupportWeights
{
  std::shared_ptr<const WeightFunction> function;
  std::optional<Expression> size; // The radius in local spacings. Nothing: automatic.
  Location location;
  bool is_balanced = false;

  /** For each site, the spacings that are added to the automatic size. Null: none. */
  std::shared_ptr<const std::vector<double>> margins;

  /** Where a support has too few nodes, further attempts widen it. */
  static constexpr unsigned int n_attempts = 4;

  /** Throws an InputError where the size is too small. */
  template <int dim>
  double radius(const SiteGraph<dim> &graph, Index site, unsigned int degree, unsigned int attempt) const;
};

/** Its items are sites, and its indices nodes, or also their images if there are mirrors. */
template <int dim>
StencilRule<dim> support_stencil_rule(const SiteGraph<dim> &graph, const SupportWeights &weights,
                                      unsigned int degree, const Mirrors<dim> *mirrors = nullptr);
} // namespace dmlpg::internal
