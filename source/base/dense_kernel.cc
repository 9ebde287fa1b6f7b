#include "base/dense_kernel.h"
#include "base/simd_targets.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/dense_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dmlpg::internal::dense::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<double, width> d;
using Vector = hn::Vec<decltype(d)>;
constexpr unsigned int lanes = hn::MaxLanes(d);
constexpr unsigned int widest_tile = lanes == 8 ? 8 : 12;

HWY_INLINE Vector load(const double *entries)
{
  return hn::LoadU(d, entries);
}

/** A tile of the product that stays in registers. */
template <unsigned int rows, unsigned int vectors>
HWY_INLINE void multiply_tile(const unsigned int inner, const View<const double> &a,
                              const View<const double> &b, const View<double> &c)
{
  Vector sums[rows][vectors];
  for (auto &row : sums)
    for (Vector &sum : row)
      sum = hn::Zero(d);

  for (unsigned int k = 0; k < inner; ++k)
  {
    const double *right = b.data + k * b.stride;
    for (unsigned int i = 0; i < rows; ++i)
    {
      const Vector left = hn::Set(d, a.data[i * a.stride + k * a.step]);
      for (unsigned int v = 0; v < vectors; ++v)
        sums[i][v] = hn::MulAdd(left, load(right + v * lanes), sums[i][v]);
    }
  }

  for (unsigned int i = 0; i < rows; ++i)
    for (unsigned int v = 0; v < vectors; ++v)
      hn::StoreU(sums[i][v], d, c.data + i * c.stride + v * lanes);
}

/** Covers a product, whose rows are a multiple of `rows`, with the widest tiles that fit. */
template <unsigned int rows, unsigned int vectors>
void multiply_tiles(const Shape shape, const View<const double> &a, const View<const double> &b,
                    const View<double> &c)
{
  const unsigned int done = shape.columns / (vectors * lanes) * (vectors * lanes);
  for (unsigned int j = 0; j < done; j += vectors * lanes)
    for (unsigned int i = 0; i < shape.rows; i += rows)
      multiply_tile<rows, vectors>(shape.inner, {a.data + i * a.stride, a.stride, a.step},
                                   {b.data + j, b.stride}, {c.data + i * c.stride + j, c.stride});

  constexpr unsigned int step = lanes == 4 && vectors > 3 ? 2 : 1;
  if constexpr (vectors > 1)
    if (done < shape.columns)
      multiply_tiles<rows, vectors - step>({shape.rows, shape.inner, shape.columns - done}, a,
                                           {b.data + done, b.stride}, {c.data + done, c.stride});
}

void multiply(const Shape shape, const View<const double> &a, const View<const double> &b,
              const View<double> &c)
{
  // AVX-512 has 32 registers, the others 16.
  constexpr unsigned int vectors = lanes == 8 ? 5 : 2;
  const unsigned int tiled = shape.rows / 5 * 5;
  multiply_tiles<5, vectors>({tiled, shape.inner, shape.columns}, a, b, c);

  // Fewer rows need wider tiles to keep the multipliers busy.
  constexpr decltype(&multiply) remainders[] = {multiply_tiles<1, widest_tile>, multiply_tiles<2, 4>,
                                                multiply_tiles<3, std::max(vectors, 3U)>,
                                                multiply_tiles<4, vectors>};
  if (tiled < shape.rows)
    remainders[shape.rows - tiled - 1]({shape.rows - tiled, shape.inner, shape.columns},
                                       {a.data + tiled * a.stride, a.stride, a.step}, b,
                                       {c.data + tiled * c.stride, c.stride});
}

/** Several rows at once, so that no multiplication waits for the one before. */
template <unsigned int n_vectors, unsigned int block = 3>
void dot_rows_with(const unsigned int rows, const unsigned int length, const View<const double> &a,
                   const View<const double> &vectors, double *result)
{
  unsigned int first = 0;
  for (; first + block <= rows; first += block)
  {
    Vector sums[block * n_vectors];
    for (Vector &sum : sums)
      sum = hn::Zero(d);
    const double *row = a.data + first * a.stride;
    for (std::size_t j = 0; j < length; j += width)
      for (unsigned int i = 0; i < block; ++i)
        for (unsigned int k = 0; k < width; k += lanes)
          for (unsigned int v = 0; v < n_vectors; ++v)
            sums[i * n_vectors + v] =
                hn::MulAdd(load(row + i * a.stride + j + k), load(vectors.data + v * vectors.stride + j + k),
                           sums[i * n_vectors + v]);
    for (unsigned int i = 0; i < block * n_vectors; ++i)
      result[first * n_vectors + i] = hn::GetLane(hn::SumOfLanes(d, sums[i]));
  }
  if constexpr (block > 1)
    dot_rows_with<n_vectors, 1>(rows - first, length, {a.data + first * a.stride, a.stride}, vectors,
                                result + first * n_vectors);
}

void dot_rows(const unsigned int rows, const unsigned int length, const View<const double> &a,
              const View<const double> &vectors, const unsigned int n_vectors, double *result)
{
  constexpr std::array kernels{dot_rows_with<1>, dot_rows_with<2>, dot_rows_with<3>};
  kernels[n_vectors - 1](rows, length, a, vectors, result);
}

void product_rows(const unsigned int count, const unsigned int length, const Recurrence *recurrences,
                  const View<const double> &factors, const View<double> &rows)
{
  for (unsigned int j = 0; j < length; j += lanes)
    hn::StoreU(hn::Set(d, 1.), d, rows.data + j);
  for (unsigned int n = 1; n < count; ++n)
  {
    const double *parent = rows.data + recurrences[n].parent * rows.stride;
    const double *factor = factors.data + recurrences[n].factor * factors.stride;
    double *row = rows.data + n * rows.stride;
    for (std::size_t j = 0; j < length; j += width)
      for (unsigned int k = 0; k < width; k += lanes)
        hn::StoreU(hn::Mul(load(parent + j + k), load(factor + j + k)), d, row + j + k);
  }
}

const char *instruction_set()
{
  return hwy::TargetName(HWY_TARGET);
}
} // namespace dmlpg::internal::dense::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dmlpg::internal::dense
{
HWY_EXPORT(multiply);
HWY_EXPORT(dot_rows);
HWY_EXPORT(product_rows);
HWY_EXPORT(instruction_set);

void multiply(const Shape shape, const View<const double> &a, const View<const double> &b,
              const View<double> &c)
{
  HWY_DYNAMIC_DISPATCH(multiply)(shape, a, b, c);
}

void dot_rows(const unsigned int rows, const unsigned int length, const View<const double> &a,
              const View<const double> &vectors, const unsigned int n_vectors, double *result)
{
  HWY_DYNAMIC_DISPATCH(dot_rows)(rows, length, a, vectors, n_vectors, result);
}

void product_rows(const unsigned int count, const unsigned int length, const Recurrence *recurrences,
                  const View<const double> &factors, const View<double> &rows)
{
  HWY_DYNAMIC_DISPATCH(product_rows)(count, length, recurrences, factors, rows);
}

const char *instruction_set()
{
  return HWY_DYNAMIC_DISPATCH(instruction_set)();
}
} // namespace dmlpg::internal::dense
#endif
