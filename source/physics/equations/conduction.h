#pragma once

#include "physics/equations/equations.h"

namespace dmlpg::internal
{
/** A problem with a `nonlinear_heat` as equations in T. Without an initial temperature, they start from one
 * level that its boundaries suggest. */
template <int dim>
std::shared_ptr<const Equations<dim>> conduction_equations(const Problem<dim> &problem);
} // namespace dmlpg::internal
