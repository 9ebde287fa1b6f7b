#pragma once

#include "mesh/faces/face_shape.h"
#include "mesh/faces/quadric.h"

namespace dmlpg::internal
{
/**
 * Some boundary faces, with what can be told of the true surface that they stand for. Even curved faces miss
 * a bore by a good share of a press fit. Their nodes do not, so where these lie on a Quadric, that is taken.
 */
template <int dim>
class Skin
{
public:
  using Plane = typename FaceShape<dim>::Plane;

  Skin() = default;
  Skin(const Mesh<dim> &mesh, std::span<const Entity> faces, const Placement<dim> &placement = {});

  Index size() const { return shapes.size(); }
  std::span<const FaceShape<dim>> faces() const { return shapes; }
  const FaceShape<dim> &operator[](const Index face) const
  {
    AssertIndexRange(face, size());
    return shapes[face];
  }

  /** Those that share a vertex with it, and no crease. */
  std::span<const Index> neighbors(const Index face) const { return smooth_neighbors[face]; }

  /** At a point of a face: the true normal, and how far out the true surface lies. */
  Tensor<1, dim> normal(Index face, const Plane &plane) const;
  double lift(Index face, const Plane &plane) const;

  /** Whether these two are exact. If not, the most that the lift may be off. */
  bool is_known(const Index face) const { return doubts[face] == 0; }
  double doubt(const Index face) const { return doubts[face]; }

  /** How fast its normal turns, in radians for each length. */
  double curvature(const Index face) const { return bends[face] / shapes[face].size; }

private:
  void find_neighbors(const Mesh<dim> &mesh);
  void measure_bends(bool is_faceted);
  void recognize(Index seed, double diameter);
  bool lies_on(Index face, const Quadric<dim> &quadric, double tolerance) const;

  std::vector<FaceShape<dim>> shapes;
  Graph smooth_neighbors;
  std::vector<double> bends, doubts;
  std::vector<Quadric<dim>> quadrics;
  std::vector<Index> quadric_of; // For each face, or no_index.
};
} // namespace dmlpg::internal
