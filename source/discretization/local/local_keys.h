#pragma once

#include "discretization/local/local_form.h"

namespace dmlpg::internal
{
/** The method on cubes or balls that a section describes. The settings have the weak form and the shape. */
template <int dim>
std::unique_ptr<Method<dim>> read_local_form(const Section &section, LocalFormSettings<dim> settings);
} // namespace dmlpg::internal
