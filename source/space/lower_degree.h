#pragma once

#include "space/nodal_space.h"

namespace dmlpg::internal
{
/**
 * The constraints that make a scalar on quadratic nodes one degree lower. Only the vertices stay free, and
 * the test functions are the hats. So are the trial functions, unless `follows_fits`: a node between vertices
 * then takes the mean of their cubic fits, which keeps DMLPG's order. Communicates.
 */
template <int dim>
Constraints lower_degree(const NodalSpace<dim> &space, bool follows_fits);
} // namespace dmlpg::internal
