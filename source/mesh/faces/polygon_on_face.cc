#include "mesh/faces/polygon_on_face.h"

namespace dmlpg::internal
{
namespace
{
/** In the face's size: how far a chord may lie from a curved edge, and how far beyond the face its own
 * coordinates are trusted. */
constexpr double chord_tolerance = 3e-4, trusted_margin = 0.6;

/** Of the face. A smaller overlap is the round-off of two that only touch. */
constexpr double least_overlap = 1e-11;

double twice_area(const FacePoint &a, const FacePoint &b, const FacePoint &c)
{
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

template <int dim>
FacePoint on_tangent_plane(const FaceShape<dim> &face, const Point<dim> &x)
{
  return face.centre() + face.middle.coordinates(x - face.middle.point);
}

template <int dim>
FacePoint polygon_point(const FaceShape<dim> &face, const Point<dim> &x)
{
  const FacePoint flat = on_tangent_plane(face, x);
  if (!face.is_curved || !face.holds(flat, trusted_margin))
    return flat;
  const FacePoint own = face.nearest(x);
  return own.distance(flat) < trusted_margin ? own : flat;
}

/** The rim of one face as another sees it. */
template <int dim>
class RimTracer
{
public:
  RimTracer(const FaceShape<dim> &face, const FaceShape<dim> &other) : face(face), other(other)
  {
    const std::vector<FacePoint> corners = other.corners();
    for (std::size_t k = 0; k < corners.size(); ++k)
      follow(seen(corners[k]), seen(corners[(k + 1) % corners.size()]), 0);
  }

  FacePolygon rim;

private:
  struct Seen
  {
    FacePoint on_other, on_face;
  };

  Seen seen(const FacePoint &s) const { return {s, polygon_point(face, other.at(s).point)}; }

  /** Both faces of an edge halve it alike, so their shadows leave no slit. */
  void follow(const Seen &from, const Seen &to, const unsigned int depth)
  {
    constexpr unsigned int deepest = 12;
    if (dim == 2 || (!face.is_curved && !other.is_curved) || depth == deepest)
      return rim.push_back(from.on_face);

    const Seen half = seen((from.on_other + to.on_other) / 2);
    const double length = from.on_face.distance(to.on_face);
    const double bulge =
        std::abs(twice_area(from.on_face, to.on_face, half.on_face)) / std::max(length, 1e-12);
    const bool is_far = half.on_face.distance(face.centre()) > 0.8 * length + 1;
    if (is_far ||
        passes_by(from.on_face, to.on_face, 0.02 + 2 * bulge + (face.is_curved ? 0.1 * length : 0)) ||
        (bulge < chord_tolerance && (length < 2 || !face.is_curved)))
      return rim.push_back(from.on_face);
    follow(from, half, depth + 1);
    follow(half, to, depth + 1);
  }

  bool passes_by(const FacePoint &a, const FacePoint &b, const double margin) const
  {
    if (!face.is_curved && !face.is_affine) // Its rim is not that of the unit square.
      return false;
    return std::max(a[0], b[0]) < -margin || std::max(a[1], b[1]) < -margin ||
           std::min(a[0], b[0]) > 1 + margin || std::min(a[1], b[1]) > 1 + margin ||
           (face.is_triangle && std::min(a[0] + a[1], b[0] + b[1]) > 1 + 2 * margin);
  }

  const FaceShape<dim> &face, &other;
};

/** Keeps what is on the left of the line from a to b (Sutherland and Hodgman, 1974). */
FacePolygon clip_by_edge(const FacePolygon &polygon, const FacePoint &a, const FacePoint &b)
{
  FacePolygon kept;
  for (std::size_t k = 0; k < polygon.size(); ++k)
  {
    const FacePoint &from = polygon[k], &to = polygon[(k + 1) % polygon.size()];
    const double first = twice_area(a, b, from), second = twice_area(a, b, to);
    if (first >= 0)
      kept.push_back(from);
    if (first * second < 0)
      kept.push_back(from + first / (first - second) * (to - from));
  }
  return kept;
}

/** The triangles of a fan from the first vertex, or from the middle if one of those would be upside down. */
std::vector<std::array<FacePoint, 3>> fan_of(const FacePolygon &polygon)
{
  FacePoint apex = polygon[0];
  for (std::size_t k = 1; k + 1 < polygon.size(); ++k)
    if (twice_area(polygon[0], polygon[k], polygon[k + 1]) < -least_overlap)
      apex = std::accumulate(polygon.begin(), polygon.end(), FacePoint()) / double(polygon.size());

  std::vector<std::array<FacePoint, 3>> triangles;
  for (std::size_t k = 0; k < polygon.size(); ++k)
    if (const FacePoint &next = polygon[(k + 1) % polygon.size()];
        std::abs(twice_area(apex, polygon[k], next)) > least_overlap)
      triangles.push_back({{apex, polygon[k], next}});
  return triangles;
}
} // namespace

template <int dim>
FacePolygon whole_face(const FaceShape<dim> &face)
{
  FacePolygon polygon = face.corners();
  if (!face.is_curved && !face.is_affine)
    for (FacePoint &corner : polygon)
      corner = on_tangent_plane(face, face.at(corner).point);
  return polygon;
}

template <int dim>
FacePolygon shadow_on(const FaceShape<dim> &face, const FaceShape<dim> &other)
{
  FacePolygon polygon = RimTracer<dim>(face, other).rim;
  if (dim == 2)
  {
    const double from = std::max(std::min(polygon[0][0], polygon[1][0]), 0.),
                 to = std::min(std::max(polygon[0][0], polygon[1][0]), 1.);
    return to - from > least_overlap ? FacePolygon{FacePoint(from, 0), FacePoint(to, 0)} : FacePolygon();
  }

  const FacePolygon window = whole_face(face);
  for (std::size_t k = 0; k < window.size(); ++k)
    polygon = clip_by_edge(polygon, window[k], window[(k + 1) % window.size()]);
  double area = 0;
  for (std::size_t k = 1; k + 1 < polygon.size(); ++k)
    area += twice_area(polygon[0], polygon[k], polygon[k + 1]) / 2;
  if (area < 0)
    std::reverse(polygon.begin(), polygon.end());
  return std::abs(area) > 10 * least_overlap ? polygon : FacePolygon();
}

template <int dim>
std::vector<std::pair<FacePoint, double>> polygon_rule(const FaceShape<dim> &face, const FacePolygon &polygon,
                                                       const PieceRule &rule)
{
  double total = 0;
  for (const auto &point : rule)
    total += point.second;

  std::vector<std::pair<FacePoint, double>> points;
  const auto add = [&](const FacePoint &a, const FacePoint &b, const FacePoint &c, const double size)
  {
    for (const auto &[shares, weight] : rule)
      points.emplace_back(a + shares[0] * (b - a) + shares[1] * (c - a), size * weight / total);
  };
  if (dim == 2)
    add(polygon[0], polygon[1], polygon[0], polygon[0].distance(polygon[1]));
  else
    for (const auto &[a, b, c] : fan_of(polygon))
      add(a, b, c, twice_area(a, b, c) / 2);

  if (!face.is_curved && !face.is_affine)
    for (auto &[s, weight] : points)
    {
      const typename FaceShape<dim>::Plane &flat = face.middle;
      const Tensor<1, 2> step = s - face.centre();
      if (const auto hit =
              face.hit(flat.point + step[0] * flat.tangents[0] + step[1] * flat.tangents[1], flat.normal))
        s = hit->at;
      const typename FaceShape<dim>::Plane plane = face.at(s);
      weight *= flat.density / (plane.density * (plane.normal * flat.normal));
    }
  return points;
}

template FacePolygon whole_face(const FaceShape<2> &);
template FacePolygon whole_face(const FaceShape<3> &);
template FacePolygon shadow_on(const FaceShape<2> &, const FaceShape<2> &);
template FacePolygon shadow_on(const FaceShape<3> &, const FaceShape<3> &);
template std::vector<std::pair<FacePoint, double>> polygon_rule(const FaceShape<2> &, const FacePolygon &,
                                                                const PieceRule &);
template std::vector<std::pair<FacePoint, double>> polygon_rule(const FaceShape<3> &, const FacePolygon &,
                                                                const PieceRule &);
} // namespace dmlpg::internal
