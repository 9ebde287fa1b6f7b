#pragma once

#include "discretization/points/solid_equations.h"

namespace dmlpg::internal
{
// What a plastic solid may miss between its increments, and between its quadrature points. Both communicate.

/** How far the yield stress, the modulus and the thermal strain leave the straight way between the
 * temperatures of a state and of the next loading. It is a root mean square, relative to the yield stress. */
template <int dim>
double bend_in_temperature(const SolidEquations<dim> &equations, const SolidState &from, const Loading &to);

/** The share of the volume in cells whose points have never yielded, though their stress goes beyond that at
 * a vertex. */
template <int dim>
double share_of_hidden_yield(const SolidEquations<dim> &equations, const SolidState &state);
} // namespace dmlpg::internal
