#pragma once

#include "physics/problem.h"

namespace dmlpg::internal
{
/**
 * Evaluates the materials and the source all over the body, so that impossible ones and those that break
 * their contract throw before any method starts. Returns the materials' warnings. The names are those of
 * Problem::material_section().
 */
template <int dim>
std::vector<std::string> try_volume_data(const std::vector<std::string> &material_names,
                                         const Problem<dim> &problem);
} // namespace dmlpg::internal
