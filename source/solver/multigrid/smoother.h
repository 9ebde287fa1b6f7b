#pragma once

#include "solver/block_matrix.h"
#include "solver/linear_operator.h"

namespace dmlpg::internal
{
/**
 * One level of multigrid: Chebyshev smoothing around a correction from a coarser space. It works on a copy of
 * the matrix with a unit diagonal, in single precision, which halves the memory traffic that bounds its
 * speed.
 */
class Smoother
{
public:
  /** For a symmetric positive definite matrix. */
  Smoother(const BlockMatrix &matrix, unsigned int degree, double smoothing_range);

  /** A symmetric approximation of result = A⁻¹ x. `coarse` gives a correction from a residual. */
  void cycle(const LinearOperator &coarse, NodalVector &result, const NodalVector &x);

private:
  /** Calls `use(i, entry)` on the threads, for each entry of the scaled matrix times x. */
  template <typename Use>
  void multiply(const double *x, const Use &use) const;

  double largest_eigenvalue();
  void smooth(bool starts_from_zero);

  BlockMatrix matrix;
  unsigned int degree;
  double smoothing_range;
  std::vector<double> scales;
  LargeArray<float> values;
  std::vector<double> right_hand_side, current, previous;
  NodalVector defect;
  double upper_bound = 0;
};
} // namespace dmlpg::internal
