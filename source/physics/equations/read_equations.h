#pragma once

#include "parameters/parameter_file.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
/** For `Model = equations`: completes a problem that has its ranks, mesh, model and thickness. */
template <int dim>
void read_equations(const ParameterFile &file, Problem<dim> &problem, double step_refinement);
} // namespace dmlpg::internal
