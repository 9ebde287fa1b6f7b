#pragma once

#include "physics/problem.h"
#include <dmlpg/physics/boundary_condition.h>

namespace dmlpg::internal
{
/** The pressure p max(0, -n · d) on a bore, with d the direction of the section's `Bearing force`. Along d,
 * its resultant is that force. */
template <int dim>
std::function<Tensor<1, dim>(const Point<dim> &, const Tensor<1, dim> &)>
bearing_load(const BoundarySection<dim> &section, const BoundaryPart<dim> &part, const Problem<dim> &problem);
} // namespace dmlpg::internal
