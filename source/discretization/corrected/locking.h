#pragma once

#include "discretization/reactions.h"

namespace dmlpg::internal
{
/**
 * Whether the correction cancels most of the elements' stiffness in this solution, as it must where linear
 * ones lock. A small error in a fit then outweighs the rest. Communicates.
 */
template <int dim>
bool linear_elements_lock(const StaticState<dim> &state);

/** For such a solution: adds a warning unless the polynomials of its field agree closely. Communicates. */
template <int dim>
void warn_if_locked(const Problem<dim> &problem, Solution<dim> &solution);
} // namespace dmlpg::internal
