#pragma once

#include "geometry/stencil_search.h"

#include <dmlpg/gmls/weight_function.h>

#include <optional>

namespace dmlpg::internal
{
/** The paper's weights: a function of the distance, over a ball around each node. */
struct SupportWeights
{
  std::shared_ptr<const WeightFunction> function;
  std::optional<Expression> size; // The radius in local spacings. Nothing: automatic.
  Location location;

  /** Throws an InputError where the size is not positive. */
  template <int dim>
  double radius(const SiteGraph<dim> &graph, Index site, unsigned int degree) const;
};

/** Its items are sites, and its indices nodes. Further attempts widen the support. */
template <int dim>
StencilRule<dim> support_stencil_rule(const SiteGraph<dim> &graph, const SupportWeights &weights,
                                      unsigned int degree);
} // namespace dmlpg::internal
