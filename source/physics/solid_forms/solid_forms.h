#pragma once

#include "parameters/state_formula.h"
#include "physics/laws/coefficient.h"
#include "physics/solid_forms/solid_form.h"

#include <optional>

namespace dmlpg::internal
{
template <int dim>
struct IsotropicConstants
{
  Coefficient<dim> youngs_modulus, poissons_ratio;
};

/** Hooke's law at small strain, with the solid's thermal strain. Without constants it takes the solid's own
 * tangent, and cannot be mixed. */
template <int dim>
SharedForm<dim> make_hooke(std::shared_ptr<const Solid<dim>> solid,
                           std::optional<IsotropicConstants<dim>> constants, bool is_mixed);

/** Von Mises' plasticity with isotropic hardening, on an isotropic law of Hooke. */
template <int dim>
SharedForm<dim> make_von_mises(SharedForm<dim> elastic, std::shared_ptr<const Solid<dim>> solid,
                               const Section &material);

/** A law of small strain, between Green's strain and the second Piola-Kirchhoff stress. */
template <int dim>
SharedForm<dim> make_st_venant_kirchhoff(SharedForm<dim> at_small_strain);

/** Finite strain with the material's `Strain energy`. An incompressible one must be mixed. */
template <int dim>
SharedForm<dim> make_hyperelastic(std::shared_ptr<const Solid<dim>> solid, const Section &material,
                                  bool is_mixed);

/** Those of the `Strain energy` at rest. They throw an InputError where it has a stress at rest, or no
 * stiffness. */
template <int dim>
IsotropicConstants<dim> constants_at_rest(const Section &material);

/** A law in space, with the strain along z at which it has no stress along z. The result is not mixed. */
SharedForm<2> make_plane_stress(SharedForm<2> in_space, bool is_finite);
} // namespace dmlpg::internal
