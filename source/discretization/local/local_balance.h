#pragma once

#include "discretization/polynomial_field.h"
#include "discretization/reactions.h"

namespace dmlpg::internal
{
/**
 * Local forms do not balance by construction. This tests their field with hats, and so finds the solution's
 * reactions, its equilibrium defect, a warning if that is too large, and the field's drift. Communicates.
 */
template <int dim>
void measure_balance(const NodalSpace<dim> &space, const StaticState<dim> &state, PolynomialField<dim> &field,
                     const PolynomialField<dim> *rates, Solution<dim> &solution);
} // namespace dmlpg::internal
