#pragma once

#include "solver/block_matrix.h"
#include "solver/linear_operator.h"

namespace dmlpg::internal
{
/** The inverse by MUMPS or else UMFPACK, on any number of ranks. Throws a SolveError if the matrix is
 * singular. */
LinearOperator invert_by_lu(const BlockMatrix &matrix);
LinearOperator invert_by_lu(std::shared_ptr<Epetra_CrsMatrix> matrix);

/** The inverse of a symmetric positive definite matrix: by CHOLMOD on one rank, and by invert_by_lu() on
 * several. */
LinearOperator invert_positive_definite(const BlockMatrix &matrix);

/** About how many products with the matrix take as long as that. Infinite on several ranks, where it is
 * unknown. */
double products_worth_factors(const BlockMatrix &matrix);
} // namespace dmlpg::internal
