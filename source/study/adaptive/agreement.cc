#include "study/adaptive/agreement.h"

#include <deal.II/base/exceptions.h>

#include <fmt/format.h>

#include <cmath>
#include <numeric>

namespace dmlpg::internal
{
double distance_of_values(const std::vector<double> &a, const std::vector<double> &b)
{
  AssertDimension(a.size(), b.size());
  return std::sqrt(std::inner_product(a.begin(), a.end(), b.begin(), 0., std::plus(),
                                      [](const double x, const double y) { return (x - y) * (x - y); }));
}

std::vector<std::string> disagreements(const std::string &first_method,
                                       const std::span<const JudgedNumber> first,
                                       const std::string &second_method,
                                       const std::span<const JudgedNumber> second)
{
  std::vector<std::string> warnings;
  for (const JudgedNumber &a : first)
    for (const JudgedNumber &b : second)
      if (a.subject == b.subject)
        if (const double gap = distance_of_values(a.values, b.values) / std::max(a.scale, b.scale);
            gap > a.tolerance + b.tolerance)
          warnings.push_back(
              fmt::format("Not converged: {} and {} differ by {:.2g}% in {}, so at least one of them "
                          "misses the tolerance of {:g}. Start from smaller cells, or set a lower tolerance.",
                          first_method, second_method, 100 * gap, a.subject, a.tolerance));
  return warnings;
}
} // namespace dmlpg::internal
