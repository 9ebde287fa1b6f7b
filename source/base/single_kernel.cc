#include "base/single_kernel.h"
#include "base/scratch.h"
#include "base/simd_targets.h"

#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/single_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dmlpg::internal::single::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<float, dense::width> d;
using Vector = hn::Vec<decltype(d)>;
using Rows = dense::View<const float>;
constexpr unsigned int lanes = hn::MaxLanes(d);

/** The matrices stream from memory, one after the other. */
constexpr std::size_t prefetch_distance = 768;

/** x in single precision, divided by its largest entry, which goes into the factor. Holds until the next
 * call. */
const float *narrowed(const std::size_t count, const double *x, double &factor)
{
  double largest = 1e-300;
#pragma omp simd reduction(max : largest)
  for (std::size_t i = 0; i < count; ++i)
    largest = std::max(largest, std::abs(x[i]));
  factor *= largest;

  thread_local Scratch<float> scratch;
  float *narrow = scratch.reserve(count);
  const double reciprocal = 1 / largest;
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i)
    narrow[i] = float(x[i] * reciprocal);
  return narrow;
}

template <unsigned int n_vectors, unsigned int block = 3>
void dot_blocks(unsigned int rows, const std::size_t length, Rows a, const float *vectors,
                const double factor, double *result)
{
  for (; rows >= block; rows -= block, a.data += block * a.stride, result += block * n_vectors)
  {
    Vector sums[block * n_vectors];
    for (Vector &sum : sums)
      sum = hn::Zero(d);
    for (std::size_t j = 0; j < length; j += lanes)
    {
      for (unsigned int line = 0; line < block * lanes; line += 16)
        hwy::Prefetch(a.data + block * j + line + prefetch_distance);
      for (unsigned int i = 0; i < block * n_vectors; ++i)
        sums[i] = hn::MulAdd(hn::LoadU(d, a.data + i / n_vectors * a.stride + j),
                             hn::LoadU(d, vectors + i % n_vectors * length + j), sums[i]);
    }
    for (unsigned int i = 0; i < block * n_vectors; ++i)
      result[i] += factor * hn::GetLane(hn::SumOfLanes(d, sums[i]));
  }
  if constexpr (block > 1)
    dot_blocks<n_vectors, 1>(rows, length, a, vectors, factor, result);
}

void add_dot_rows(const unsigned int rows, const unsigned int length, const Rows a, const double *vectors,
                  const unsigned int n_vectors, double factor, double *result)
{
  constexpr std::array kernels{dot_blocks<1>, dot_blocks<2>, dot_blocks<3>};
  const float *narrow = narrowed(n_vectors * length, vectors, factor);
  kernels[n_vectors - 1](rows, length, a, narrow, factor, result);
}

/** As many columns at once as the registers hold. */
template <unsigned int n_vectors = 10>
void combine_columns(const unsigned int rows, unsigned int length, Rows a, const float *x,
                     const double factor, double *result)
{
  constexpr unsigned int columns = n_vectors * lanes;
  for (; length >= columns; length -= columns, a.data += columns, result += columns)
  {
    Vector sums[n_vectors];
    for (Vector &sum : sums)
      sum = hn::Zero(d);
    for (std::size_t i = 0; i < rows; ++i)
    {
      for (unsigned int line = 0; line < columns; line += 16)
        hwy::Prefetch(a.data + i * a.stride + line + prefetch_distance);
      for (unsigned int v = 0; v < n_vectors; ++v)
        sums[v] = hn::MulAdd(hn::Set(d, x[i]), hn::LoadU(d, a.data + i * a.stride + v * lanes), sums[v]);
    }

    std::array<float, columns> entries;
    for (unsigned int v = 0; v < n_vectors; ++v)
      hn::StoreU(sums[v], d, &entries[v * lanes]);
#pragma omp simd
    for (std::size_t j = 0; j < columns; ++j)
      result[j] += factor * entries[j];
  }
  if constexpr (n_vectors > 1)
    if (length > 0)
      combine_columns<n_vectors - 1>(rows, length, a, x, factor, result);
}

void add_combined_rows(const unsigned int rows, const unsigned int length, const Rows a, const double *x,
                       double factor, double *result)
{
  const float *narrow = narrowed(rows, x, factor);
  combine_columns(rows, length, a, narrow, factor, result);
}
} // namespace dmlpg::internal::single::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dmlpg::internal::single
{
HWY_EXPORT(add_dot_rows);
HWY_EXPORT(add_combined_rows);

void add_dot_rows(const unsigned int rows, const unsigned int length, const dense::View<const float> a,
                  const double *vectors, const unsigned int n_vectors, const double factor, double *result)
{
  HWY_DYNAMIC_DISPATCH(add_dot_rows)(rows, length, a, vectors, n_vectors, factor, result);
}

void add_combined_rows(const unsigned int rows, const unsigned int length, const dense::View<const float> a,
                       const double *x, const double factor, double *result)
{
  HWY_DYNAMIC_DISPATCH(add_combined_rows)(rows, length, a, x, factor, result);
}
} // namespace dmlpg::internal::single
#endif
