#pragma once

#include "base/dense_kernel.h"

/** Products in single precision, with vectors of any magnitude. They add `factor` times the product. */
namespace dmlpg::internal::single
{
/** As dense::dot_rows(), for vectors that lie end to end. */
void add_dot_rows(unsigned int rows, unsigned int length, dense::View<const float> a, const double *vectors,
                  unsigned int n_vectors, double factor, double *result);

/** Aᵀ x, of a padded length. */
void add_combined_rows(unsigned int rows, unsigned int length, dense::View<const float> a, const double *x,
                       double factor, double *result);
} // namespace dmlpg::internal::single
