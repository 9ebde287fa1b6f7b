#pragma once

#include "discretization/points/solid_equations.h"
#include "solver/block_matrix.h"

namespace dmlpg::internal
{
/**
 * The matrix [A Bᵀ; B C] that finite elements make of a solid's tangents. It serves to precondition, and has
 * the scales of SolidUnknowns, but no supports. Communicates.
 */
template <int dim>
class ElementTangent
{
public:
  enum class Use
  {
    whole,

    /** A gets the stiffness against a change of volume that ν = 0 would give it. C is then minus the Schur
     * complement, as a mass matrix over the shear modulus estimates it. */
    in_blocks
  };

  /** The equations must outlive it. */
  ElementTangent(const SolidEquations<dim> &equations, const PointTangents &tangents, Use use);

  const BlockMatrix &displacement_block() const { return of_displacement; }
  const BlockMatrix &pressure_block() const { return of_pressure.value(); }

  /** forces -= Bᵀ p, for this rank's part of each. */
  void subtract_coupling(const double *pressures, double *forces) const;

  /** All of it under the supports, with the terms of the pressures that follow the surface. */
  std::shared_ptr<Epetra_CrsMatrix> constrained_whole(const PointTangents &tangents) const;

private:
  class CellTangent;

  const SolidEquations<dim> &equations;
  BlockMatrix of_displacement;
  std::optional<BlockMatrix> of_pressure;
  Graph sites_of_nodes;                  // For each owned node, sorted.
  std::vector<Tensor<1, dim>> couplings; // For each of those.
  std::optional<Ghosts> ghost_sites;
};
} // namespace dmlpg::internal
