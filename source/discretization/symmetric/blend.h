#pragma once

#include "discretization/symmetric/surplus.h"

namespace dmlpg::internal
{
/**
 * The trial function at the fine nodes: z = E u + z₀, with E u = I u + Π S u.
 *
 * The projector Π takes the Surplus S out of the directions that the problem's supports hold, so that test
 * functions vanish there. In its place comes z₀, which the prescribed values have beyond their interpolant.
 * All calls communicate.
 */
template <int dim>
class Blend
{
public:
  /** The space must outlive it. */
  Blend(const NodalSpace<dim> &coarse, std::unique_ptr<const VertexFits<dim>> fits);

  const FineSpace<dim> &space() const { return fine_space; }
  const VertexFits<dim> &fits() const { return *vertex_fits; }

  /** E u, and forces += Eᵀ fine. */
  FineVector expand(const NodalVector &values) const;
  void add_transposed(NodalVector &forces, FineVector fine) const;

  /** z₀ for a load case's boundaries, or nothing if it is zero on all ranks. */
  std::optional<FineVector> offset(std::span<const BoundaryPart<dim>> boundaries) const;

  /** For values of no known load case: E u, but without Π if the problem has a z₀, for which S u stands in.
   */
  FineVector expand_without_case(const NodalVector &values) const;

private:
  FineVector interpolant_and_surplus(const NodalVector &values, bool is_held) const;
  void keep_free(FineVector &fine) const;
  bool has_values(const std::vector<NodeSupport<dim>> &some) const;

  /** Calls `use(fine, coarse, weight)` on the threads, with the local unknowns of each entry of I. */
  template <typename Use>
  void for_each_share(const Use &use) const;

  std::unique_ptr<const VertexFits<dim>> vertex_fits;
  FineSpace<dim> fine_space;
  Surplus<dim> surplus;
  std::vector<NodeSupport<dim>> supports;
  Graph first_nodes;  // For each of this rank's cells, the nodes of the lattice that it is the first to have,
  Graph coarse_nodes; // and the local indices of its quadratic nodes.
};
} // namespace dmlpg::internal
