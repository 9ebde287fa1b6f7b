#pragma once

#include "mesh/node_layout.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
/** The nodes of a Discretization's DoFHandler. Throws an InputError if it does not suit the problem. */
template <int dim>
std::shared_ptr<const NodeLayout<dim>> layout_of(const Problem<dim> &problem,
                                                 const dealii::DoFHandler<dim, dim> &dof_handler);
} // namespace dmlpg::internal
