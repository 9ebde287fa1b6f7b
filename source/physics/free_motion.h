#pragma once

#include "physics/problem.h"

namespace dmlpg::internal
{
/**
 * Throws an InputError that names the motion if the supports and films leave a zero-energy mode free in any
 * part of the body, or if they conflict. Adds a warning if parts touch only at points or along edges.
 */
template <int dim>
void refuse_free_motion(Problem<dim> &problem, const Location &where);
} // namespace dmlpg::internal
