#include "discretization/local/subdomain/gauss_rule.h"

#include <deal.II/base/quadrature_lib.h>

#include <array>
#include <mutex>

namespace dmlpg::internal
{
std::span<const GaussPoint> gauss_rule(const unsigned int n_points)
{
  static std::array<std::vector<GaussPoint>, max_gauss_points + 1> rules;
  static std::array<std::once_flag, max_gauss_points + 1> filled;
  std::call_once(filled.at(n_points),
                 [n_points]
                 {
                   const dealii::QGauss<1> rule(n_points);
                   for (unsigned int q = 0; q < n_points; ++q)
                     rules[n_points].push_back({rule.point(q)[0], rule.weight(q)});
                 });
  return rules[n_points];
}
} // namespace dmlpg::internal
