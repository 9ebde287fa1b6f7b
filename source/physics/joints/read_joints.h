#pragma once

#include "parameters/parameter_file.h"
#include "physics/problem.h"
#include <dmlpg/physics/boundary_condition.h>

namespace dmlpg::internal
{
/** Gives a problem with its model the file's ties, contacts and bolts. It comes before the boundaries. For
 * heat, all that passes any are ties. */
template <int dim>
void read_joints(const ParameterFile &file, Problem<dim> &problem);

/** Adds a `Foundation` under a boundary's faces. */
template <int dim>
void add_foundation(const BoundarySection<dim> &section, const BoundaryPart<dim> &part,
                    Problem<dim> &problem);
} // namespace dmlpg::internal
