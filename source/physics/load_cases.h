#pragma once

#include "physics/volume_loads.h"

namespace dmlpg::internal
{
/** `Combination NAME`. */
SectionKind combination_section();

/** Whether the problem's own loads, temperature or supports move the body from this value. A `conduction`
 * does not count. */
template <int dim>
bool has_loads(const Problem<dim> &problem, double value_at_rest = 0);

/**
 * Gives a complete problem the load cases that the file names, and their combinations. Outside its cases, a
 * support or a film prescribes `value_at_rest`. The problem's last boundaries must be those of the file's
 * sections.
 */
template <int dim>
void read_load_cases(const ParameterFile &file, const VolumeLoads<dim> &volume_loads, double value_at_rest,
                     Problem<dim> &problem);
} // namespace dmlpg::internal
