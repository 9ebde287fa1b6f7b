#pragma once

#include "mesh/mesh.h"

#include <algorithm>

namespace dmlpg::internal
{
/**
 * The nodes of continuous Lagrange elements on a mesh, numbered so that a range is compact in space. For
 * degree 1 they are the mesh's own nodes, with the same numbers.
 *
 * The numbers are those of a scalar DoFHandler, and the nodes are its support points: the point cloud of
 * every method. A node's carrier is the vertex, edge, face or cell in which it lies.
 */
template <int dim>
class NodeLayout
{
public:
  /** Mesh::layout() gives a shared one. The mesh must outlive it. */
  NodeLayout(const Mesh<dim> &mesh, unsigned int degree);

  /** Unknown i is node i. */
  const dealii::DoFHandler<dim, dim> &dof_handler() const { return *scalar_dofs; }

  /** Component c at node i is unknown i * n_components + c. Made on first use. */
  const dealii::DoFHandler<dim, dim> &dof_handler(unsigned int n_components) const;

  const Mesh<dim> &mesh() const { return *parent; }
  unsigned int degree() const { return order; }
  const LagrangeShapes<dim> &shapes() const { return *lagrange; }

  Index size() const { return points.size(); }
  const std::vector<Point<dim>> &nodes() const { return points; }

  const Point<dim> &node(const Index i) const
  {
    AssertIndexRange(i, size());
    return points[i];
  }

  /** In the order of shapes(). */
  std::span<const Index> cell_nodes(const Index cell) const
  {
    AssertIndexRange(cell, parent->n_cells());
    return {nodes_of_cells.data() + std::size_t(cell) * lagrange->size(), lagrange->size()};
  }

  /** Whether the cell's node `i` lies on an entity of that cell. */
  bool is_on(const Entity &entity, const unsigned int i) const
  {
    return (lagrange->carrier(i) & ~entity.vertices) == 0;
  }

  /** The nodes are grouped by the lowest vertex of their carrier. */
  IndexRange group(const Index vertex) const { return groups({vertex, vertex + 1}); }

  /** The vertex whose group a node is in. Every cell of the node is a cell of that vertex. */
  Index vertex_of(const Index node) const
  {
    AssertIndexRange(node, size());
    return std::upper_bound(group_starts.begin(), group_starts.end(), node) - group_starts.begin() - 1;
  }

  /** The first cell that has a node, and the node's position among that cell's. */
  struct Place
  {
    Index cell;
    unsigned int position;
  };
  Place place(Index node) const;

  /** The groups of a range of vertices. */
  IndexRange groups(const IndexRange vertices) const
  {
    AssertIndexRange(vertices.end, group_starts.size());
    return {group_starts[vertices.begin], group_starts[vertices.end]};
  }

private:
  void number_nodes();
  void place_nodes();

  const Mesh<dim> *parent;
  unsigned int order;
  const LagrangeShapes<dim> *lagrange;
  std::vector<Point<dim>> points;
  std::vector<Index> nodes_of_cells;
  std::vector<Index> group_starts;
  std::shared_ptr<const dealii::DoFHandler<dim, dim>> scalar_dofs;
  std::shared_ptr<const MadeOnce<dealii::DoFHandler<dim, dim>>> vector_dofs;
};
} // namespace dmlpg::internal
