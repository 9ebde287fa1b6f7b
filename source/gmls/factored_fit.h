#pragma once

#include "gmls/monomials.h"
#include "gmls/stencil.h"

namespace dmlpg::internal
{
/**
 * A fit Φ = (PᵀWP)⁻¹ PᵀW, kept as that inverse and its points. In 3D this takes a third of Φ's memory, and
 * evaluating P anew for a product is as fast as reading Φ.
 */
template <int dim>
struct FactoredFit
{
  Frame<dim> frame;
  std::span<const Index> nodes; // Empty if there is no fit.
  unsigned int degree = 0;

  /** The normal equations square the condition number. Each refinement fits the residual once more. */
  unsigned int n_refinements = 0;

  dense::View<const double> points{}; // A padded row for each local coordinate, and one of the weights.
  const double *inverse = nullptr;    // Row by row, with dense::width numbers to spare.
  const double *damping = nullptr;    // What each diagonal entry has beyond PᵀWP. Null for a whole fit.

  /** If the points are in another frame: row α has their monomial α in those of `frame`. */
  const double *expansion = nullptr;

  unsigned int n_terms() const { return n_monomials(dim, degree); }
  unsigned int length() const { return dense::padded(nodes.size()); }

  /** The weight of the first node in the polynomial's value there, if that node is the origin. */
  double own_weight() const { return inverse[0] * points.data[dim * points.stride]; }

  /** Fits up to three rows of length() values. Writes a padded row of n_terms() coefficients for each. */
  void solve(const Monomials<dim> &basis, unsigned int n_rows, const double *values,
             double *coefficients) const;

  /** The same for the nodes' values in a vector of n components. */
  void fit(const Monomials<dim> &basis, unsigned int n, const double *nodal_values,
           double *coefficients) const;

  /** Φ itself, with a padded row of coefficients for each node. */
  std::vector<double> multiplied_out(const Monomials<dim> &basis) const;
};

/** Room for what a FactoredFit writes. */
template <int dim>
using FitCoefficients = std::array<double, 3 * dense::padded(n_monomials(dim, max_fit_degree))>;
} // namespace dmlpg::internal
