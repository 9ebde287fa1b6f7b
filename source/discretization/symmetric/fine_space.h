#pragma once

#include "discretization/symmetric/disjoint_pieces.h"
#include "discretization/symmetric/fine_nodes.h"
#include "space/nodal_space.h"

namespace dmlpg::internal
{
/** Values or forces at this rank's fine nodes, by node and then component. */
using FineVector = std::vector<double>;

/** The elements of the fits' degree on the cells of a space of quadratic ones, shared among the ranks alike.
 */
template <int dim>
class FineSpace
{
public:
  /** The lowest vertex of each of `cells` is this rank's. The coarse space must outlive it. Communicates. */
  FineSpace(const NodalSpace<dim> &coarse, unsigned int degree, IndexRange cells);

  const NodalSpace<dim> &coarse() const { return quadratic; }
  const Mesh<dim> &mesh() const { return quadratic.layout()->mesh(); }
  const std::shared_ptr<const FineNodes<dim>> &nodes() const { return numbering; }
  const Lattice<dim> &lattice() const { return numbering->lattice(); }

  const Partition &partition() const { return owners; }
  unsigned int n_components() const { return owners.n_components(); }
  FineVector zeros() const { return FineVector(owners.n_owned_unknowns()); }

  /** The nodes of all cells around this rank's vertices. */
  const Ghosts &ghosts() const { return needed; }

  /** This rank's cells, their pieces with no node in common, and the local indices of their nodes. */
  IndexRange cells() const { return own_cells; }
  const DisjointPieces &pieces() const { return cell_pieces; }
  std::span<const Index> local_nodes(const Index cell) const
  {
    AssertIndexRange(cell - own_cells.begin, own_cells.size());
    return locals[cell - own_cells.begin];
  }

  /** Of any cell's node i. Up to degree 2 of the geometry, a coordinate that is constant on its carrier is
   * exact. */
  Point<dim> position(Index cell, unsigned int i) const;

  /** Exact for the product of two shape functions on a straight cell. */
  unsigned int full_rule_degree() const { return 2 * lattice().degree(); }

private:
  const NodalSpace<dim> &quadratic;
  std::shared_ptr<const FineNodes<dim>> numbering;
  Partition owners;
  Ghosts needed;
  IndexRange own_cells;
  DisjointPieces cell_pieces;
  Graph locals;
  std::optional<ShapeTable<dim>> geometry; // At the lattice, if the cells are curved beyond degree 2.
};
} // namespace dmlpg::internal
