#pragma once

#include "solver/linear_operator.h"

class Epetra_CrsMatrix;

namespace dmlpg::internal
{
/**
 * The inverse by UMFPACK, for a Trilinos without MUMPS. The first rank holds the factors and does the work.
 * If the matrix is singular, all ranks throw a SolveError.
 */
LinearOperator invert_on_first_rank(const Epetra_CrsMatrix &matrix);
} // namespace dmlpg::internal
