#pragma once

#include "base/parallel.h"
#include "gmls/fit_store.h"

namespace dmlpg::internal
{
/** A warning with the cure if the degree was lowered at many nodes; otherwise nothing. Communicates. */
template <int dim>
std::vector<std::string> lowered_degree_warnings(const FitStore<dim> &fits, const Ranks &ranks);

/** The same, from the number of this rank's fits of each degree up to the one asked for. */
std::vector<std::string> lowered_degree_warnings(std::vector<double> counts, const Ranks &ranks);
} // namespace dmlpg::internal
