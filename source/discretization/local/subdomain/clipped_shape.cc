#include "discretization/local/subdomain/clipped_shape.h"

#include "discretization/local/subdomain/gauss_rule.h"

#include <algorithm>
#include <bit>

namespace dmlpg::internal
{
namespace
{
constexpr double thinnest_cut = 1e-9;

/** The point of a polytope that is closest to the origin; nothing if the polytope is empty. */
template <int dim>
std::optional<Point<dim>> innermost_point(const std::vector<HalfSpace<dim>> &half_spaces,
                                          const std::vector<Polygon<dim>> &faces)
{
  if (std::ranges::all_of(half_spaces, [](const HalfSpace<dim> &plane) { return plane.offset >= 0; }))
    return Point<dim>();
  std::optional<Point<dim>> innermost;
  for (std::size_t f = 0; f < faces.size(); ++f)
    if (!faces[f].empty())
      if (const Point<dim> point = closest_point<dim>(faces[f], half_spaces[f].normal, Point<dim>());
          !innermost || point.square() < innermost->square())
        innermost = point;
  return innermost;
}

/** Adds a point of the surface and the ray to it from the apex. Beyond a ball, it moves back to the sphere.
 */
template <int dim>
void add_ray(const Point<dim> &apex, typename SubdomainRule<dim>::SurfacePoint end, const bool is_ball,
             const unsigned int n_points, SubdomainRule<dim> &rule)
{
  const double height = (end.point - apex) * end.normal;
  const bool is_flat = height < 1e-11;
  double volume = end.weight * height;
  if (is_ball && end.point.square() > 1)
  {
    if (is_flat)
      return;
    const double t = sphere_exit(apex, end.point);
    const Point<dim> on_sphere = apex + t * (end.point - apex);
    volume *= std::pow(t, dim);
    end = {on_sphere, volume / ((on_sphere - apex) * on_sphere), on_sphere, SubdomainRule<dim>::rim};
  }
  rule.surface.push_back(end);
  if (!is_flat)
    for (const auto [t, weight] : gauss_rule(n_points))
      rule.inside.push_back({apex + t * (end.point - apex), volume * weight * (dim == 2 ? t : t * t)});
}
} // namespace

template <int dim>
bool Clipping<dim>::is_outside(const CutSet beyond) const
{
  return std::ranges::any_of(obstacles, [&](const CutSet obstacle) { return (obstacle & ~beyond) == 0; });
}

template <int dim>
ShapeClipper<dim>::ShapeClipper(const SubdomainShape<dim> &shape)
    : shape(&shape), is_ball(shape.is_ball()), sides(shape.sides())
{
  if (is_ball)
  {
    for (unsigned int i = 0; i < 2 * dim; ++i)
      sides.push_back({(i < dim ? 1. : -1.) * Point<dim>::unit_vector(i % dim), 1.});
    return;
  }
  for (const Polygon<dim> &face : polytope_faces(sides))
    corners.insert(corners.end(), face.begin(), face.end());
  farthest = std::ranges::max(corners, {}, &Point<dim>::square).norm();
}

template <int dim>
bool ShapeClipper<dim>::is_cut_by(const HalfSpace<dim> &cut) const
{
  const double limit = cut.offset + thinnest_cut;
  return is_ball ? limit < 1
                 : std::ranges::any_of(corners, [&](const Point<dim> &y) { return cut.normal * y > limit; });
}

template <int dim>
SubdomainRule<dim> ShapeClipper<dim>::convex_rule(const std::vector<HalfSpace<dim>> &cuts,
                                                  const RuleSize size) const
{
  if (std::optional<SubdomainRule<dim>> product = shape->product_rule(cuts, size.product))
    return std::move(*product);

  std::vector<HalfSpace<dim>> planes = cuts;
  planes.insert(planes.end(), sides.begin(), sides.end());
  const std::vector<Polygon<dim>> faces = polytope_faces(planes);

  // Cones from the node also take up a singularity that the test function has there.
  SubdomainRule<dim> rule;
  const std::optional<Point<dim>> apex = innermost_point(planes, faces);
  if (!apex || (is_ball && apex->square() > 1 - thinnest_cut))
    return rule;
  for (std::size_t f = 0; f < faces.size(); ++f)
    if (!faces[f].empty())
      for (const auto &[point, weight] :
           is_ball ? polygon_rule_split_by_sphere(faces[f], planes[f].normal, size.cones)
                   : polygon_rule(faces[f], size.cones))
        add_ray<dim>(*apex,
                     {point, weight, planes[f].normal, f < cuts.size() ? int(f) : SubdomainRule<dim>::rim},
                     is_ball, size.cones, rule);
  return rule;
}

template <int dim>
SubdomainRule<dim> ShapeClipper<dim>::rule(const Clipping<dim> &clipping, const RuleSize size) const
{
  using CutSet = typename Clipping<dim>::CutSet;
  CutSet used = 0;
  for (const CutSet obstacle : clipping.obstacles)
    used |= obstacle;

  // The cuts divide the shape into convex pieces, each of which is wholly inside the body or outside it.
  SubdomainRule<dim> whole;
  for (CutSet beyond = 0; beyond <= used; ++beyond)
  {
    if ((beyond & ~used) != 0 || clipping.is_outside(beyond))
      continue;
    std::vector<HalfSpace<dim>> cuts;
    std::vector<int> cut_numbers;
    for (CutSet left = used; left != 0; left &= left - 1)
    {
      const int c = std::countr_zero(left);
      const double sign = ((beyond >> c) & 1U) != 0 ? -1 : 1;
      cuts.push_back({sign * clipping.cuts[c].normal, sign * clipping.cuts[c].offset});
      cut_numbers.push_back(c);
    }

    const SubdomainRule<dim> piece = convex_rule(cuts, size);
    whole.inside.insert(whole.inside.end(), piece.inside.begin(), piece.inside.end());
    for (auto point : piece.surface)
    {
      if (point.wall != SubdomainRule<dim>::rim)
        point.wall = cut_numbers[point.wall];
      if (point.wall == SubdomainRule<dim>::rim || clipping.is_outside(beyond ^ (1U << point.wall)))
        whole.surface.push_back(point);
    }
  }
  return whole;
}

template struct Clipping<2>;
template struct Clipping<3>;
template class ShapeClipper<2>;
template class ShapeClipper<3>;
} // namespace dmlpg::internal
