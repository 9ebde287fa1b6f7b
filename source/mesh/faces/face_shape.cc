#include "mesh/faces/face_shape.h"

#include "mesh/cell_points.h"
#include "mesh/cracks/ridges.h"
#include <bit>
#include <map>

namespace dmlpg::internal
{
namespace
{
/** Turns the values at 0, 1 / n, ... 1 into the coefficients of their polynomial, by Newton's differences. */
template <typename Value>
void to_monomials(Value *values, const unsigned int n, const unsigned int stride)
{
  for (unsigned int order = 1; order <= n; ++order)
    for (unsigned int i = n; i >= order; --i)
      values[i * stride] = (values[i * stride] - values[(i - 1) * stride]) * (double(n) / order);
  for (unsigned int k = n; k-- > 0;)
    for (unsigned int i = k; i < n; ++i)
      values[i * stride] -= double(k) / n * values[(i + 1) * stride];
}

constexpr unsigned int most_projection_steps = 30;
} // namespace

template <int dim>
Point<dim> in_reference_cell(const bool is_simplex, const VertexMask face, const FacePoint &s)
{
  const std::vector<Point<dim>> &vertices = LagrangeShapes<dim>::get(is_simplex, 1).support_points();
  const Point<dim> &first = vertices[std::countr_zero(face)];
  Point<dim> point = first;
  for (unsigned int k = 0, bits = face & (face - 1U); k + 1 < dim; ++k, bits &= bits - 1)
    point += s[k] * (vertices[std::countr_zero(bits)] - first);
  return point;
}

template <int dim>
Tensor<1, 2> FaceShape<dim>::Plane::coordinates(const Tensor<1, dim> &step) const
{
  const double a = tangents[0].norm_square(), b = tangents[0] * tangents[1],
               c = dim == 3 ? tangents[1].norm_square() : 1;
  const double first = step * tangents[0], second = step * tangents[1];
  return FacePoint(c * first - b * second, a * second - b * first) / (a * c - b * b);
}

template <int dim>
std::vector<FaceShape<dim>> FaceShape<dim>::of_faces(const Mesh<dim> &mesh,
                                                     const std::span<const Entity> faces,
                                                     const Placement<dim> &placement)
{
  std::map<std::pair<VertexMask, unsigned int>, CellPoints<dim>> grids;
  std::vector<FaceShape> shapes;
  shapes.reserve(faces.size());
  for (const Entity &face : faces)
  {
    FaceShape &shape = shapes.emplace_back();
    shape.entity = face;
    shape.is_triangle = dim == 3 && mesh.is_simplex();
    const unsigned int n = shape.degree = mesh.is_curved(face.cell) ? mesh.geometry_degree() : 1,
                       n_rows = dim == 3 ? n + 1 : 1;

    if (!grids.contains({face.vertices, n}))
    {
      std::vector<Point<dim>> points;
      for (unsigned int j = 0; j < n_rows; ++j)
        for (unsigned int i = 0; i <= n; ++i)
          points.push_back(in_reference_cell<dim>(mesh.is_simplex(), face.vertices, FacePoint(i, j) / n));
      grids.try_emplace({face.vertices, n}, mesh, points);
    }
    CellPoints<dim> &grid = grids.at({face.vertices, n});
    grid.reinit(face.cell);

    shape.origin = placement(grid.point(0));
    for (const Point<dim> &x : grid.all())
      shape.terms.push_back(placement.rotation * (x - grid.point(0)));
    for (unsigned int j = 0; j < n_rows; ++j)
      to_monomials(&shape.terms[j * (n + 1)], n, 1);
    for (unsigned int i = 0; i <= n && dim == 3; ++i)
      to_monomials(&shape.terms[i], n, n + 1);
    shape.measure(placement.rotation * FlatFace<dim>(mesh, face).normal);
  }
  return shapes;
}

template <int dim>
void FaceShape<dim>::measure(const Tensor<1, dim> &outward)
{
  orientation = at(centre()).normal * outward > 0 ? 1 : -1;
  middle = at(centre());
  area = middle.density * (is_triangle ? 0.5 : 1);
  for (const FacePoint &corner : corners())
    size = std::max(size, 2 * at(corner).point.distance(middle.point));

  is_affine = true;
  const double round_off = 1e-10 * size + 1e-14 * origin.norm();
  for (unsigned int k = 0; k < terms.size(); ++k)
    if (const unsigned int i = k % (degree + 1), j = k / (degree + 1);
        i + j > 1 && terms[k].norm() > round_off)
    {
      is_affine = false;
      is_curved = is_curved || is_triangle || i > 1 || j > 1;
    }
}

template <int dim>
typename FaceShape<dim>::Plane FaceShape<dim>::at(const FacePoint &s) const
{
  // Horner's scheme, with the derivatives.
  Tensor<1, dim> value;
  Plane plane{};
  for (unsigned int j = terms.size() / (degree + 1); j-- > 0;)
  {
    Tensor<1, dim> row, slope;
    for (unsigned int i = degree + 1; i-- > 0;)
    {
      slope = slope * s[0] + row;
      row = row * s[0] + terms[i + (degree + 1) * j];
    }
    plane.tangents = {{plane.tangents[0] * s[1] + slope, plane.tangents[1] * s[1] + value}};
    value = value * s[1] + row;
  }
  plane.point = origin + value;
  if constexpr (dim == 3)
    plane.normal = dealii::cross_product_3d(plane.tangents[0], plane.tangents[1]);
  else
    plane.normal = dealii::cross_product_2d(plane.tangents[0]);
  plane.density = plane.normal.norm();
  plane.normal *= orientation / plane.density;
  return plane;
}

template <int dim>
std::vector<FacePoint> FaceShape<dim>::corners() const
{
  std::vector<FacePoint> all{FacePoint(0, 0), FacePoint(1, 0)};
  if (dim == 3 && !is_triangle)
    all.emplace_back(1, 1);
  if (dim == 3)
    all.emplace_back(0, 1);
  return all;
}

template <int dim>
bool FaceShape<dim>::holds(const FacePoint &s, const double margin) const
{
  return std::min(s[0], s[1]) >= -margin && (is_triangle ? s[0] + s[1] : std::max(s[0], s[1])) <= 1 + margin;
}

template <int dim>
std::vector<Point<dim>> FaceShape<dim>::rim_nodes() const
{
  const std::vector<FacePoint> around = corners();
  const unsigned int n = is_curved ? degree : 1;
  std::vector<Point<dim>> nodes;
  for (std::size_t k = 0; k < around.size(); ++k)
    for (unsigned int i = 0; i < (dim == 2 && k == 1 ? 1 : n); ++i)
      nodes.push_back(at(around[k] + (around[(k + 1) % around.size()] - around[k]) * (double(i) / n)).point);
  return nodes;
}

template <int dim>
FacePoint FaceShape<dim>::nearest(const Point<dim> &x) const
{
  FacePoint s = centre() + middle.coordinates(x - middle.point);
  for (unsigned int step = 0; step < most_projection_steps && !is_affine; ++step)
  {
    const Plane plane = at(s);
    const Tensor<1, 2> change = plane.coordinates(x - plane.point);
    s += change;
    if (change.norm() < 1e-12)
      break;
  }
  return s;
}

template <int dim>
std::optional<typename FaceShape<dim>::Hit> FaceShape<dim>::hit(const Point<dim> &x,
                                                                const Tensor<1, dim> &direction) const
{
  FacePoint s = centre();
  for (unsigned int step = 0; step < most_projection_steps; ++step)
  {
    const Plane plane = step == 0 ? middle : at(s);
    const double slope = direction * plane.normal;
    if (!(std::abs(slope) > 1e-3))
      break;
    const double distance = (plane.point - x) * plane.normal / slope;
    const Tensor<1, 2> change = plane.coordinates(x - plane.point + distance * direction);
    s += change;
    if (is_affine || change.norm() < 1e-7) // The next would be its square.
      return Hit{s, distance};
  }
  return std::nullopt;
}

template Point<2> in_reference_cell<2>(bool, VertexMask, const FacePoint &);
template Point<3> in_reference_cell<3>(bool, VertexMask, const FacePoint &);
template class FaceShape<2>;
template class FaceShape<3>;
} // namespace dmlpg::internal
