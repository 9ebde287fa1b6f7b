#include "base/split_matrix.h"

#include "base/single_kernel.h"

#include <algorithm>

namespace dmlpg::internal
{
SplitMatrix::SplitMatrix(const unsigned int n_rows, const unsigned int n_columns, const double *entries,
                         Cursor &cursor)
    : n_rows(n_rows), n_columns(n_columns)
{
  // The kernels read a padded length of the last row.
  const std::size_t size = std::size_t(n_rows) * n_columns, padding = length() - n_columns;
  high = cursor.high.allocate<float>(size + padding);
  low = cursor.low.allocate<float>(size + padding);
  scale = dense::split(size, entries, high, low);
  std::fill_n(high + size, padding, 0.F);
  std::fill_n(low + size, padding, 0.F);
}

void SplitMatrix::multiply(const Precision precision, const unsigned int first_row, const double *vectors,
                           const unsigned int n_vectors, double *result) const
{
  const std::size_t start = std::size_t(first_row) * n_columns;
  const unsigned int count = n_rows - first_row;
  if (precision == Precision::full)
    dense::dot_rows(count, length(), {high + start, n_columns}, {vectors, length()}, n_vectors, result);
  single::add_dot_rows(count, length(), {start_sum(precision, count * n_vectors, result) + start, n_columns},
                       vectors, n_vectors, scale, result);
}

void SplitMatrix::multiply_transposed(const Precision precision, const double *x, double *result) const
{
  if (precision == Precision::full)
    dense::combine_rows(n_rows, length(), {high, n_columns}, x, result);
  single::add_combined_rows(n_rows, length(), {start_sum(precision, length(), result), n_columns}, x, scale,
                            result);
}

const float *SplitMatrix::start_sum(const Precision precision, const std::size_t count, double *result) const
{
  if (precision == Precision::rough)
  {
    std::fill_n(result, count, 0.);
    return high;
  }
  const double factor = scale;
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i)
    result[i] *= factor;
  return low;
}
} // namespace dmlpg::internal
