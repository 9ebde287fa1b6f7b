#include "solver/multigrid/sparse_kernel.h"
#include "base/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/multigrid/sparse_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dmlpg::internal::sparse_kernel::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

/** A column of a block is one vector. What it reads beyond the column ends up in lanes that are dropped. */
template <unsigned int n>
void multiply_blocks(const Matrix &matrix, const IndexRange rows, const double *x, double *result)
{
  constexpr hn::CappedTag<double, n == 3 ? 4 : n> d;
  constexpr hn::Rebind<float, decltype(d)> single;
  constexpr unsigned int lanes = hn::MaxLanes(d);

  for (Index row = rows.begin; row < rows.end; ++row)
    for (unsigned int first = 0; first < n; first += lanes)
    {
      hn::Vec<decltype(d)> sums[n];
      for (auto &sum : sums)
        sum = hn::Zero(d);
      for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      {
        const double *values = x + std::size_t(matrix.columns[k]) * n;
        hwy::Prefetch(matrix.values + k * n * n + 512);
        for (unsigned int j = 0; j < n; ++j)
          sums[j] = hn::MulAdd(hn::PromoteTo(d, hn::LoadU(single, matrix.values + (k * n + j) * n + first)),
                               hn::Set(d, values[j]), sums[j]);
      }
      for (unsigned int j = 1; j < n; ++j)
        sums[0] = hn::Add(sums[0], sums[j]);

      double entries[lanes];
      hn::StoreU(sums[0], d, entries);
      for (unsigned int i = 0; i < lanes && first + i < n; ++i)
        result[std::size_t(row - rows.begin) * n + first + i] = entries[i];
    }
}

void multiply(const Matrix &matrix, const IndexRange rows, const double *x, double *result)
{
  constexpr decltype(&multiply_blocks<1>) kernels[] = {multiply_blocks<1>, multiply_blocks<2>,
                                                       multiply_blocks<3>};
  kernels[matrix.block_size - 1](matrix, rows, x, result);
}
} // namespace dmlpg::internal::sparse_kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dmlpg::internal::sparse_kernel
{
HWY_EXPORT(multiply);

void multiply(const Matrix &matrix, const IndexRange rows, const double *x, double *result)
{
  HWY_DYNAMIC_DISPATCH(multiply)(matrix, rows, x, result);
}
} // namespace dmlpg::internal::sparse_kernel
#endif
