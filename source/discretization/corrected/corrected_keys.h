#pragma once

#include <dmlpg/discretization/method.h>
#include <dmlpg/weak_form/weak_form.h>

namespace dmlpg::internal
{
/** The method on `patch` that a section describes. */
template <int dim>
std::unique_ptr<Method<dim>> read_corrected(const Section &section,
                                            const std::shared_ptr<const WeakForm<dim>> &form);
} // namespace dmlpg::internal
