#pragma once

#include "discretization/corrected/vertex_fits.h"
#include "discretization/symmetric/fine_space.h"

namespace dmlpg::internal
{
/**
 * The map S from nodal values to Σ_a λ_a (p_a - I p_a) at the fine nodes: what the fits add to the quadratic
 * interpolant I u. On an interface it is the mean over the materials, so that it stays continuous.
 */
template <int dim>
class Surplus
{
public:
  /** Both must outlive it. */
  Surplus(const FineSpace<dim> &space, const VertexFits<dim> &fits);

  /** fine += S values, and forces += Sᵀ fine. All have the local nodes: those of the space, or of the fits.
   */
  void add(const double *values, double *fine) const;
  void add_transposed(const double *fine, double *forces) const;

private:
  /** A fine node at which a site's hat is not zero. */
  struct Target
  {
    double weight;
    unsigned int lattice_node;
    unsigned int first_column; // Of its cell, in Patch::columns.
  };

  /** The cells around a site. Its points are the targets, and then the quadratic nodes. */
  struct Patch
  {
    std::vector<Index> nodes; // The local index of each target.
    std::vector<Target> targets;
    std::vector<unsigned int> columns; // For each cell, which of the points its quadratic nodes are.
    unsigned int length = 0;
    const double *points = nullptr; // A padded row for each coordinate of the fit.
  };

  class PatchMaker;

  template <unsigned int n>
  void add_site(Index site, const double *values, double *fine) const;
  template <unsigned int n>
  void add_transposed_site(Index site, const double *fine, double *forces) const;

  const Patch &patch_of(const Index site) const
  {
    AssertIndexRange(site - fits.own_sites().begin, patches.size());
    return patches[site - fits.own_sites().begin];
  }

  const FineSpace<dim> &space;
  const VertexFits<dim> &fits;
  Arena arena;
  std::vector<Patch> patches; // Empty for a site without a fit.
  DisjointPieces by_patches, by_stencils;
};
} // namespace dmlpg::internal
