#pragma once

#include "mesh/site_graph.h"

namespace dmlpg::internal
{
/**
 * For each site, the spacings to add to its automatic support, so that DMLPG stays stable on scattered nodes.
 *
 * A narrow weight leaves a fit to its few nearest nodes. Where those lie at random, its second derivatives
 * may give the site's own value the wrong sign, and the equations become nearly singular. The site's own
 * spacing is then a matter of chance too. So there the support is wider, and counts the mean spacing around
 * the site. Even nodes get no margin, however they are stretched or smoothly graded, since a wider support
 * costs accuracy.
 */
template <int dim>
std::vector<double> support_margins(const SiteGraph<dim> &graph);
} // namespace dmlpg::internal
