#pragma once

#include "physics/solid.h"

#include <dmlpg/base/error.h>

#include <deal.II/base/symmetric_tensor.h>

#include <array>
#include <limits>
#include <span>

namespace dmlpg::internal
{
/** What a point keeps of the last state that converged. */
struct History
{
  dealii::SymmetricTensor<2, 3> plastic_strain, stress;
  double equivalent_plastic_strain = 0;
};

/** A solid at one point. It is in space even if the body is plane or a ring, whose third axis is then z. */
template <int dim>
struct SolidPoint
{
  Point<dim> x;
  double rise = 0;                 // Of the temperature.
  Tensor<2, 3> gradient;           // Of the displacement.
  double pressure = 0;             // The unknown of a mixed form.
  const History *before = nullptr; // Null if it has never been loaded.
};

/** The first and second derivatives of a potential by the channels: the gradient's entries, and the pressure.
 */
struct SolidResponse
{
  static constexpr unsigned int pressure = 9, n_channels = 10;
  static constexpr unsigned int channel(const unsigned int c, const unsigned int i) { return 3 * c + i; }
  using Row = std::array<double, n_channels>;

  Row flux{}; // The first Piola-Kirchhoff stress, and what is left of the pressure's equation.
  std::array<Row, n_channels> tangent{};
  double shear_modulus = 0; // Of the elastic law at rest.

  History history;
  double path_error = 0; // In the stress, since a step takes the direction of flow at its end.

  /** In plane stress: the strain along z, and its derivatives. */
  double thinning = 0;
  Row thinning_slopes{};

  Tensor<2, 3> stress() const
  {
    Tensor<2, 3> result;
    std::copy_n(flux.begin(), pressure, &result[0][0]);
    return result;
  }

  void set_stress(const Tensor<2, 3> &given) { std::copy_n(&given[0][0], pressure, flux.begin()); }
};

/** A state at which a law has no stress. The message is a clause that says why, and where. */
class OutOfRange : public SolveError
{
public:
  using SolveError::SolveError;
};

/**
 * The law of a solid at a batch of points, which knows no method. Unlike a Form it may be nonlinear and have
 * a history. Its mixed form has the potential W_dev - p g - p² / 2K, where g is the change of the volume.
 * Many threads call it at once.
 */
template <int dim>
class SolidForm
{
public:
  using Points = std::span<const SolidPoint<dim>>;

  virtual ~SolidForm() = default;

  /** Overwrites the responses. Throws an OutOfRange. */
  virtual void evaluate(Points points, std::span<SolidResponse> responses) const = 0;

  /** If not, it heeds no pressure, and leaves that channel zero. */
  virtual bool is_mixed() const = 0;

  virtual double yield_stress(const SolidPoint<dim> &, double /*plastic_strain*/) const
  {
    return std::numeric_limits<double>::infinity();
  }
};

template <int dim>
using SharedForm = std::shared_ptr<const SolidForm<dim>>;

inline Tensor<2, 3> deformation_gradient(Tensor<2, 3> gradient)
{
  for (unsigned int i = 0; i < 3; ++i)
    gradient[i][i] += 1;
  return gradient;
}

/** The same, but throws an OutOfRange unless its determinant is positive. */
template <int dim>
Tensor<2, 3> checked_deformation(const SolidPoint<dim> &point);

/** σ = P Fᵀ / J at finite strain, and otherwise P. */
template <int dim>
Tensor<2, 3> cauchy_stress(const SolidPoint<dim> &point, const SolidResponse &response, bool is_finite);

/** (cof F - 1) N: how an area with this normal has changed. */
Tensor<1, 3> change_of_area(const Tensor<2, 3> &gradient, const Tensor<1, 3> &normal);

/** With zeros along z. */
template <int rank, int dim>
Tensor<rank, 3> in_three_dimensions(const Tensor<rank, dim> &given)
{
  Tensor<rank, 3> result;
  for (unsigned int i = 0; i < dim; ++i)
    if constexpr (rank == 1)
      result[i] = given[i];
    else
      result[i] = in_three_dimensions(given[i]);
  return result;
}

/** The part in the plane. */
template <int dim>
Tensor<2, dim> in_dimension(const Tensor<2, 3> &given)
{
  Tensor<2, dim> result;
  for (unsigned int c = 0; c < dim; ++c)
    std::copy_n(&given[c][0], dim, &result[c][0]);
  return result;
}

/** At the solid's own temperature. Only a ring has a hoop strain. */
template <int dim>
SolidPoint<dim> solid_point(const Solid<dim> &solid, const Point<dim> &x, const Tensor<2, dim> &gradient,
                            const double hoop)
{
  SolidPoint<dim> point{x, solid.temperature_rise() ? solid.temperature_rise()(x) : 0,
                        in_three_dimensions(gradient)};
  point.gradient[2][2] += hoop;
  return point;
}
} // namespace dmlpg::internal
