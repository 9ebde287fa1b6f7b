#pragma once

#include "physics/problem.h"

namespace dmlpg::internal
{
/**
 * A System's constraints are given at the nodes alone, but dmlpg6 must meet them between the nodes too.
 * Throws an InputError for those that do not tell how.
 */
template <int dim>
void check_constraints_between_nodes(const Problem<dim> &problem);
} // namespace dmlpg::internal
