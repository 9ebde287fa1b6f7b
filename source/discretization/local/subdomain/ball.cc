#include "discretization/local/subdomain/gauss_rule.h"
#include "discretization/local/subdomain/polygon.h"
#include "gmls/truncated_gaussian.h"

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

  /** Polar coordinates, for a whole ball or a half. */
  std::optional<SubdomainRule<dim>> product_rule(const std::vector<HalfSpace<dim>> &cuts,
                                                 const unsigned int n_points) const override
  {
    const bool is_half = cuts.size() == 1 && cuts[0].offset == 0;
    if (!cuts.empty() && !is_half)
      return std::nullopt;

    SubdomainRule<dim> rule;
    const Tensor<1, dim> pole = is_half ? cuts[0].normal : Point<dim>::unit_vector(dim - 1);
    const Directions around = equator(pole, n_points);
    for (const auto &[height, step] : heights(is_half, n_points))
      for (const auto &[outward, angle] : around)
      {
        const Point<dim> direction(height * pole + std::sqrt(1 - height * height) * outward);
        rule.surface.push_back({direction, step * angle, direction, SubdomainRule<dim>::rim});
        for (const GaussPoint &r : gauss_rule(n_points))
          rule.inside.push_back({r.point * direction, step * angle * r.weight * std::pow(r.point, dim - 1)});
      }
    if (is_half)
      for (const auto &[outward, angle] : around)
        for (const GaussPoint &r : gauss_rule(n_points))
          rule.surface.push_back({r.point * outward, angle * r.weight * std::pow(r.point, dim - 2), pole, 0});
    return rule;
  }

private:
  using Directions = std::vector<typename SubdomainRule<dim>::InnerPoint>;

  /** Equal steps are the Gauss rule of a periodic angle. An even number of them keeps the symmetry. */
  static Directions equator(const Tensor<1, dim> &pole, const unsigned int n_points)
  {
    const auto axes = plane_axes(pole);
    const unsigned int n_steps = dim == 2 ? 2 : std::max(4U, n_points + n_points % 2);
    const double step = 2 * std::numbers::pi / n_steps;
    Directions directions;
    for (unsigned int a = 0; a < n_steps; ++a)
      directions.push_back({Point<dim>(std::cos(a * step) * axes.front() + std::sin(a * step) * axes.back()),
                            dim == 2 ? 1 : step});
    return directions;
  }

  /** Heights above the equator. In 3D they measure the sphere; in 2D their angles do. */
  static std::vector<GaussPoint> heights(const bool is_half, const unsigned int n_points)
  {
    std::vector<GaussPoint> rule;
    const double range = is_half ? 1 : 2;
    const unsigned int count = std::max(2U, dim == 2 && !is_half ? (n_points + 1) / 2 : n_points);
    for (unsigned int q = 0; q < count; ++q)
    {
      const auto [t, weight] =
          dim == 2 && !is_half ? GaussPoint{(q + 0.5) / count, 1. / count} : gauss_rule(count)[q];
      const double scale = dim == 2 ? range * std::numbers::pi / 2 : range;
      rule.push_back({dim == 2 ? -std::cos(scale * t) : scale * t - 1, scale * weight});
    }
    return rule;
  }

  TruncatedGaussian gaussian;
};

DMLPG_REGISTER_SUBDOMAIN(BallShape, "ball", "A disc or ball around each node, clipped to the body.")
} // namespace dmlpg::internal
