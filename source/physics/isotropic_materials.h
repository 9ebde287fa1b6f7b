#pragma once

#include <dmlpg/base/section.h>
#include <dmlpg/physics/material.h>

#include <functional>
#include <memory>

namespace dmlpg::internal
{
/** A material property or a temperature, from a parameter file or from a user's program. */
template <int dim>
struct Coefficient
{
  std::function<double(const Point<dim> &)> value;
  bool is_constant = false;
  Location location;
};

/** Throws an InputError if the material section lacks the key. */
template <int dim>
Coefficient<dim> read_coefficient(const Section &section, const std::string &key);

template <int dim>
struct ElasticProperties
{
  Coefficient<dim> youngs_modulus;
  Coefficient<dim> poissons_ratio;
  bool is_plane_stress = false;
  std::function<double(const Point<dim> &)> thermal_strain; // α ΔT; may be empty.
};

/** Hooke's law: σ = λ tr(ε) I + 2 μ ε - β α ΔT I. */
template <int dim>
std::shared_ptr<const Material<dim>> make_elastic_solid(ElasticProperties<dim> properties);

/** Fourier's law: F = k ∇T, which is minus the heat flux. */
template <int dim>
std::shared_ptr<const Material<dim>> make_conductor(Coefficient<dim> conductivity);
} // namespace dmlpg::internal
