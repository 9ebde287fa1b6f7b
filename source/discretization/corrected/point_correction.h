#pragma once

#include "base/arena.h"
#include "gmls/monomials.h"
#include "gmls/stencil.h"
#include "mesh/cell_points.h"
#include "mesh/node_layout.h"

namespace dmlpg::internal
{
/**
 * The forces ∫ ∇N_k : A ∇(p - I p) on a curved cell or a hexahedron of a uniform material, integrated anew
 * for each product. Its geometry at the points takes a quarter of the memory of their matrix, and a solve has
 * too few products to pay for making that.
 *
 * The polynomial takes a rule that is exact for it. Its interpolant takes the rule of the elements' own
 * matrix, so that the two cancel exactly where u is that polynomial.
 */
template <int dim>
struct PointCorrection
{
  /** What the cells with the same two rules share. Their points lie end to end, and each count is padded. */
  struct Table
  {
    unsigned int n_shapes, n_exact, length;
    const double *gradients;          // Row k dim + l has ∂N_k / ∂ξ_l.
    const double *inverse_factorials; // For each monomial.
  };

  const Table *table;
  const double
      *geometry; // As in correction_kernel::MappedPoints. The weights of the second rule are negative.
  const double
      *coordinates; // A row for each local one: at the points of the first rule, and then at the nodes.
  double inverse_length;

  /** By node and then component, from the derivatives that a CellCorrection takes. */
  void compute_forces(const Monomials<dim> &basis, unsigned int lowest_degree, unsigned int n,
                      const double *tangent, const double *derivatives, double *forces) const;

  std::size_t n_bytes() const;
};

/** Maps two rules to one cell after another. One per thread. */
template <int dim>
class PointCorrector
{
public:
  /** The layout must outlive it, and the arena all that it makes. */
  PointCorrector(const NodeLayout<dim> &layout, const Monomials<dim> &basis, unsigned int exact_degree,
                 unsigned int element_degree, Arena::Cursor &cursor);

  const PointCorrection<dim> *operator()(Index cell, const Frame<dim> &frame, Arena::Cursor &cursor);

private:
  const NodeLayout<dim> &layout;
  std::array<CellPoints<dim>, 2> rules;
  const typename PointCorrection<dim>::Table *table;
};
} // namespace dmlpg::internal
