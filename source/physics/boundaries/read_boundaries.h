#pragma once

#include "physics/problem.h"

namespace dmlpg::internal
{
/** Adds a `Boundary` section to a problem that has its model, materials, thickness and exact solution. */
template <int dim>
void add_boundary(const Section &section, Problem<dim> &problem);

/** The film of this boundary, made to throw an InputError where it is negative. It may be empty. */
template <int dim>
typename BoundaryPart<dim>::Film checked_film(const BoundaryPart<dim> &part,
                                              typename BoundaryPart<dim>::Scalar film);
} // namespace dmlpg::internal
