#pragma once

#include <dmlpg/discretization/method.h>
#include <dmlpg/weak_form/weak_form.h>

namespace dmlpg::internal
{
/** Whether this is `Weak form = dmlpg6`, which has a method of its own. */
template <int dim>
bool is_dmlpg6(const WeakForm<dim> &form);

/** That method, as a section describes it. */
template <int dim>
std::unique_ptr<Method<dim>> read_dmlpg6(const Section &section);
} // namespace dmlpg::internal
