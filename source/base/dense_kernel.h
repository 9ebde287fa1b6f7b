#pragma once

#include <cstddef>

/** Products of small dense matrices, for the best instruction set of the machine. BLAS is slow at these
 * sizes. */
namespace dmlpg::internal::dense
{
/** Rows that the kernels run along have a length that is a multiple of this. */
inline constexpr unsigned int width = 8;

constexpr unsigned int padded(const unsigned int length)
{
  return (length + width - 1) / width * width;
}

/** Entry (i, j) is at data[i × stride + j × step]. Only a left factor may have a step other than 1. */
template <typename Number>
struct View
{
  Number *data;
  std::size_t stride;
  std::size_t step = 1;
};

struct Shape
{
  unsigned int rows;
  unsigned int inner;
  unsigned int columns; // Padded.
};

/** c = a b. */
void multiply(Shape shape, const View<const double> &a, const View<const double> &b, const View<double> &c);

/** result[i × n_vectors + v] = row i of a · row v of `vectors`, for up to 3 vectors of a padded length. */
void dot_rows(unsigned int rows, unsigned int length, const View<const double> &a,
              const View<const double> &vectors, unsigned int n_vectors, double *result);

/** Each row after the first is an earlier row times a row of factors. */
struct Recurrence
{
  unsigned int parent;
  unsigned int factor;
};

/** Fills `count` rows of a padded length, starting from ones. */
void product_rows(unsigned int count, unsigned int length, const Recurrence *recurrences,
                  const View<const double> &factors, const View<double> &rows);

/** y += factor x, for rows too short to be worth a dispatch. */
inline void add_multiple(const unsigned int length, const double factor, const double *x, double *y)
{
#pragma omp simd
  for (std::size_t i = 0; i < length; ++i)
    y[i] += factor * x[i];
}

/** Such as "AVX3", Highway's name for AVX-512. */
const char *instruction_set();
} // namespace dmlpg::internal::dense
