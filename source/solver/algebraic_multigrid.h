#pragma once

#include "solver/block_matrix.h"
#include "solver/linear_operator.h"

namespace dmlpg::internal
{
/**
 * One cycle of smoothed aggregation for a symmetric positive definite matrix, which must outlive it. `modes`
 * holds the fields that cost no energy, as owned vectors end to end.
 */
LinearOperator algebraic_multigrid(const BlockMatrix &matrix, std::vector<double> modes,
                                   unsigned int n_modes);
} // namespace dmlpg::internal
