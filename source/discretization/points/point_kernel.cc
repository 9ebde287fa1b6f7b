#include "discretization/points/point_kernel.h"
#include "base/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "discretization/points/point_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dmlpg::internal::point_kernel::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<double, 8> lanes;
using Vector = hn::Vec<decltype(lanes)>;

template <unsigned int dim, bool is_transposed>
void map_rows(const Gradients &given, const double *further)
{
  const std::size_t length = given.length;
  for (std::size_t q = 0; q < length; q += hn::Lanes(lanes))
    for (unsigned int c = 0; c < dim; ++c)
    {
      Vector from[dim];
      for (unsigned int l = 0; l < dim; ++l)
        from[l] = hn::LoadU(lanes, given.rows + (c * dim + l) * length + q);
      for (unsigned int i = 0; i < dim; ++i)
      {
        const std::size_t at = (c * dim + i) * length + q;
        Vector sum = further != nullptr ? hn::LoadU(lanes, further + at) : hn::Zero(lanes);
        for (unsigned int l = 0; l < dim; ++l)
          sum = hn::MulAdd(from[l],
                           hn::LoadU(lanes, given.inverse_jacobians +
                                                (is_transposed ? i * dim + l : l * dim + i) * length + q),
                           sum);
        hn::StoreU(sum, lanes, given.rows + at);
      }
    }
}

void push_forward(const Gradients &gradients, const double *further)
{
  (gradients.dim == 2 ? map_rows<2, false> : map_rows<3, false>)(gradients, further);
}

void pull_back(const Gradients &fluxes)
{
  (fluxes.dim == 2 ? map_rows<2, true> : map_rows<3, true>)(fluxes, nullptr);
}

template <unsigned int n>
void apply_triangle(const std::size_t length, const double *triangle, double *rows)
{
  for (std::size_t q = 0; q < length; q += hn::Lanes(lanes))
  {
    Vector given[n], sums[n];
    const double *entries = triangle + q;
    for (unsigned int k = 0; k < n; ++k)
    {
      given[k] = hn::LoadU(lanes, rows + k * length + q);
      sums[k] = hn::Zero(lanes);
      for (unsigned int l = 0; l <= k; ++l, entries += length)
      {
        const Vector entry = hn::LoadU(lanes, entries);
        sums[k] = hn::MulAdd(entry, given[l], sums[k]);
        if (l < k)
          sums[l] = hn::MulAdd(entry, given[k], sums[l]);
      }
    }
    for (unsigned int k = 0; k < n; ++k)
      hn::StoreU(sums[k], lanes, rows + k * length + q);
  }
}

void apply_symmetric(const unsigned int n, const unsigned int length, const double *triangle, double *rows)
{
  constexpr decltype(&apply_triangle<4>) kernels[] = {apply_triangle<4>, apply_triangle<5>, apply_triangle<6>,
                                                      apply_triangle<9>, apply_triangle<10>};
  kernels[n < 9 ? n - 4 : n - 6](length, triangle, rows);
}
} // namespace dmlpg::internal::point_kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dmlpg::internal::point_kernel
{
HWY_EXPORT(push_forward);
HWY_EXPORT(pull_back);
HWY_EXPORT(apply_symmetric);

void push_forward(const Gradients &gradients, const double *further)
{
  HWY_DYNAMIC_DISPATCH(push_forward)(gradients, further);
}

void pull_back(const Gradients &fluxes)
{
  HWY_DYNAMIC_DISPATCH(pull_back)(fluxes);
}

void apply_symmetric(const unsigned int n, const unsigned int length, const double *triangle, double *rows)
{
  HWY_DYNAMIC_DISPATCH(apply_symmetric)(n, length, triangle, rows);
}
} // namespace dmlpg::internal::point_kernel
#endif
