#pragma once

#include "physics/problem.h"

#include <dmlpg/forms/form.h>

namespace dmlpg::internal
{
/** Tries a plugin's form at the centre of each cell. Throws an InputError where it breaks its contract. */
template <int dim>
void check_form(const Form<dim> &form, const Problem<dim> &problem);
} // namespace dmlpg::internal
