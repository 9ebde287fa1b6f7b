#pragma once

#include "space/support_weights.h"

#include <dmlpg/discretization/method.h>

namespace dmlpg::internal
{
struct SymmetricSettings
{
  unsigned int degree = 4;
  std::optional<SupportWeights> weights; // In place of the automatic stencils.
  std::string description;
};

/**
 * DMLPG6: Galerkin's method on the continuous blend I u + Σ_a λ_a (p_a - I p_a), with the default's fits p_a.
 * The blend is interpolated by *fine* elements of the fits' degree, which gives the map E of blend.h. With
 * their tangent K_f and loads f_f the equations are
 *
 *     Eᵀ K_f E u = Eᵀ (f_f - K_f z₀).
 *
 * The surplus vanishes at the quadratic nodes, so E has full rank. A symmetric, definite form stays so
 * whatever the fits do, and there is no guard.
 */
template <int dim>
std::unique_ptr<Method<dim>> make_symmetric(SymmetricSettings settings);
} // namespace dmlpg::internal
