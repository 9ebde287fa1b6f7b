#pragma once

#include "mesh/node_layout.h"
#include "physics/node_constraints.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
template <int dim>
struct Reaction
{
  Tensor<1, dim> force;
  Tensor<1, 3> moment; // About the origin.
};

/** a × b. In 2D it points along z. */
template <int dim>
Tensor<1, 3> cross(const Tensor<1, dim> &a, const Tensor<1, dim> &b)
{
  if constexpr (dim == 3)
    return dealii::cross_product_3d(a, b);
  else
    return Point<3>(0, 0, a[0] * b[1] - a[1] * b[0]);
}

/** Adds the equation `direction` · u = `value` to a support. Returns false if that direction is held already.
 */
template <int dim>
bool add_constraint(NodeSupport<dim> &support, const Tensor<1, dim> &direction, double value);

/** The supports of a problem at the nodes of a method. The same on every rank. */
template <int dim>
class Supports
{
public:
  /** Throws an InputError if two boundaries prescribe different values for one component of a node. */
  Supports(const Problem<dim> &problem, const NodeLayout<dim> &layout);

  /** Sorted by node. */
  const std::vector<NodeSupport<dim>> &nodes() const { return supported; }

  /** Null if the node is free. */
  const NodeSupport<dim> *find(Index node) const;

  /**
   * The force that each of the problem's boundaries exerts, from the force on each of nodes(). Where supports
   * hold one node in the same direction, they share that force by the size of their entities around it. The
   * moments take the arms to the displaced nodes, if there is a whole vector of their displacements.
   */
  std::vector<Reaction<dim>> reactions(std::span<const Tensor<1, dim>> nodal_forces,
                                       std::span<const double> displacements = {}) const;

private:
  std::size_t n_boundaries;
  std::vector<NodeSupport<dim>> supported;
  std::vector<Point<dim>> points;               // Of each of these.
  std::vector<NodeConstraint<dim>> constraints; // Sorted by node.
  std::vector<std::size_t> constraint_starts;   // For each of `supported`.
};
} // namespace dmlpg::internal
