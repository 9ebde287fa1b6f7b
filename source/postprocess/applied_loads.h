#pragma once

#include "postprocess/solved_run.h"

namespace dmlpg::internal
{
/** The size and the resultant of each load. A film counts only with a run, since its flow follows the
 * solution. */
template <int dim>
std::vector<LoadRecord> applied_loads(const Problem<dim> &problem, const SolvedRun<dim> *run = nullptr);
} // namespace dmlpg::internal
