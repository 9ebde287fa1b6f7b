#pragma once

#include "analysis/analyses.h"

namespace dmlpg::internal
{
/** Follows a problem with a timeline, and shows the observer each step. What it returns is the state at the
 * end. */
template <int dim>
Findings<dim> solve_in_time(const MethodChoice<dim> &method,
                            const std::shared_ptr<const Problem<dim>> &problem,
                            const SolverSettings &settings, const StepTimer &timer, Observer<dim> &observer);
} // namespace dmlpg::internal
