#pragma once

// Properties with a value for each of a material's axes.

#include "physics/laws/material_axes.h"
#include "physics/solid.h"

#include <dmlpg/base/section.h>

namespace dmlpg::internal
{
/** In the order 1, 2, 3 and 12, 13, 23. Plane stress needs only those within the plane, and 2D only G12. */
template <int dim>
struct OrthotropicConstants
{
  std::vector<Coefficient<dim>> moduli, ratios, shear_moduli;
};

template <int dim>
std::shared_ptr<const ElasticLaw<dim>> make_orthotropic_law(OrthotropicConstants<dim> constants,
                                                            MaterialAxes<dim> axes, bool is_plane_stress);

template <int dim>
typename Solid<dim>::ExpansionField make_orthotropic_expansion(std::vector<Coefficient<dim>> expansions,
                                                               MaterialAxes<dim> axes);

template <int dim>
std::shared_ptr<const Material<dim>> make_orthotropic_conductor(std::vector<Coefficient<dim>> conductivities,
                                                                MaterialAxes<dim> axes);

/** `Young's moduli`, `Poisson's ratios` and `Shear moduli`. A pull along axis a strains axis b by -ν_ab /
 * E_a. */
template <int dim>
std::shared_ptr<const ElasticLaw<dim>> read_orthotropic_law(const Section &material, bool is_plane_stress);

/** `Thermal expansions`. */
template <int dim>
typename Solid<dim>::ExpansionField read_orthotropic_expansion(const Section &material, bool is_plane_stress);

/** `Conductivities`. */
template <int dim>
std::shared_ptr<const Material<dim>> read_orthotropic_conductor(const Section &material);
} // namespace dmlpg::internal
