#include "discretization/points/loading.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
double product_of(const std::vector<double> &a, const std::vector<double> &b, const Ranks &ranks)
{
  return ranks.sum(std::inner_product(a.data(), a.data() + std::min(a.size(), b.size()), b.data(), 0.));
}
} // namespace

Loading weighted_sum(const double a, const Loading &first, const double b, const Loading &second)
{
  Loading sum;
  for (unsigned int part = 0; part < Loading::n_parts; ++part)
  {
    const std::vector<double> &one = first.parts[part], &other = second.parts[part];
    sum.parts[part].resize(std::max(one.size(), other.size()));
    for (std::size_t k = 0; double &entry : sum.parts[part])
    {
      entry = (one.empty() ? 0 : a * one[k]) + (other.empty() ? 0 : b * other[k]);
      ++k;
    }
  }
  return sum;
}

std::optional<double> ratio_of(const Loading &change, const Loading &earlier, const Ranks &ranks)
{
  constexpr double least_cosine = 0.95, widest_spread = 1.3;
  std::vector<double> ratios;
  for (unsigned int part = 0; part < Loading::n_parts; ++part)
  {
    const std::vector<double> &now = change.parts[part], &then = earlier.parts[part];
    const double size = std::sqrt(product_of(now, now, ranks)),
                 earlier_size = std::sqrt(product_of(then, then, ranks));
    if (size == 0 && earlier_size == 0)
      continue;
    if (!(product_of(now, then, ranks) > least_cosine * size * earlier_size))
      return std::nullopt;
    ratios.push_back(size / earlier_size);
  }
  if (ratios.empty() || std::ranges::max(ratios) > widest_spread * std::ranges::min(ratios))
    return std::nullopt;
  return ratios.front();
}

bool is_noticeable(const Loading &change, const Loading &beside, const Ranks &ranks)
{
  constexpr double least_share = 1e-7;
  for (unsigned int part = 0; part < Loading::n_parts; ++part)
    if (product_of(change.parts[part], change.parts[part], ranks) >
        least_share * least_share * product_of(beside.parts[part], beside.parts[part], ranks))
      return true;
  return false;
}
} // namespace dmlpg::internal
