#pragma once

#include "mesh/cell_points.h"

namespace dmlpg::internal
{
/** A simplex in a face of the reference cell, or in the cell itself. The last axis of a face's is zero. */
template <int dim>
struct ReferencePiece
{
  Point<dim> origin;
  std::array<Tensor<1, dim>, dim> axes;

  Point<dim> point(const std::array<double, 3> &shares) const
  {
    Point<dim> sum = origin;
    for (unsigned int i = 0; i < dim; ++i)
      sum += shares[i] * axes[i];
    return sum;
  }
};

/** The points of reference_rule() in 1 to 3 dimensions, each with its weight. */
using PieceRule = std::vector<std::pair<std::array<double, 3>, double>>;
PieceRule piece_rule(unsigned int n_axes, bool is_simplex, unsigned int degree);

/** As an Entity, a whole cell has all its vertices. */
template <int dim>
Entity entity_of_cell(const Mesh<dim> &mesh, const Index cell)
{
  return {cell, VertexMask((1U << mesh.vertices_per_cell()) - 1)};
}

/** The outward unit normal of a face of the points' cell, at one of them that lies on it. */
template <int dim>
Tensor<1, dim> face_normal(const CellPoints<dim> &points, const Entity &face, const unsigned int q)
{
  // The hats of a face's vertices sum to one on it, and to less inside.
  Tensor<1, dim> gradient;
  for (unsigned int bits = face.vertices; bits != 0; bits &= bits - 1)
    gradient += points.hat_gradient(q, std::countr_zero(bits));
  return gradient / gradient.norm();
}

/** A composite rule on the pieces of one face or cell, with the members of EntityPoints. */
template <int dim>
class PiecePoints
{
public:
  /** The degree holds on the large pieces. Small ones need less. */
  PiecePoints(const Mesh<dim> &mesh, const Entity &entity, std::span<const ReferencePiece<dim>> pieces,
              unsigned int degree);

  unsigned int size() const { return weights.size(); }
  const Point<dim> &point(const unsigned int q) const { return mapped->point(q); }
  double JxW(const unsigned int q) const { return weights[q]; }
  const Tensor<1, dim> &normal(const unsigned int q) const { return normals[q]; }
  const CellPoints<dim> &in_cell() const { return *mapped; }

private:
  std::unique_ptr<CellPoints<dim>> mapped;
  std::vector<double> weights;
  std::vector<Tensor<1, dim>> normals;
};
} // namespace dmlpg::internal
