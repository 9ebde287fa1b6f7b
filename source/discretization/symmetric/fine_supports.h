#pragma once

#include "discretization/symmetric/fine_space.h"

namespace dmlpg::internal
{
/**
 * The supports at this rank's fine nodes that are no quadratic nodes, sorted. Each value is g - I g: what the
 * prescribed value has beyond its quadratic interpolant. It is exactly zero for a constant. Communicates.
 */
template <int dim>
std::vector<NodeSupport<dim>> fine_supports(const FineSpace<dim> &space,
                                            std::span<const BoundaryPart<dim>> boundaries);
} // namespace dmlpg::internal
