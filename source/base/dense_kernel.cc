#include "base/dense_kernel.h"
#include "base/simd_targets.h"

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

/** A tile of the product that stays in registers. */
template <unsigned int rows, unsigned int vectors>
HWY_INLINE void multiply_tile(const unsigned int inner, const View<const double> a,
                              const View<const double> b, const View<double> c)
{
  Vector sums[rows][vectors];
  for (auto &row : sums)
    for (Vector &sum : row)
      sum = hn::Zero(d);

  for (unsigned int k = 0; k < inner; ++k)
  {
    Vector right[vectors];
    for (unsigned int v = 0; v < vectors; ++v)
      right[v] = hn::LoadU(d, b.data + k * b.stride + v * lanes);
    for (unsigned int i = 0; i < rows; ++i)
    {
      const Vector left = hn::Set(d, a.data[i * a.stride + k * a.step]);
      for (unsigned int v = 0; v < vectors; ++v)
        sums[i][v] = hn::MulAdd(left, right[v], sums[i][v]);
    }
  }

  for (unsigned int i = 0; i < rows; ++i)
    for (unsigned int v = 0; v < vectors; ++v)
      hn::StoreU(sums[i][v], d, c.data + i * c.stride + v * lanes);
}

/** Covers the product with the largest tiles that fit. */
template <unsigned int rows, unsigned int vectors>
void multiply_tiles(const Shape shape, const View<const double> a, const View<const double> b,
                    const View<double> c)
{
  const unsigned int done_rows = shape.rows / rows * rows;
  const unsigned int done_columns = shape.columns / (vectors * lanes) * (vectors * lanes);
  for (unsigned int j = 0; j < done_columns; j += vectors * lanes)
    for (unsigned int i = 0; i < done_rows; i += rows)
      multiply_tile<rows, vectors>(shape.inner, {a.data + i * a.stride, a.stride, a.step},
                                   {b.data + j, b.stride}, {c.data + i * c.stride + j, c.stride});

  if constexpr (vectors > 1)
    if (done_columns < shape.columns && done_rows > 0)
      multiply_tiles<rows, vectors - 1>({done_rows, shape.inner, shape.columns - done_columns}, a,
                                        {b.data + done_columns, b.stride}, {c.data + done_columns, c.stride});
  if constexpr (rows > 1)
    if (done_rows < shape.rows)
      multiply_tiles<rows - 1, vectors>({shape.rows - done_rows, shape.inner, shape.columns},
                                        {a.data + done_rows * a.stride, a.stride, a.step}, b,
                                        {c.data + done_rows * c.stride, c.stride});
}

void multiply(const Shape shape, const View<const double> a, const View<const double> b, const View<double> c)
{
  // AVX-512 has 32 registers, the others 16.
  multiply_tiles<5, lanes == 8 ? 5 : 2>(shape, a, b, c);
}

template <unsigned int n_vectors>
void dot_rows_with(const unsigned int rows, const unsigned int length, const View<const double> a,
                   const View<const double> vectors, double *result)
{
  for (unsigned int i = 0; i < rows; ++i)
  {
    Vector sums[n_vectors];
    for (Vector &sum : sums)
      sum = hn::Zero(d);
    for (unsigned int j = 0; j < length; j += lanes)
    {
      const Vector entries = hn::LoadU(d, a.data + i * a.stride + j);
      for (unsigned int v = 0; v < n_vectors; ++v)
        sums[v] = hn::MulAdd(entries, hn::LoadU(d, vectors.data + v * vectors.stride + j), sums[v]);
    }
    for (unsigned int v = 0; v < n_vectors; ++v)
      result[i * n_vectors + v] = hn::GetLane(hn::SumOfLanes(d, sums[v]));
  }
}

void dot_rows(const unsigned int rows, const unsigned int length, const View<const double> a,
              const View<const double> vectors, const unsigned int n_vectors, double *result)
{
  constexpr decltype(&dot_rows_with<1>) kernels[] = {dot_rows_with<1>, dot_rows_with<2>, dot_rows_with<3>};
  kernels[n_vectors - 1](rows, length, a, vectors, result);
}

void product_rows(const unsigned int count, const unsigned int length, const Recurrence *recurrences,
                  const View<const double> factors, const View<double> rows)
{
  for (unsigned int j = 0; j < length; j += lanes)
    hn::StoreU(hn::Set(d, 1.), d, rows.data + j);
  for (unsigned int n = 1; n < count; ++n)
  {
    const double *parent = rows.data + recurrences[n].parent * rows.stride;
    const double *factor = factors.data + recurrences[n].factor * factors.stride;
    for (unsigned int j = 0; j < length; j += lanes)
      hn::StoreU(hn::Mul(hn::LoadU(d, parent + j), hn::LoadU(d, factor + j)), d,
                 rows.data + n * rows.stride + j);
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

void multiply(const Shape shape, const View<const double> a, const View<const double> b, const View<double> c)
{
  HWY_DYNAMIC_DISPATCH(multiply)(shape, a, b, c);
}

void dot_rows(const unsigned int rows, const unsigned int length, const View<const double> a,
              const View<const double> vectors, const unsigned int n_vectors, double *result)
{
  HWY_DYNAMIC_DISPATCH(dot_rows)(rows, length, a, vectors, n_vectors, result);
}

void product_rows(const unsigned int count, const unsigned int length, const Recurrence *recurrences,
                  const View<const double> factors, const View<double> rows)
{
  HWY_DYNAMIC_DISPATCH(product_rows)(count, length, recurrences, factors, rows);
}

const char *instruction_set()
{
  return HWY_DYNAMIC_DISPATCH(instruction_set)();
}
} // namespace dmlpg::internal::dense
#endif
