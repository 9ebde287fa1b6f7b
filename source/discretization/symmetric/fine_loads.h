#pragma once

#include "discretization/symmetric/fine_space.h"

#include <dmlpg/forms/form.h>

namespace dmlpg::internal
{
/** ∫ v · b - ∫ ∇v : F⁰ + ∫_Γ v · load, for the fine shape functions v. Communicates. */
template <int dim>
FineVector fine_loads(const FineSpace<dim> &space, const Form<dim> &form);
} // namespace dmlpg::internal
