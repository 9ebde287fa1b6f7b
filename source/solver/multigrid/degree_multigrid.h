#pragma once

#include "solver/block_matrix.h"
#include "solver/linear_operator.h"
#include "space/unknowns.h"

namespace dmlpg::internal
{
/**
 * One cycle of multigrid for a constrained, symmetric positive definite matrix of elements. Those of a degree
 * above 1 are smoothed, and corrected from the linear elements on the same cells. Algebraic multigrid is much
 * better on those.
 */
LinearOperator degree_multigrid(const BlockMatrix &matrix, const Unknowns &unknowns,
                                const std::function<bool(const Partition &)> &factorizes_linear_elements);
} // namespace dmlpg::internal
