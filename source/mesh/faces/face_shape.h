#pragma once

#include "mesh/mesh.h"
#include <optional>
#include <span>

namespace dmlpg::internal
{
/** Coordinates on a face. Its first three vertices are at (0, 0), (1, 0) and (0, 1). In 2D the second is
 * zero. */
using FacePoint = Point<2>;

/** Where a point of a face lies in the reference cell. */
template <int dim>
Point<dim> in_reference_cell(bool is_simplex, VertexMask face, const FacePoint &s);

/** x ↦ rotation x + shift */
template <int dim>
struct Placement
{
  Tensor<2, dim> rotation = identity();
  Tensor<1, dim> shift;

  Point<dim> operator()(const Point<dim> &x) const { return Point<dim>(rotation * x + shift); }
  Placement inverse() const { return {dealii::transpose(rotation), -(shift * rotation)}; }
  bool turns() const { return rotation != identity(); }
  bool moves() const { return turns() || shift.norm() > 0; }

  static Tensor<2, dim> identity()
  {
    Tensor<2, dim> unit;
    for (unsigned int i = 0; i < dim; ++i)
      unit[i][i] = 1;
    return unit;
  }
};

/** A face of a cell as a polynomial in its own coordinates, which goes on beyond its rim. */
template <int dim>
class FaceShape
{
public:
  /** The tangent plane at a point. */
  struct Plane
  {
    Point<dim> point;
    std::array<Tensor<1, dim>, 2> tangents;
    Tensor<1, dim> normal; // Out of the cell.
    double density;        // The area for each unit of the coordinates.

    /** The change of the coordinates that comes nearest to this step. */
    Tensor<1, 2> coordinates(const Tensor<1, dim> &step) const;
  };

  struct Hit
  {
    FacePoint at;
    double distance;
  };

  /** Those of some faces, after a placement. */
  static std::vector<FaceShape> of_faces(const Mesh<dim> &mesh, std::span<const Entity> faces,
                                         const Placement<dim> &placement = {});

  Plane at(const FacePoint &s) const;
  FacePoint centre() const
  {
    return is_triangle ? FacePoint(1. / 3, 1. / 3) : FacePoint(0.5, dim == 3 ? 0.5 : 0);
  }

  /** They go round it, against the clock. */
  std::vector<FacePoint> corners() const;
  bool holds(const FacePoint &s, double margin) const;

  /** The mesh's nodes on its rim, which a mesher puts on the true surface. */
  std::vector<Point<dim>> rim_nodes() const;

  /** The foot of the normal through x. */
  FacePoint nearest(const Point<dim> &x) const;

  /** Where the line x + distance × direction meets it. */
  std::optional<Hit> hit(const Point<dim> &x, const Tensor<1, dim> &direction) const;

  Entity entity;
  bool is_triangle = false, is_curved = false, is_affine = false;
  double size = 0, area = 0; // Its diameter, and about its area.
  Plane middle;

private:
  void measure(const Tensor<1, dim> &outward);

  unsigned int degree = 1;
  double orientation = 1;
  Point<dim> origin;
  std::vector<Tensor<1, dim>> terms; // That of s^i t^j is at i + (degree + 1) j.
};
} // namespace dmlpg::internal
