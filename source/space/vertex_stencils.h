#pragma once

#include "gmls/stencil.h"
#include "mesh/site_graph.h"

namespace dmlpg::internal
{
/** The automatic stencils of test degree 1: each site's nearest neighbours, with a weight that falls as a
 * power of the distance. */
template <int dim>
StencilRule<dim> vertex_stencils(const SiteGraph<dim> &graph, unsigned int degree);
} // namespace dmlpg::internal
