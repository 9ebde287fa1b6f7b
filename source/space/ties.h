#pragma once

#include "physics/given_constraints.h"
#include "space/constraints.h"
#include "space/node_cloud.h"

namespace dmlpg::internal
{
/** The given ties and these hanging nodes by unknown, with chains resolved. They may end on supported
 * unknowns. */
template <int dim>
std::unique_ptr<const Constraints::Ties> close_ties(const GivenConstraints<dim> &given,
                                                    const HangingNodes &hanging, unsigned int n_components);

/**
 * Elements give a hanging node h the value Σ w_a u_a, which is exact only for their own degree. The result
 * makes that
 *
 *     u_h = p(x_h) + Σ w_a (u_a - p(x_a)),
 *
 * with p a polynomial of this degree, fitted to the nodes nearby that do not hang.
 */
template <int dim>
HangingNodes follow_polynomials(HangingNodes hanging, const NodeCloud<dim> &cloud, unsigned int degree);
} // namespace dmlpg::internal
