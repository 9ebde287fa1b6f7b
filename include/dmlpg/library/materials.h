#pragma once

#include <dmlpg/library/function_handle.h>
#include <dmlpg/physics/material.h>

#include <optional>

namespace dmlpg
{
/** What a 2D body stands for. It has no effect in 3D. */
enum class Plane
{
  strain,
  stress
};

/** An isotropic solid. The thermal strain is the expansion coefficient times the rise in temperature. */
template <int dim>
std::shared_ptr<const Material<dim>>
elastic_solid(const FunctionHandle<dim> &youngs_modulus, const FunctionHandle<dim> &poissons_ratio,
              Plane plane = Plane::strain,
              const std::optional<FunctionHandle<dim>> &thermal_strain = std::nullopt);

/** An isotropic conductor: -div(k ∇u) = b. */
template <int dim>
std::shared_ptr<const Material<dim>> conductor(const FunctionHandle<dim> &conductivity);
} // namespace dmlpg
