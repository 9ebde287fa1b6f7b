#pragma once

#include "solver/block_matrix.h"
#include "solver/settings.h"

namespace dmlpg::internal
{
/** A system with no special structure. The right-hand side is an owned vector. */
struct LinearSystem
{
  BlockMatrix matrix;
  std::vector<double> right_hand_side;
};

struct LinearSolution
{
  std::vector<double> values; // A whole vector, on every rank.
  unsigned int iterations = 0;
};

/** Scales the rows itself. Throws a SolveError if the matrix is singular or the iteration does not converge.
 */
LinearSolution solve_unsymmetric(const LinearSystem &system, const SolverSettings &settings);
} // namespace dmlpg::internal
