#pragma once

#include "analysis/analyses.h"

namespace dmlpg::internal
{
/** The adapter of a Discretization, which solves each load case by itself, whole on every rank. */
template <int dim>
Findings<dim> let_plugin_solve(const MethodChoice<dim> &method,
                               const std::shared_ptr<const Problem<dim>> &problem,
                               const SolverSettings &settings, const StepTimer &timer);
} // namespace dmlpg::internal
