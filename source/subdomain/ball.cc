#include "gmls/truncated_gaussian.h"
#include "subdomain/gauss_rule.h"

#include <dmlpg/subdomain/subdomain.h>

#include <numbers>

namespace dmlpg::internal
{
/** The ball |y| ≤ 1, with the paper's truncated Gaussian as its bubble. */
template <int dim>
class BallShape : public SubdomainShape<dim>
{
public:
  std::vector<HalfSpace<dim>> sides() const override { return {}; }

  ScalarValue<dim> bubble(const Point<dim> &y) const override
  {
    const double r = y.norm();
    const WeightValue weight = gaussian.at(r);
    return {weight.value, y * (r > 0 ? weight.slope / r : 0.)};
  }

  std::optional<PolynomialDegree> bubble_degree() const override { return std::nullopt; }

  /** Polar coordinates for a whole ball. Equal steps are the Gauss rule of a periodic angle. */
  std::optional<SubdomainRule<dim>> product_rule(const std::vector<HalfSpace<dim>> &cuts,
                                                 const unsigned int n_points) const override
  {
    if (!cuts.empty())
      return std::nullopt;

    SubdomainRule<dim> rule;
    const unsigned int n_steps = std::max(4U, n_points + n_points % 2); // Even, to keep the symmetry.
    const double step = 2 * std::numbers::pi / n_steps;
    for (const GaussPoint &height : gauss_rule(dim == 3 ? std::max(2U, n_points) : 1))
      for (unsigned int a = 0; a < n_steps; ++a)
      {
        const double z = 2 * height.point - 1;
        Point<dim> direction;
        direction[dim - 1] = z;
        direction[0] = std::sqrt(1 - z * z) * std::cos(a * step);
        direction[1] = std::sqrt(1 - z * z) * std::sin(a * step);
        const double weight = (dim - 1) * height.weight * step;
        rule.surface.push_back({direction, weight, direction, SubdomainRule<dim>::rim});
        for (const GaussPoint &r : gauss_rule(n_points))
          rule.inside.push_back({r.point * direction, weight * r.weight * std::pow(r.point, dim - 1)});
      }
    return rule;
  }

private:
  TruncatedGaussian gaussian;
};

DMLPG_REGISTER_SUBDOMAIN(BallShape, "ball", "A disc or ball around each node, clipped to the body.")
} // namespace dmlpg::internal
