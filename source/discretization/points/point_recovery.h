#pragma once

#include "discretization/points/point_batches.h"
#include "space/nodal_space.h"

namespace dmlpg::internal
{
/**
 * Numbers that are known at the quadrature points, as a field that is continuous within each material. Each
 * cell projects them on its Lagrange functions of one degree, and each quadratic node takes the mean of its
 * cells.
 */
template <int dim>
class PointRecovery
{
public:
  /** Writes the numbers at a point of a batch. */
  using Source = std::function<void(Index b, unsigned int q, double *numbers)>;

  /** Communicates. */
  PointRecovery(const Problem<dim> &problem, const PointBatches<dim> &batches, unsigned int degree,
                unsigned int n_numbers, const Source &source);

  /** `shapes` are the quadratic ones. */
  void evaluate(Index cell, const ShapeTable<dim> &shapes, unsigned int q, double *numbers) const;

private:
  void number_slots(const Problem<dim> &problem);

  unsigned int n_numbers, n_shapes;
  std::vector<Index> slots; // For each node of each cell. A node has one for each of its materials.
  std::vector<double> means;
};
} // namespace dmlpg::internal
