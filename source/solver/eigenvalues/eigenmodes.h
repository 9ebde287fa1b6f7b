#pragma once

// The lowest eigenvalues of A x = λ B x. All ranks make the same calls.

#include "solver/linear_operator.h"
#include "space/partition.h"

#include <complex>

namespace dmlpg::internal
{
/** Ascending. The two vectors of a complex pair are the real and the imaginary part. */
struct Eigenpairs
{
  std::vector<std::complex<double>> values;
  std::vector<NodalVector> vectors;
  unsigned int n_solves = 0;
};

/** The most pairs that lowest_symmetric_pairs() can find among so many free unknowns. */
inline unsigned int most_eigenpairs(const std::size_t n_free)
{
  return n_free < 8 ? 0 : (n_free - 5) / 3;
}

/**
 * By ARPACK's Lanczos method on A⁻¹ B, for symmetric positive definite A and B. That may miss a copy of a
 * repeated eigenvalue. So it then searches the rest of the space, until nothing there is lower than the first
 * `n_sure`. The pairs beyond those may be fewer than asked for.
 *
 * Only pairs that satisfy their equation count, as far as the relative `error_of_inverse` lets them. Throws a
 * SolveError if they are too few.
 */
Eigenpairs lowest_symmetric_pairs(const Partition &partition, const LinearOperator &inverse_of_a,
                                  const LinearOperator &b, std::size_t n_free, unsigned int n_sure,
                                  unsigned int n_pairs, double error_of_inverse);

/**
 * Carries the first `n_sure` pairs over to nearby, unsymmetric A and B, by Davidson's method. The other pairs
 * only speed it up. Returns nothing if it does not converge.
 */
std::optional<Eigenpairs> refine_pairs(const Partition &partition, const LinearOperator &a,
                                       const LinearOperator &b, const LinearOperator &preconditioner,
                                       const Eigenpairs &start, unsigned int n_sure);
} // namespace dmlpg::internal
