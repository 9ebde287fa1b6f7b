#pragma once

#include "gmls/factored_fit.h"

namespace dmlpg::internal
{
/**
 * The transpose of FactoredFit::fit() without its constant term: adds Φᵀ `moments` to the forces on the
 * nodes. Both have n components, which run fastest. The fit is one of FactoredFits.
 */
template <int dim>
void add_transposed_fit(const FactoredFit<dim> &fit, const Monomials<dim> &basis, unsigned int n,
                        const double *moments, double *nodal_forces);
} // namespace dmlpg::internal
