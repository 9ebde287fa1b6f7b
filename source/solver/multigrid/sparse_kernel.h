#pragma once

#include "base/index.h"

namespace dmlpg::internal::sparse_kernel
{
/** Square blocks of 1, 2 or 3 rows in single precision, each stored by columns, with 4 spare numbers at the
 * end. */
struct Matrix
{
  unsigned int block_size;
  const std::size_t *starts;
  const Index *columns;
  const float *values;
};

/** Writes the product's entries for these block rows to the start of `result`. */
void multiply(const Matrix &matrix, IndexRange rows, const double *x, double *result);
} // namespace dmlpg::internal::sparse_kernel
