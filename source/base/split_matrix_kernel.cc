#include "base/simd_targets.h"
#include "base/split_matrix.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/split_matrix_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dmlpg::internal::split_kernel::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
using Parts = SplitMatrix::Parts;

template <typename Number>
using Tag = hn::CappedTag<Number, dense::width>;

constexpr unsigned int n_sums = 12; // As many as the registers hold.

HWY_INLINE hn::Vec<Tag<float>> load(const Tag<float> d, const float *high, const float *)
{
  return hn::LoadU(d, high);
}

HWY_INLINE hn::Vec<Tag<double>> load(const Tag<double> d, const float *high, const float *low)
{
  constexpr hn::Rebind<float, Tag<double>> single;
  return hn::Add(hn::PromoteTo(d, hn::LoadU(single, high)), hn::PromoteTo(d, hn::LoadU(single, low)));
}

/** `height` SIMD vectors of each column of the product, from the row `first` on. */
template <typename Number, unsigned int n_vectors, unsigned int height>
void multiply_band(const Parts &matrix, const unsigned int first, const Number *x, Number *result)
{
  constexpr Tag<Number> d;
  constexpr unsigned int lanes = hn::MaxLanes(d);
  hn::Vec<Tag<Number>> sums[n_vectors][height];
  for (auto &column : sums)
    for (auto &sum : column)
      sum = hn::Zero(d);

  // The next matrix follows this one in memory. Each band fetches its share of that, in order.
  const auto [rows, columns, high, low] = matrix;
  const std::size_t share = std::min(height * lanes, rows - first);
  std::size_t ahead = std::max(rows * columns, 1024U) + first * columns;
  for (std::size_t at = first; at < rows * columns; at += rows, ahead += share, x += n_vectors)
  {
    for (unsigned int i = 0; i < height * lanes; i += 64 / sizeof(float))
    {
      hwy::Prefetch(high + ahead + i);
      if constexpr (std::is_same_v<Number, double>)
        hwy::Prefetch(low + ahead + i);
    }
    for (unsigned int i = 0; i < height; ++i)
    {
      const auto entries = load(d, high + at + i * lanes, low + at + i * lanes);
      for (unsigned int v = 0; v < n_vectors; ++v)
        sums[v][i] = hn::MulAdd(entries, hn::Set(d, x[v]), sums[v][i]);
    }
  }

  for (unsigned int v = 0; v < n_vectors; ++v)
    for (unsigned int i = 0; i < height; ++i)
      hn::StoreU(sums[v][i], d, result + v * dense::padded(rows) + first + i * lanes);
}

template <typename Number, unsigned int n_vectors>
void multiply_bands(const Parts &matrix, const Number *x, Number *result)
{
  static constexpr auto bands = []<unsigned int... i>(std::integer_sequence<unsigned int, i...>)
  {
    return std::array{multiply_band<Number, n_vectors, i + 1>...};
  }
  (std::make_integer_sequence<unsigned int, n_sums / n_vectors>());

  constexpr unsigned int lanes = hn::MaxLanes(Tag<Number>());
  for (unsigned int first = 0; first < matrix.rows; first += bands.size() * lanes)
    bands[std::min<std::size_t>((matrix.rows - first - 1) / lanes, bands.size() - 1)](matrix, first, x,
                                                                                      result);
}

template <typename Number>
constexpr std::array products{multiply_bands<Number, 1>, multiply_bands<Number, 2>,
                              multiply_bands<Number, 3>};

void multiply_rough(const Parts &matrix, const float *x, const unsigned int n_vectors, float *result)
{
  products<float>[n_vectors - 1](matrix, x, result);
}

void multiply_full(const Parts &matrix, const double *x, const unsigned int n_vectors, double *result)
{
  products<double>[n_vectors - 1](matrix, x, result);
}

/** Returns the scale. */
double split(const std::size_t count, const double *entries, float *high, float *low)
{
  const double largest = largest_magnitude(count, entries);
  const int exponent = std::isnormal(largest) ? std::ilogb(largest) : 0;
  const double factor = std::ldexp(1., -exponent);
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i)
  {
    high[i] = float(entries[i] * factor);
    low[i] = float(entries[i] * factor - high[i]);
  }
  return std::ldexp(1., exponent);
}
} // namespace dmlpg::internal::split_kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dmlpg::internal
{
namespace split_kernel
{
HWY_EXPORT(multiply_rough);
HWY_EXPORT(multiply_full);
HWY_EXPORT(split);
} // namespace split_kernel
using namespace split_kernel;

SplitMatrix::SplitMatrix(const unsigned int n_rows, const unsigned int n_columns, const double *entries,
                         Cursor &cursor)
{
  // The kernels read a padded length of the last column.
  const std::size_t size = std::size_t(n_rows) * n_columns, padding = dense::padded(n_rows) - n_rows;
  auto *high = cursor.high.allocate<float>(size + padding);
  auto *low = cursor.low.allocate<float>(size + padding);
  parts = {n_rows, n_columns, high, low};
  factor = HWY_DYNAMIC_DISPATCH(split)(size, entries, high, low);
  std::fill_n(high + size, padding, 0.F);
  std::fill_n(low + size, padding, 0.F);
}

void SplitMatrix::multiply(const float *x, const unsigned int n_vectors, float *result) const
{
  HWY_DYNAMIC_DISPATCH(multiply_rough)(parts, x, n_vectors, result);
}

void SplitMatrix::multiply(const double *x, const unsigned int n_vectors, double *result) const
{
  HWY_DYNAMIC_DISPATCH(multiply_full)(parts, x, n_vectors, result);
}
} // namespace dmlpg::internal
#endif
