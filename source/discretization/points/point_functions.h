#pragma once

#include "discretization/corrected/vertex_fits.h"
#include "discretization/points/point_batches.h"

namespace dmlpg::internal
{
/**
 * The two ends of the residual Tᵀ W f(B u), for one field. B gives its trial function I u + (p_T - I p_T) at
 * the points, which without fits is that of the elements. T has the elements' test functions.
 */
template <int dim>
class PointFunctions
{
public:
  /** `cell_nodes` are those of the partition, at the places of the layout's. The fits may be null. All must
   * outlive it. Communicates. */
  PointFunctions(const PointBatches<dim> &batches, const NodeLayout<dim> &layout, const Partition &partition,
                 const typename VertexFits<dim>::CellNodes &cell_nodes, const VertexFits<dim> *fits);

  /** Takes this rank's nodal values, which must hold while it evaluates them. Communicates. */
  void read(const double *owned_values, bool with_fits);

  /** Writes row c dim + i for ∂_i u_c, and a row for each value. Either may be null. Only a vector has
   * gradients. */
  void evaluate(Index b, double *gradients, double *values) const;

  /** Tests such rows of weighted fluxes and sources, and spoils the first. Each batch takes one call. */
  void integrate(Index b, double *fluxes, const double *sources);

  /** Adds the forces of all batches. Communicates. */
  void add_forces(double *owned_forces) const;

  /** Row k has the test function of the cell's node k. */
  const double *shape_values(const Index b) const { return tables[batches[b].rule].values.data(); }
  const double *shape_gradients(const Index b) const { return tables[batches[b].rule].gradients.data(); }

private:
  struct Table
  {
    std::vector<double> values, gradients; // The second has the row k dim + l for ∂N_k / ∂ξ_l.
  };

  struct Polynomial
  {
    typename VertexFits<dim>::CellMean mean;
    const double *coordinates =
        nullptr; // A row for each: at the points, and then at the nodes. Null without fits.
    double inverse_length = 0;
  };

  void tabulate();
  void place_polynomials();

  /** Takes p_T off the nodal values, and writes its own rows. */
  void evaluate_polynomial(Index b, double *nodal, double *gradients, double *values) const;

  const PointBatches<dim> &batches;
  const NodeLayout<dim> &layout;
  const VertexFits<dim> *fits;
  unsigned int n, n_shapes;
  std::optional<Ghosts> ghosts;
  std::vector<Index> nodes; // Local ones, by batch.
  std::vector<Table> tables;
  std::vector<Polynomial> polynomials;
  std::vector<double> inverse_factorials;
  Arena arena;

  const double *local_values = nullptr;
  bool is_corrected = false;
  std::vector<double> forces; // Like `nodes`, so that threads need no locks and sums keep their order.
  Graph places;               // Of each local node among these.
};
} // namespace dmlpg::internal
