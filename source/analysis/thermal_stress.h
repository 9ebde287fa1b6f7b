#pragma once

#include "discretization/solution.h"

namespace dmlpg::internal
{
/** Gives the problem's solids the temperature of a field on the same cells. The field has `n_references`
 * times the stress-free one. */
template <int dim>
void heat_materials(Problem<dim> &problem, const Field<dim> &field, double n_references = 1);

/** A problem with a `conduction`, at the temperatures of its solutions: one for each load case and
 * combination. */
template <int dim>
std::shared_ptr<const Problem<dim>> at_temperatures(const Problem<dim> &problem,
                                                    const std::vector<Solution<dim>> &temperatures);
} // namespace dmlpg::internal
