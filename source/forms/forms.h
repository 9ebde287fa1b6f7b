#pragma once

#include "physics/problem.h"

#include <dmlpg/forms/form.h>

namespace dmlpg::internal
{
/**
 * -div F = b with the problem's materials, loads and films. In a ring it has the hoop strain u_r / r. The
 * problem must outlive either form.
 */
template <int dim>
std::unique_ptr<const Form<dim>> make_equilibrium(const Problem<dim> &problem);

/** ∫ ρ v · u, for a problem with densities. */
template <int dim>
std::unique_ptr<const Form<dim>> make_mass(const Problem<dim> &problem);

/** The same with the capacities of its timeline. */
template <int dim>
std::unique_ptr<const Form<dim>> make_capacity(const Problem<dim> &problem);
} // namespace dmlpg::internal
