#pragma once

#include "base/dense_kernel.h"
#include "mesh/cell_points.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
/**
 * The quadrature points of this rank's cells, and then those of its faces with a pressure that follows them.
 * A batch has the points of one cell or face. Its quantities lie in rows of a padded length.
 */
template <int dim>
class PointBatches
{
public:
  struct Batch
  {
    Index cell;
    unsigned int rule; // Its position in reference_points().
    unsigned int size, length;
    std::size_t start;         // The lengths of those before it.
    unsigned int boundary = 0; // Of a face.
  };

  PointBatches(const Problem<dim> &problem, unsigned int cell_degree, unsigned int face_degree);

  IndexRange cells() const { return own_cells; }
  const dealii::Quadrature<dim> &cell_rule() const { return of_cells; }
  const std::vector<std::vector<Point<dim>>> &reference_points() const { return rules; }

  Index size() const { return batches.size(); }
  bool is_face(const Index b) const { return b >= own_cells.size(); }
  const Batch &operator[](const Index b) const
  {
    AssertIndexRange(b, size());
    return batches[b];
  }

  /** The sum of the lengths: of the cells, and of all. */
  std::size_t cell_length() const { return std::size_t(own_cells.size()) * dense::padded(of_cells.size()); }
  std::size_t total_length() const
  {
    return batches.empty() ? 0 : batches.back().start + batches.back().length;
  }

  /** Row l dim + i has ∂ξ_l / ∂x_i. */
  const double *inverse_jacobians(const Batch &batch) const { return &jacobians[batch.start * dim * dim]; }

  /** The padding has no weight. */
  double weight(const Batch &batch, const unsigned int q) const { return weights[batch.start + q]; }
  std::span<const Point<dim>> points(const Batch &batch) const
  {
    return {&positions[batch.start], batch.size};
  }
  const Tensor<1, dim> &normal(const Batch &face, const unsigned int q) const
  {
    return normals[face.start - cell_length() + q];
  }

private:
  void keep(const Batch &batch, const CellPoints<dim> &points);

  IndexRange own_cells;
  dealii::Quadrature<dim> of_cells;
  std::vector<std::vector<Point<dim>>> rules;
  std::vector<Batch> batches;
  std::vector<double> jacobians, weights;
  std::vector<Point<dim>> positions;
  std::vector<Tensor<1, dim>> normals;
};
} // namespace dmlpg::internal
