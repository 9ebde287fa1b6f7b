#pragma once

#include "base/arena.h"
#include "base/dense_kernel.h"

#include <span>

namespace dmlpg::internal
{
/** `rough` is good to seven digits, and streams half the memory. */
enum class Precision
{
  rough,
  full
};

/** A small dense matrix, kept as scale × (high + low) with two parts in single precision. */
class SplitMatrix
{
public:
  /** One thread's hand in the arena. The high parts of its matrices lie end to end. */
  struct Cursor
  {
    explicit Cursor(Arena &arena) : high(arena), low(arena) {}

    Arena::Cursor high, low;
  };

  SplitMatrix() = default;
  SplitMatrix(unsigned int n_rows, unsigned int n_columns, const double *entries, Cursor &cursor);

  /** The columns, padded. */
  unsigned int length() const { return dense::padded(n_columns); }

  /** As dense::dot_rows(), for the rows from `first_row` on and vectors of length() that lie end to end. */
  void multiply(Precision precision, unsigned int first_row, const double *vectors, unsigned int n_vectors,
                double *result) const;

  /** result = Aᵀ x. It needs room for length() numbers. */
  void multiply_transposed(Precision precision, const double *x, double *result) const;

  double operator()(const unsigned int i, const unsigned int j) const
  {
    return scale * (double(high[i * n_columns + j]) + low[i * n_columns + j]);
  }

private:
  /** Scales the high part's product, or sets zeros if there is none. Returns the part to add in single
   * precision. */
  const float *start_sum(Precision precision, std::size_t count, double *result) const;

  unsigned int n_rows = 0;
  unsigned int n_columns = 0;
  double scale = 1; // Keeps any units within the range of a float.
  float *high = nullptr;
  float *low = nullptr;
};

namespace dense
{
/** The kernels for the high part of a SplitMatrix. They compute in double precision. */
void dot_rows(unsigned int rows, unsigned int length, View<const float> a, View<const double> vectors,
              unsigned int n_vectors, double *result);
void combine_rows(unsigned int rows, unsigned int length, View<const float> a, const double *factors,
                  double *result);

/** Returns the scale. */
double split(std::size_t count, const double *entries, float *high, float *low);
} // namespace dense
} // namespace dmlpg::internal
