#pragma once

#include "physics/problem.h"

namespace dmlpg::internal
{
/** Of the entities of the highest dimension among these. */
template <int dim>
Point<dim> centroid(const Mesh<dim> &mesh, const std::vector<Entity> &entities);

/**
 * The traction F / size + ω × (x - centroid) that has the condition's total force and moment. Throws an
 * InputError if the entities cannot carry them.
 */
template <int dim>
std::function<Tensor<1, dim>(const Point<dim> &)> spread_totals(const Problem<dim> &problem,
                                                                const BoundaryPart<dim> &part,
                                                                const BoundaryCondition<dim> &condition);

/** Of a part's load. It leaves out what a film takes away. */
template <int dim>
Resultant<dim> boundary_resultant(const Mesh<dim> &mesh, const BoundaryPart<dim> &part);
} // namespace dmlpg::internal
