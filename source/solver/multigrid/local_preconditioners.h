#pragma once

#include "solver/block_matrix.h"
#include "solver/linear_operator.h"

namespace dmlpg::internal
{
// For an unsymmetric matrix whose rows span several cells.

/**
 * K⁻¹ + ⅔ D⁻¹, where K acts on smooth fields as the matrix does. On rough fields the matrix is softer than K,
 * and there the inverse of its own diagonal blocks D takes over.
 */
LinearOperator with_block_jacobi(const LinearOperator &inverse_of_elements, const BlockMatrix &matrix);

LinearOperator incomplete_lu(const BlockMatrix &matrix);
} // namespace dmlpg::internal
