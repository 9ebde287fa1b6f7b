#include "base/split_matrix.h"

#include <algorithm>
#include <array>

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
  const auto multiply_part =
      [&](const float *part, const unsigned int first, const unsigned int count, double *product)
  {
    dense::dot_rows(count, length(), {part + first * n_columns, n_columns}, {vectors, length()}, n_vectors,
                    product);
  };

  multiply_part(high, first_row, n_rows - first_row, result);
  constexpr unsigned int rows_at_once = 48;
  std::array<double, 3 * rows_at_once> rest;
  for (unsigned int first = first_row; first < n_rows && precision == Precision::full; first += rows_at_once)
  {
    const unsigned int count = std::min(rows_at_once, n_rows - first);
    multiply_part(low, first, count, rest.data());
    dense::add_multiple(count * n_vectors, 1, rest.data(), result + (first - first_row) * n_vectors);
  }
  std::for_each_n(result, (n_rows - first_row) * n_vectors, [&](double &entry) { entry *= scale; });
}

void SplitMatrix::multiply_transposed(const Precision precision, const double *x, double *result) const
{
  dense::combine_rows(n_rows, length(), {high, n_columns}, x, result);
  if (precision == Precision::full)
  {
    dense::combine_rows(n_rows, length(), {low, n_columns}, x, result + length());
    dense::add_multiple(n_columns, 1, result + length(), result);
  }
  std::for_each_n(result, n_columns, [&](double &entry) { entry *= scale; });
}
} // namespace dmlpg::internal
