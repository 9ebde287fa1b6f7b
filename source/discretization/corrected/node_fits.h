#pragma once

// What the methods on `patch` do alike with their fits.

#include "discretization/corrected/vertex_fits.h"
#include "discretization/elements/element_field.h"
#include "space/support_weights.h"

namespace dmlpg::internal
{
/** The fits to the nodes of quadratic elements. Without weights, the stencils are automatic. Communicates. */
template <int dim>
std::unique_ptr<VertexFits<dim>> fit_quadratic_nodes(const NodalSpace<dim> &space, unsigned int degree,
                                                     const std::optional<SupportWeights> &weights);

/** The share of all sites that have a fit. Communicates. */
template <int dim>
double fitted_share(const NodalSpace<dim> &space, const VertexFits<dim> &fits);

/** Communicates. */
template <int dim>
FittedPolynomials<dim> fitted_polynomials(const NodalSpace<dim> &space, const VertexFits<dim> &fits,
                                          const NodalVector &values);
} // namespace dmlpg::internal
