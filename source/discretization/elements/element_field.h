#pragma once

#include "discretization/polynomial_field.h"
#include "space/nodal_space.h"

namespace dmlpg::internal
{
/** The polynomials that a method has fitted to its nodal values. */
template <int dim>
struct FittedPolynomials
{
  PolynomialField<dim> polynomials; // Those of this rank's sites.
  std::vector<double> shares;       // For each site of this rank, one if it has a polynomial. Otherwise zero.
};

/**
 * The field of Lagrange elements with their interpolant I, corrected by the polynomials p_a of a cell's
 * vertices if there are any. With the hats λ_a it is
 *
 *     u = I u + Σ_a λ_a (p_a - I p_a),    with the own gradient    ∇I u + Σ_a λ_a ∇(p_a - I p_a).
 *
 * The recovered gradient is Σ_a λ_a ∇p_a, which is continuous. For that alone, a vertex without a polynomial
 * takes the one of recover_polynomials(). Communicates.
 */
template <int dim>
std::shared_ptr<const Field<dim>>
make_element_field(const NodalSpace<dim> &space, const NodalVector &values,
                   std::optional<FittedPolynomials<dim>> fitted = std::nullopt);
} // namespace dmlpg::internal
