#pragma once

#include "physics/problem.h"

namespace dmlpg::internal
{
/** Adds a `Boundary` section to a problem that has its model, materials, thickness and exact solution. */
template <int dim>
void add_boundary(const Section &section, Problem<dim> &problem);
} // namespace dmlpg::internal
