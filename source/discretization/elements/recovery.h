#pragma once

#include "discretization/polynomial_field.h"
#include "space/node_cloud.h"

namespace dmlpg::internal
{
/**
 * Zhang and Naga's polynomial-preserving recovery: gives each of these sites a fit to the whole vector of
 * nodal values around it, of one degree more than the elements.
 */
template <int dim>
void recover_polynomials(const NodeCloud<dim> &cloud, std::span<const double> values,
                         std::span<const Index> sites, PolynomialField<dim> &field);
} // namespace dmlpg::internal
