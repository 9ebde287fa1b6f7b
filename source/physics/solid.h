#pragma once

#include "physics/material_point.h"

#include <dmlpg/physics/material.h>

#include <functional>
#include <memory>

namespace dmlpg::internal
{
/**
 * How a 2D solid acts along z, or around the axis. With the strain e in that direction,
 *
 *     σ = A : (ε + contraction e) + σ⁰,    σ_zz = contraction : σ + modulus (e - α_z ΔT).
 *
 * All is zero in plane stress and in 3D.
 */
template <int dim>
struct ThirdAxis
{
  Tensor<2, dim> contraction; // ν I in an isotropic solid.
  double modulus = 0;
};

/** The free strain for each degree. */
template <int dim>
struct Expansion
{
  Tensor<2, dim> strain;
  double third = 0; // α_z
};

/** Hooke's law in a plane or in space, without thermal strain. */
template <int dim>
class ElasticLaw
{
public:
  virtual ~ElasticLaw() = default;

  /** As Material has them. */
  virtual Tensor<4, dim> tangent(const MaterialPoint<dim> &x) const = 0;
  virtual bool is_uniform() const = 0;
  virtual std::string warning(const MaterialPoint<dim> &) const { return {}; }

  virtual ThirdAxis<dim> third_axis(const MaterialPoint<dim> &x) const = 0;
};

/** An elastic material at a temperature. Its flux is the stress. */
template <int dim>
class Solid final : public Material<dim>
{
public:
  using Rise = std::function<double(const Point<dim> &)>;
  using ExpansionField = std::function<Expansion<dim>(const MaterialPoint<dim> &)>;

  /** The rise above the stress-free temperature may be empty. If it is not, neither is the expansion. */
  Solid(std::shared_ptr<const ElasticLaw<dim>> law, ExpansionField expansion, Rise rise,
        double stress_free_temperature = 0);

  bool has_expansion() const { return bool(*expansion); }

  const Rise &temperature_rise() const { return rise; }

  /** The same solid at another temperature. */
  std::shared_ptr<const Solid> heated_by(Rise other_rise) const;

  Tensor<4, dim> tangent(const Point<dim> &x) const override { return law->tangent(for_law(x)); }
  bool is_uniform() const override { return law->is_uniform(); }
  std::string warning(const Point<dim> &x) const override { return law->warning(for_law(x)); }
  ThirdAxis<dim> third_axis(const Point<dim> &x) const { return law->third_axis(for_law(x)); }

  /** For the same solid at any rise. */
  const ElasticLaw<dim> &elastic_law() const { return *law; }
  MaterialPoint<dim> at(const Point<dim> &x, const double given_rise) const
  {
    return {x, stress_free_temperature + given_rise};
  }
  Expansion<dim> free_strain(const Point<dim> &x, double given_rise) const;

  bool has_initial_flux() const override { return bool(rise); }
  Tensor<2, dim> initial_flux(const Point<dim> &x) const override;

  /** The von Mises stress, with no strain along z. */
  double intensity(const Point<dim> &x, const Tensor<2, dim> &stress) const override;

  /** σ_zz that goes with this stress in the plane, and with a strain along z. For 2D only. */
  double out_of_plane_stress(const Point<dim> &x, const Tensor<2, dim> &stress, double strain = 0) const;

private:
  MaterialPoint<dim> for_law(const Point<dim> &x) const { return at(x, rise && !is_uniform() ? rise(x) : 0); }

  std::shared_ptr<const ElasticLaw<dim>> law;
  std::shared_ptr<const ExpansionField> expansion;
  Rise rise;
  double stress_free_temperature;
};

/** `zz` counts in 2D only. */
template <int dim>
double von_mises(const Tensor<2, dim> &stress, double zz);

/** u_r / r. Within `core` of the axis it is the limit, ∂u_r / ∂r. */
template <int dim>
double hoop_strain(const Point<dim> &x, const Tensor<1, dim> &value, const Tensor<2, dim> &gradient,
                   const double core)
{
  return x[0] > core ? value[0] / x[0] : gradient[0][0];
}

/** For a material that is known to be one. */
template <int dim>
const Solid<dim> &as_solid(const Material<dim> &material)
{
  Assert(dynamic_cast<const Solid<dim> *>(&material) != nullptr, dealii::ExcInternalError());
  return static_cast<const Solid<dim> &>(material);
}
} // namespace dmlpg::internal
