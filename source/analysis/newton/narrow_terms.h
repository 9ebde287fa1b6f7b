#pragma once

#include "physics/equations/equations.h"

namespace dmlpg::internal
{
/**
 * The terms that have a peak or a jump in the unknowns, so narrow that it may lie between the points of a
 * cell's rule. No estimate sees that, since the solution knows nothing of it. All ranks find the same.
 */
template <int dim>
std::vector<UnresolvedData> find_narrow_terms(const Equations<dim> &equations, const LawState<dim> &state);
} // namespace dmlpg::internal
