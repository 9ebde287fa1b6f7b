#include "discretization/local/subdomain/gauss_rule.h"

#include <dmlpg/subdomain/subdomain.h>

#include <algorithm>
#include <array>

namespace dmlpg::internal
{
/** The cube |y_i| ≤ 1. Cuts along the axes leave a box, on which a product of Gauss rules is exact. */
template <int dim>
class CubeShape : public SubdomainShape<dim>
{
public:
  std::vector<HalfSpace<dim>> sides() const override
  {
    std::vector<HalfSpace<dim>> all;
    for (unsigned int i = 0; i < dim; ++i)
      for (const double sign : {-1., 1.})
        all.push_back({sign * Point<dim>::unit_vector(i), 1.});
    return all;
  }

  double radius_per_size() const override { return 0.5; }

  /** The paper's product of parabolas. */
  ScalarValue<dim> bubble(const Point<dim> &y) const override
  {
    ScalarValue<dim> product{1., {}};
    for (unsigned int i = 0; i < dim; ++i)
    {
      product.gradient *= 1 - y[i] * y[i];
      product.gradient[i] = -2 * y[i] * product.value;
      product.value *= 1 - y[i] * y[i];
    }
    return product;
  }

  std::optional<SubdomainRule<dim>> product_rule(const std::vector<HalfSpace<dim>> &cuts,
                                                 const unsigned int n_points) const override
  {
    Box box;
    for (unsigned int c = 0; c < cuts.size(); ++c)
    {
      unsigned int axis = 0;
      while (axis < dim && std::abs(cuts[c].normal[axis]) != 1)
        ++axis;
      if (axis == dim)
        return std::nullopt;
      End &end = box[axis][cuts[c].normal[axis] > 0 ? 1 : 0];
      if (cuts[c].offset <= end.distance)
        end = {cuts[c].offset, static_cast<int>(c)};
    }

    SubdomainRule<dim> rule;
    if (std::ranges::any_of(box, [](const auto &ends) { return ends[0].distance + ends[1].distance <= 0; }))
      return rule;
    rule.inside = grid(box, n_points, dim);
    for (unsigned int axis = 0; axis < dim; ++axis)
      for (const auto &[point, weight] : grid(box, n_points, axis))
        for (const unsigned int side : {0, 1})
        {
          const Point<dim> normal = (2. * side - 1) * Point<dim>::unit_vector(axis);
          const End &end = box[axis][side];
          rule.surface.push_back({point + end.distance * normal, weight, normal, end.wall});
        }
    return rule;
  }

private:
  struct End
  {
    double distance = 1;
    int wall = SubdomainRule<dim>::rim;
  };

  using Box = std::array<std::array<End, 2>, dim>;
  using Points = std::vector<typename SubdomainRule<dim>::InnerPoint>;

  /** The product rule over all axes but one, on which the points have the coordinate zero. */
  static Points grid(const Box &box, const unsigned int n_points, const unsigned int skipped_axis)
  {
    Points points{{Point<dim>(), 1.}};
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      if (axis == skipped_axis)
        continue;
      const double length = box[axis][0].distance + box[axis][1].distance;
      Points finer;
      for (auto [point, weight] : points)
        for (const GaussPoint &gauss : gauss_rule(n_points))
        {
          point[axis] = gauss.point * length - box[axis][0].distance;
          finer.push_back({point, weight * gauss.weight * length});
        }
      points = std::move(finer);
    }
    return points;
  }
};

DMLPG_REGISTER_SUBDOMAIN(CubeShape, "cube", "A square or cube around each node, clipped to the body.")
} // namespace dmlpg::internal
