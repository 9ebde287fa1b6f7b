#pragma once

#include "mesh/node_layout.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
/** One equation that a boundary imposes on a node: `direction` · u = `value`. */
template <int dim>
struct NodeConstraint
{
  Index node;
  Index boundary;
  Tensor<1, dim> direction; // Of unit length.
  double value;

  int component;          // Of BoundaryPart::prescribed, or -1 for symmetry.
  Index cell;             // One at the node.
  unsigned int dimension; // Of the boundary's entities around the node,
  double size;            // and the node's part of their size.

  Tensor<1, dim> normal; // The one that `value` was computed with.
  double normal_uncertainty;
};

/** The constraints of all supports, sorted by node. At a node, those whose values are the most certain come
 * first.
 */
template <int dim>
std::vector<NodeConstraint<dim>> collect_node_constraints(const Problem<dim> &problem,
                                                          const NodeLayout<dim> &layout);

/** How far the value of a hold may be off, since its node and its normal are only near the true ones. */
template <int dim>
double value_uncertainty(const Problem<dim> &problem, const NodeConstraint<dim> &constraint,
                         const Point<dim> &x);
} // namespace dmlpg::internal
