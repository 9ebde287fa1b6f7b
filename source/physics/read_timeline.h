#pragma once

#include "parameters/parameter_file.h"
#include "physics/timeline.h"

namespace dmlpg::internal
{
/** `Time`. */
SectionKind time_section();

/** Whether the file asks for inertia, by its key or by second derivatives in its own equations. */
bool asks_for_inertia(const ParameterFile &file);

/** Comes before a problem is read, whose data are then those of the end. Refuses what does not go with time.
 */
void start_reading_in_time(const ParameterFile &file);

/** What only the materials and the initial fields give. The problem has its materials, but no loads yet. */
template <int dim>
Timeline<dim> read_storage(const ParameterFile &file, const Problem<dim> &problem);

/** Adds the steps and the course of the data, once all formulas have been read. A fixed step is divided by
 * `refinement`. */
template <int dim>
std::shared_ptr<const Timeline<dim>> complete_timeline(const ParameterFile &file, const Mesh<dim> &mesh,
                                                       double refinement, Timeline<dim> timeline);

/** The keys of the models that only a problem in time has. */
std::vector<ModelKey> keys_of_heat_in_time();
std::vector<ModelKey> keys_of_motion();
} // namespace dmlpg::internal
