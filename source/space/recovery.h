#pragma once

#include "gmls/factored_fits.h"
#include "space/node_cloud.h"

namespace dmlpg::internal
{
/**
 * Zhang and Naga's polynomial-preserving recovery: for each of these sites a fit to the nodes around it, of
 * one degree more than the elements.
 */
template <int dim>
std::unique_ptr<const FactoredFits<dim>> recovery_fits(const NodeCloud<dim> &cloud,
                                                       std::span<const Index> sites);
} // namespace dmlpg::internal
