#include "benchmarks/machine_kernel.h"
#include "base/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "benchmarks/machine_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dmlpg::benchmarks::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<double, 8> d;
using Vector = hn::Vec<decltype(d)>;

std::size_t multiply_and_add(double &result)
{
  constexpr unsigned int n_chains = 12, n_steps = 10000;
  const Vector factor = hn::Set(d, 0.5), term = hn::Set(d, result);
  Vector chains[n_chains];
  for (unsigned int i = 0; i < n_chains; ++i)
    chains[i] = hn::Set(d, result + i);
  for (unsigned int step = 0; step < n_steps; ++step)
    for (Vector &chain : chains)
      chain = hn::MulAdd(chain, factor, term);
  for (const Vector &chain : chains)
    result += hn::GetLane(hn::SumOfLanes(d, chain));
  return std::size_t(n_chains) * n_steps * hn::Lanes(d);
}

double read_memory(const double *numbers, const std::size_t count)
{
  constexpr unsigned int n_streams = 4;
  Vector sums[n_streams];
  for (Vector &sum : sums)
    sum = hn::Zero(d);
  for (std::size_t i = 0; i < count / n_streams; i += hn::Lanes(d))
    for (unsigned int s = 0; s < n_streams; ++s)
      sums[s] = hn::Add(sums[s], hn::LoadU(d, numbers + s * (count / n_streams) + i));
  return hn::GetLane(hn::SumOfLanes(d, hn::Add(hn::Add(sums[0], sums[1]), hn::Add(sums[2], sums[3]))));
}
} // namespace dmlpg::benchmarks::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dmlpg::benchmarks
{
HWY_EXPORT(multiply_and_add);
HWY_EXPORT(read_memory);

std::size_t multiply_and_add(double &result)
{
  return HWY_DYNAMIC_DISPATCH(multiply_and_add)(result);
}

double read_memory(const double *numbers, const std::size_t count)
{
  return HWY_DYNAMIC_DISPATCH(read_memory)(numbers, count);
}
} // namespace dmlpg::benchmarks
#endif
