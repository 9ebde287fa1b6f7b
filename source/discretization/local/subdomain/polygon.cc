#include "discretization/local/subdomain/polygon.h"

#include "discretization/local/subdomain/gauss_rule.h"

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
/** Shorter than this is round-off. */
constexpr double negligible_length = 1e-12;

template <int dim>
Polygon<dim> large_square(const HalfSpace<dim> &plane)
{
  constexpr double extent = 32;
  const Point<dim> foot(plane.offset * plane.normal);
  const auto axes = plane_axes(plane.normal);
  const Tensor<1, dim> first = extent * axes.front();
  const Tensor<1, dim> second = extent * axes.back();
  if (dim == 2)
    return {foot - first, foot + first};
  return {foot - first - second, foot + first - second, foot + first + second, foot - first + second};
}

/** Sutherland and Hodgman's clipping. */
template <int dim>
void clip_polygon(const Polygon<dim> &polygon, const HalfSpace<dim> &half_space, Polygon<dim> &clipped)
{
  clipped.clear();
  for (std::size_t a = 0; a < polygon.size(); ++a)
  {
    const Point<dim> &from = polygon[a];
    const Point<dim> &to = polygon[(a + 1) % polygon.size()];
    const double from_height = half_space.normal * from - half_space.offset;
    const double to_height = half_space.normal * to - half_space.offset;
    if (from_height <= negligible_length)
      clipped.push_back(from);
    const bool crosses = std::min(from_height, to_height) < -negligible_length &&
                         std::max(from_height, to_height) > negligible_length;
    if (crosses && (dim == 3 || a == 0))
      clipped.push_back(from + (to - from) * (from_height / (from_height - to_height)));
  }
  if (clipped.size() < dim)
    clipped.clear();
}

template <int dim>
Point<dim> closest_on_segment(const Point<dim> &from, const Point<dim> &to, const Point<dim> &x)
{
  const Tensor<1, dim> edge = to - from;
  return from + std::clamp((x - from) * edge / edge.norm_square(), 0., 1.) * edge;
}

/** Gauss points on a segment, in pieces that end on the unit sphere and at the foot of its centre. */
template <int dim>
FaceRule<dim> split_segment_rule(const Point<dim> &from, const Point<dim> &to, const unsigned int n_points)
{
  const Point<dim> foot = closest_on_segment(from, to, Point<dim>());
  if (foot.square() > 1 - negligible_length)
    return polygon_rule<dim>({from, to}, n_points);

  FaceRule<dim> rule;
  const auto add_piece = [&](const Point<dim> &begin, const Point<dim> &end)
  {
    if (begin.distance(end) > negligible_length)
      std::ranges::copy(polygon_rule<dim>({begin, end}, n_points), std::back_inserter(rule));
  };
  for (const Point<dim> &end : {from, to})
  {
    const Point<dim> exit = end.square() > 1 ? foot + sphere_exit(foot, end) * (end - foot) : end;
    add_piece(foot, exit);
    add_piece(exit, end);
  }
  return rule;
}
} // namespace

template <int dim>
std::array<Tensor<1, dim>, dim - 1> plane_axes(const Tensor<1, dim> &normal)
{
  if constexpr (dim == 2)
    return {dealii::cross_product_2d(normal)};
  else
  {
    Tensor<1, dim> first =
        dealii::cross_product_3d(normal, Point<dim>::unit_vector(std::abs(normal[0]) < 0.6 ? 0 : 1));
    first /= first.norm();
    return {first, dealii::cross_product_3d(normal, first)};
  }
}

template <int dim>
std::vector<Polygon<dim>> polytope_faces(const std::vector<HalfSpace<dim>> &half_spaces)
{
  std::vector<Polygon<dim>> faces;
  Polygon<dim> clipped;
  for (const HalfSpace<dim> &plane : half_spaces)
  {
    Polygon<dim> &face = faces.emplace_back(large_square(plane));
    for (const HalfSpace<dim> &other : half_spaces)
      if (&other != &plane)
      {
        clip_polygon(face, other, clipped);
        face.swap(clipped);
      }
  }
  return faces;
}

template <int dim>
Point<dim> closest_point(const std::span<const Point<dim>> polygon, const Tensor<1, dim> &normal,
                         const Point<dim> &x)
{
  Point<dim> closest = closest_on_segment(polygon.back(), polygon.front(), x);
  if constexpr (dim == 3)
  {
    std::size_t n_left_turns = 0;
    for (std::size_t a = 0; a < polygon.size(); ++a)
      n_left_turns +=
          dealii::cross_product_3d(polygon[(a + 1) % polygon.size()] - polygon[a], x - polygon[a]) * normal >
          0;
    if (n_left_turns == 0 || n_left_turns == polygon.size())
      return x - ((x - polygon[0]) * normal) * normal;

    for (std::size_t a = 1; a < polygon.size(); ++a)
      if (const Point<dim> on_edge = closest_on_segment(polygon[a - 1], polygon[a], x);
          on_edge.distance_square(x) < closest.distance_square(x))
        closest = on_edge;
  }
  return closest;
}

template <int dim>
double sphere_exit(const Point<dim> &from, const Point<dim> &to)
{
  const Tensor<1, dim> step = to - from;
  const double slope = from * step;
  return (std::sqrt(slope * slope + step.norm_square() * (1 - from.square())) - slope) / step.norm_square();
}

template <int dim>
FaceRule<dim> polygon_rule(const Polygon<dim> &polygon, const unsigned int n_points)
{
  FaceRule<dim> rule;
  if (polygon.size() == 2)
    for (const GaussPoint &s : gauss_rule(n_points))
      rule.push_back(
          {polygon[0] + s.point * (polygon[1] - polygon[0]), s.weight * polygon[0].distance(polygon[1])});

  if constexpr (dim == 3)
    for (std::size_t a = 1; a + 1 < polygon.size(); a += 2)
    {
      // The last quadrilateral may be a triangle.
      const Tensor<1, dim> first = polygon[a] - polygon[0];
      const Tensor<1, dim> second = polygon[std::min(a + 2, polygon.size() - 1)] - polygon[0];
      const Tensor<1, dim> twist = polygon[a + 1] - polygon[0] - first - second;
      for (const GaussPoint &s : gauss_rule(n_points))
        for (const GaussPoint &t : gauss_rule(n_points))
        {
          const Tensor<1, dim> along_t = second + s.point * twist;
          rule.push_back(
              {polygon[0] + s.point * first + t.point * along_t,
               s.weight * t.weight * dealii::cross_product_3d(first + t.point * twist, along_t).norm()});
        }
    }
  return rule;
}

template <int dim>
FaceRule<dim> polygon_rule_split_by_sphere(const Polygon<dim> &polygon, const Tensor<1, dim> &normal,
                                           const unsigned int n_points)
{
  if (dim == 2)
    return split_segment_rule(polygon[0], polygon[1], n_points);
  const Point<dim> hub = closest_point<dim>(polygon, normal, Point<dim>());
  if (hub.square() > 1 - negligible_length)
    return polygon_rule(polygon, n_points);

  // A fan of triangles. A spoke leaves the sphere at most once, since it leads away from the centre.
  FaceRule<dim> rule;
  for (std::size_t a = 0; a < polygon.size(); ++a)
  {
    const Point<dim> &to = polygon[(a + 1) % polygon.size()];
    const Tensor<1, dim> along = (to - polygon[a]) / to.distance(polygon[a]);
    const double height = (to - hub - ((to - hub) * along) * along).norm();
    if (height < negligible_length)
      continue;
    for (const auto &[end, length] : split_segment_rule(polygon[a], to, n_points))
    {
      const double exit = std::min(1., sphere_exit(hub, end));
      for (const auto &[begin, size] : {std::pair(0., exit), std::pair(exit, 1 - exit)})
        for (const GaussPoint &gauss : gauss_rule(n_points))
          if (const double t = begin + size * gauss.point; size > 0)
            rule.push_back({hub + t * (end - hub), length * height * t * size * gauss.weight});
    }
  }
  return rule;
}

#define DMLPG_INSTANTIATE(dim)                                                                               \
  template std::array<Tensor<1, dim>, (dim)-1> plane_axes(const Tensor<1, dim> &);                           \
  template std::vector<Polygon<(dim)>> polytope_faces(const std::vector<HalfSpace<(dim)>> &);                \
  template Point<dim> closest_point(std::span<const Point<(dim)>>, const Tensor<1, dim> &,                   \
                                    const Point<dim> &);                                                     \
  template double sphere_exit(const Point<dim> &, const Point<dim> &);                                       \
  template FaceRule<dim> polygon_rule(const Polygon<dim> &, unsigned int);                                   \
  template FaceRule<dim> polygon_rule_split_by_sphere(const Polygon<dim> &, const Tensor<1, dim> &,          \
                                                      unsigned int);
DMLPG_INSTANTIATE(2)
DMLPG_INSTANTIATE(3)
#undef DMLPG_INSTANTIATE
} // namespace dmlpg::internal
