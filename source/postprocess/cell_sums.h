#pragma once

#include "base/parallel.h"

#include <vector>

namespace dmlpg::internal
{
/** Adds one cell's part to each sum. */
using CellSummand = std::function<void(Index cell, std::span<double> sums)>;

/**
 * Sums over all cells, split over ranks and threads. `make_summand` is called once on each thread. The order
 * of the additions does not depend on the number of threads.
 */
std::vector<double> sum_over_cells(const Ranks &ranks, Index n_cells, unsigned int n_sums,
                                   const std::function<CellSummand()> &make_summand);
} // namespace dmlpg::internal
