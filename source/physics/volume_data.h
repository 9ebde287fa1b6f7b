#pragma once

#include "physics/problem.h"

namespace dmlpg::internal
{
/**
 * Evaluates the materials and the source all over the body, so that impossible ones throw before any method
 * starts. Adds the materials' warnings.
 */
template <int dim>
void try_volume_data(const std::vector<std::string> &material_names, Problem<dim> &problem);
} // namespace dmlpg::internal
