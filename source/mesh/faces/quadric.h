#pragma once

#include <deal.II/base/point.h>
#include <dmlpg/base/types.h>
#include <optional>
#include <span>
#include <vector>

namespace dmlpg::internal
{
/** A circle, or in 3D a cylinder, a cone, a sphere or another surface of degree 2: the zeros of a function.
 */
template <int dim>
class Quadric
{
public:
  /** The best for some points around one with this normal. Nothing if they are flat, or leave it open. */
  static std::optional<Quadric> through(std::span<const Point<dim>> points, const Point<dim> &origin,
                                        const Tensor<1, dim> &normal);

  /** It points to the side of that normal. */
  Tensor<1, dim> gradient(const Point<dim> &x) const { return slope + 2. * (curvature * (x - origin)); }

  const Tensor<2, dim> &second_order() const { return curvature; }

  /** How far a point near it lies on that side. */
  double height(const Point<dim> &x) const
  {
    const Tensor<1, dim> d = x - origin;
    return (offset + slope * d + d * (curvature * d)) / gradient(x).norm();
  }

private:
  Point<dim> origin;
  double offset = 0;
  Tensor<1, dim> slope;
  Tensor<2, dim> curvature;
};

/** Unit vectors at right angles to a unit normal and to each other. */
template <int dim>
std::array<Tensor<1, dim>, dim - 1> tangents_to(const Tensor<1, dim> &normal);
} // namespace dmlpg::internal
