#pragma once

#include "solver/block_matrix.h"
#include "solver/linear_operator.h"

namespace dmlpg::internal
{
/** One cycle of smoothed aggregation for a symmetric positive definite matrix, with this rank's part of the
 * fields that cost no energy. */
LinearOperator algebraic_multigrid(const BlockMatrix &matrix, const std::vector<std::vector<double>> &modes);
} // namespace dmlpg::internal
