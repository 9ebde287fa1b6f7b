#include "mesh_input/rounded_plane.h"

#include "mesh/mesh_topology.h"

#include <deal.II/base/symmetric_tensor.h>

namespace dmlpg::internal
{
namespace
{
/** A plane of least squares misses a point by up to about twice the errors of the points. */
constexpr double fit_allowance = 2;

/** Of a plane's radius. Digits that are coarser than this cannot show that it is plane. */
constexpr double largest_unevenness = 0.02;

/** Of a coordinate: the round-off of double precision, with room for sums. */
constexpr double exactly_plane = 1e-14;

/** Planes that share points disturb each other less with each sweep. So many do for a kink of 20 degrees. */
constexpr unsigned int flattening_sweeps = 200;

template <int dim>
Point<dim> as_point(const std::array<double, 3> &position)
{
  Point<dim> point;
  for (unsigned int d = 0; d < dim; ++d)
    point[d] = position[d];
  return point;
}

/** The plane's normal, made parallel or square to those of the others as far as its allowance goes. */
template <int dim>
Tensor<1, dim> squared_normal(const RoundedPlane<dim> &plane, const std::vector<Tensor<1, dim>> &others,
                              const std::vector<std::array<double, 3>> &positions)
{
  const auto fits = [&](const Tensor<1, dim> &normal)
  {
    constexpr double cosine_of_largest_turn = 0.99; // It only spares the work of trying the hopeless.
    return std::abs(normal * plane.normal) > cosine_of_largest_turn &&
           plane.height(positions, normal) <= plane.allowance;
  };
  if (const auto parallel = std::ranges::find_if(others, fits); parallel != others.end())
    return *parallel;

  Tensor<1, dim> normal = plane.normal;
  std::vector<Tensor<1, dim>> tangents;
  for (Tensor<1, dim> tangent : others)
  {
    for (const Tensor<1, dim> &earlier : tangents)
      tangent -= (tangent * earlier) * earlier;
    constexpr double least_new_share = 0.1; // With less, it says nothing that the earlier ones have not.
    if (tangent.norm() < least_new_share)
      continue;
    tangent /= tangent.norm();
    const Tensor<1, dim> turned = normal - (normal * tangent) * tangent;
    if (turned.norm() > 0 && fits(turned / turned.norm()))
    {
      normal = turned / turned.norm();
      tangents.push_back(tangent);
    }
  }
  return normal;
}

template <int dim>
void project_onto(const RoundedPlane<dim> &plane, const HeldCoordinates &held,
                  std::vector<std::array<double, 3>> &positions)
{
  constexpr double least_slope = 0.1; // A flatter way to the plane would be ten times the height.
  const Point<dim> center = plane.center(positions);
  for (const Index point : plane.points)
  {
    Tensor<1, dim> way = plane.normal;
    for (unsigned int d = 0; d < dim; ++d)
      if (held.contains({point, d}))
        way[d] = 0;
    if (way.norm() < least_slope)
      way = plane.normal;
    const Point<dim> x = as_point<dim>(positions[point]);
    positions[point] = to_coordinates<dim>(x - (x - center) * plane.normal / (way * plane.normal) * way);
  }
}
} // namespace

template <int dim>
RoundedPlane<dim>::RoundedPlane(std::vector<Index> own_points, const Positions &positions,
                                const Rounding &rounding)
    : points(std::move(own_points))
{
  const Point<dim> middle = center(positions);
  dealii::SymmetricTensor<2, dim> scatter;
  for (const Index point : points)
  {
    const Tensor<1, dim> arm = as_point<dim>(positions[point]) - middle;
    scatter += symmetrize(outer_product(arm, arm));
    radius = std::max(radius, arm.norm());
  }
  normal =
      eigenvectors(scatter / scatter.norm(), dealii::SymmetricTensorEigenvectorMethod::jacobi).back().second;

  for (const Index point : points)
  {
    double error = 0;
    for (unsigned int d = 0; d < dim; ++d)
      error += std::abs(normal[d]) * rounding.error(positions[point][d]);
    allowance = std::max(allowance, std::min(fit_allowance * error, largest_unevenness * radius));
  }
  round_off = exactly_plane * (middle.norm() + radius);
}

template <int dim>
Point<dim> RoundedPlane<dim>::center(const Positions &positions) const
{
  const Point<dim> origin = as_point<dim>(positions[points.front()]);
  Tensor<1, dim> sum;
  for (const Index point : points)
    sum += as_point<dim>(positions[point]) - origin;
  return origin + sum / double(points.size());
}

template <int dim>
double RoundedPlane<dim>::height(const Positions &positions, const Tensor<1, dim> &direction) const
{
  const Point<dim> middle = center(positions);
  double largest = 0;
  for (const Index point : points)
    largest = std::max(largest, std::abs((as_point<dim>(positions[point]) - middle) * direction));
  return largest;
}

template <int dim>
bool RoundedPlane<dim>::is_uneven_by_rounding(const Positions &positions) const
{
  const double largest = height(positions, normal);
  return largest > round_off && largest <= allowance;
}

template <int dim>
double put_on_planes(std::vector<RoundedPlane<dim>> planes, const HeldCoordinates &held,
                     std::vector<std::array<double, 3>> &positions)
{
  std::vector<Tensor<1, dim>> directions;
  for (unsigned int d = 0; d < dim; ++d)
    directions.push_back(Point<dim>::unit_vector(d));
  std::ranges::stable_sort(planes, std::greater(), &RoundedPlane<dim>::radius); // The wide ones are surest.
  for (RoundedPlane<dim> &plane : planes)
  {
    plane.normal = squared_normal(plane, directions, positions);
    directions.push_back(plane.normal);
  }

  const std::vector<std::array<double, 3>> before = positions;
  const auto is_uneven = [&](const RoundedPlane<dim> &plane)
  { return plane.height(positions, plane.normal) > plane.round_off; };
  for (unsigned int sweep = 0; sweep < flattening_sweeps && std::ranges::any_of(planes, is_uneven); ++sweep)
    for (const RoundedPlane<dim> &plane : planes)
      project_onto(plane, held, positions);

  double farthest = 0;
  for (std::size_t i = 0; i < positions.size(); ++i)
    farthest = std::max(farthest, as_point<dim>(positions[i]).distance(as_point<dim>(before[i])));
  return farthest;
}

template struct RoundedPlane<2>;
template struct RoundedPlane<3>;
template double put_on_planes(std::vector<RoundedPlane<2>>, const HeldCoordinates &,
                              std::vector<std::array<double, 3>> &);
template double put_on_planes(std::vector<RoundedPlane<3>>, const HeldCoordinates &,
                              std::vector<std::array<double, 3>> &);
} // namespace dmlpg::internal
