#pragma once

#include "postprocess/evaluator.h"

namespace dmlpg::internal
{
template <int dim>
Point<dim> to_point(const Triple &x)
{
  Point<dim> point;
  for (unsigned int d = 0; d < dim; ++d)
    point[d] = x[d];
  return point;
}

template <int dim>
Index nearest_node(const Mesh<dim> &mesh, const Point<dim> &x)
{
  const auto distance = [&](const Point<dim> &node) { return node.distance_square(x); };
  return std::ranges::min_element(mesh.nodes(), {}, distance) - mesh.nodes().begin();
}

/** Gives every rank the values of all cells, from those of its own. */
std::vector<double> gather_cells(const Ranks &ranks, Index n_cells, const std::vector<float> &own);

/** Where the estimated error of a run lies. The same on every rank. */
template <int dim>
struct ErrorMap
{
  /** For a run that has an estimate. All ranks call it. */
  explicit ErrorMap(const EvaluatedRun<dim> &run);

  const SolvedRun<dim> &run;
  const Mesh<dim> &mesh;

  /** The error falls as this power of the size where the solution is smooth. */
  double order;

  /** The integral of the squared flux, to which the estimate is relative, and the flux's root mean square. */
  double squared_norm = 0;
  double mean_flux = 0;

  // For each cell.
  std::vector<double> cell_errors; // Root mean squares: the estimate, or more where the loads are missed.
  std::vector<double> cell_volumes;
  std::vector<double> cell_intensities; // The largest.

  // For each node.
  std::vector<double> sizes;
  std::vector<double> errors;       // The root mean square over its cells.
  std::vector<double> point_errors; // Of the recovered flux at a point near it.

  /** Of `errors` in `point_errors`. */
  double pointwise_factor;

  /** An error reaches so many times further along the fibres of a material than across. One if it is
   * isotropic. */
  double anisotropy = 1;

  /** The largest in the node's cells. */
  double intensity_at(const Index node, const std::vector<double> &by_cell) const
  {
    double largest = 0;
    for (const Index cell : mesh.node_cells(node))
      largest = std::max(largest, by_cell[cell]);
    return largest;
  }

  /** The number of cells that a node stands for. */
  double cells_at(const Index node) const
  {
    return double(mesh.node_cells(node).size()) / mesh.vertices_per_cell();
  }
};
} // namespace dmlpg::internal
