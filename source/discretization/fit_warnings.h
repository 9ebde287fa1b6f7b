#pragma once

#include "base/parallel.h"

#include <string>

namespace dmlpg::internal
{
/**
 * A warning with the cure if the degree was lowered at many nodes; otherwise nothing. It takes the number of
 * this rank's fits of each degree up to the one asked for. Communicates.
 */
std::vector<std::string> lowered_degree_warnings(std::vector<double> counts, const Ranks &ranks);
} // namespace dmlpg::internal
