#pragma once

#include "physics/equations/equations.h"

/* The derivatives in time that equations have, of an unknown among n. */
namespace dmlpg::internal
{
/** The highest that any equation has. */
template <int dim>
unsigned int order_in_time(const PointwiseLaw<dim> &law, unsigned int n_materials, unsigned int n,
                           unsigned int unknown);

template <int dim>
bool has_rate_in_flux(const PointwiseLaw<dim> &law, unsigned int n_materials, unsigned int n,
                      unsigned int unknown);

/** Throws an InputError if an unknown's diffusion and its highest rate have signs that make each ripple grow.
 */
template <int dim>
void refuse_backward_time(const Equations<dim> &equations);
} // namespace dmlpg::internal
