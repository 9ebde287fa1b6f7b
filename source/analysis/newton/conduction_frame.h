#pragma once

#include "analysis/newton/newton.h"

namespace dmlpg::internal
{
/**
 * The solution of a problem's conduction_equations(). The frame's problem is the linear one that has the
 * conductivities and the films of this temperature. All ranks call it.
 */
template <int dim>
Solution<dim> conduction_frame(const Problem<dim> &problem, const DiscreteEquations<dim> &discrete,
                               const Newton<dim> &newton);
} // namespace dmlpg::internal
