#pragma once

#include "output/table.h"
#include "postprocess/convergence.h"
#include "postprocess/sweep.h"

namespace dmlpg::internal
{
/** A number that a sweep follows. */
struct SweptNumber
{
  std::string name, label;
  RunMeasure of; // For the runs of Sweep::as_levels().
  bool is_error = false;
};

/** The errors, the peaks, and then the numbers of frequencies, cracks, probes and plugins. The sweep must
 * outlive them. */
std::vector<SweptNumber> swept_numbers(const Sweep &sweep);

/** For each method a row for each value. They have few enough columns for a terminal. */
std::vector<Table> sweep_tables(const Sweep &sweep);
} // namespace dmlpg::internal
