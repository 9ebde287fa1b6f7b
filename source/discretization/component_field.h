#pragma once

#include "discretization/field.h"

namespace dmlpg::internal
{
/** One of a field's components as a scalar field, whose flux is its gradient. */
template <int dim>
std::shared_ptr<const Field<dim>> component_of(std::shared_ptr<const Field<dim>> field,
                                               unsigned int component, unsigned int n_components,
                                               bool may_estimate = true);
} // namespace dmlpg::internal
