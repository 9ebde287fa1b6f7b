#pragma once

#include "discretization/field.h"
#include "discretization/symmetric/fine_space.h"

namespace dmlpg::internal
{
/**
 * The field of the fine elements with these values. Its recovered gradient is that of `fitted`, which must
 * have site_polynomials(). Communicates.
 */
template <int dim>
std::shared_ptr<const Field<dim>> make_fine_field(const FineSpace<dim> &space, const FineVector &values,
                                                  std::shared_ptr<const Field<dim>> fitted);
} // namespace dmlpg::internal
