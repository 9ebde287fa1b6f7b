#pragma once

#include "discretization/corrected/cell_correction.h"
#include "discretization/corrected/vertex_fits.h"
#include "solver/operator_parts.h"

namespace dmlpg::internal
{
/**
 * The operator C Φ that turns elements of degree 1 or 2 into DMLPG. Φ fits each site's polynomial. In each
 * cell T the mean p_T of its vertices' polynomials then adds the forces
 *
 *     ∫_T ∇N_k : A ∇(p_T - I p_T).
 *
 * It is kept in these factors. Multiplied out it would have some fifteen times the entries of the elements'
 * matrix.
 */
template <int dim>
class CellwiseCorrection : public FactoredCorrection
{
public:
  /** `tests` are those of the elements' matrix. The space and the fits must outlive it. */
  CellwiseCorrection(const NodalSpace<dim> &space, const Form<dim> &form, const TestSpace &tests,
                     const VertexFits<dim> &fits, unsigned int points_per_axis);

  void vmult_add(NodalVector &result, const NodalVector &x) const override;

  /** For test degree 1. */
  BlockMatrix multiplied_out() const override;

  /** What a product reads of its factors. */
  std::size_t n_bytes() const;

  /** x · C_T Φ x for each cell T, on every rank. Where it is negative, the correction softens the elements.
   */
  std::vector<double> cell_works(const NodalVector &x) const;

private:
  /** The forces on a cell's nodes, by node and then component. */
  using CellForces = std::array<double, dim * dense::padded(dim == 2 ? 9 : 27)>;

  /** All that a product needs of one cell. */
  struct Cell : CellCorrection<dim>
  {
    typename VertexFits<dim>::CellMean mean;
  };

  /** Each piece of cells sums its forces apart, so that threads need no locks and sums keep their order. */
  struct Piece
  {
    std::vector<Cell> cells;
    std::vector<Index> nodes;              // Local indices.
    std::vector<std::uint16_t> cell_nodes; // As positions in `nodes`.
    std::size_t first_sum = 0;
  };

  void find_sums();

  /** From the derivatives of the cell's polynomial. */
  void compute_forces(const Cell &cell, const double *derivatives, CellForces &forces) const;

  /** The same after VertexFits::fit(). */
  void compute_forces(const Cell &cell, CellForces &forces) const;

  /** The forces of a site's terms on its neighbours: by neighbour, and then by term. */
  std::vector<Tensor<2, dim>> forces_of_terms(Index site, const std::vector<const Cell *> &cells) const;

  /** Fills `sums`, after VertexFits::fit(). */
  template <unsigned int n>
  void sum_pieces() const;

  const SiteGraph<dim> &graph;
  const NodeLayout<dim> &layout;
  const VertexFits<dim> &fits;
  const Partition &partition;

  Arena arena;
  std::vector<Piece> pieces;
  Graph sums_of_nodes; // Where in `sums` each local node's forces are.
  mutable std::vector<double> sums;
};
} // namespace dmlpg::internal
