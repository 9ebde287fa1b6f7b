#pragma once

namespace dmlpg::internal
{
/** The bytes that this process may use: the machine's memory, or less if a container or `ulimit` says so. */
double available_memory();

/** The least that a run on so many nodes needs. Some methods need three times as much. */
double least_memory_of_run(unsigned int dim, double n_nodes);
} // namespace dmlpg::internal
