#pragma once

#include "physics/material_point.h"

#include <dmlpg/physics/material.h>

#include <functional>
#include <memory>

namespace dmlpg::internal
{
/** Fourier's law: F = k ∇T, which is minus the heat flux. */
template <int dim>
class Conductor final : public Material<dim>
{
public:
  using Conductivity = std::function<Tensor<2, dim>(const MaterialPoint<dim> &)>;
  using Temperature = std::function<double(const Point<dim> &)>;

  Conductor(Conductivity given, const bool is_constant, const bool has_temperature)
      : law(std::make_shared<const Conductivity>(std::move(given))),
        is_constant(is_constant),
        has_temperature(has_temperature)
  {
  }

  Tensor<2, dim> conductivity(const MaterialPoint<dim> &x) const { return (*law)(x); }
  bool follows_temperature() const { return has_temperature; }

  std::shared_ptr<const Conductor> at_temperature(Temperature field) const
  {
    const auto heated = std::make_shared<Conductor>(*this);
    heated->temperature = std::move(field);
    return heated;
  }

  /** Until a conductivity has the temperature that it needs, one stands for it. */
  Tensor<4, dim> tangent(const Point<dim> &x) const override
  {
    Tensor<2, dim> k;
    if (!has_temperature || temperature)
      k = conductivity({x, has_temperature ? temperature(x) : 0});
    else
      for (unsigned int i = 0; i < dim; ++i)
        k[i][i] = 1;

    Tensor<4, dim> result;
    for (unsigned int i = 0; i < dim; ++i)
      result[0][i][0] = k[i];
    return result;
  }

  bool is_uniform() const override { return is_constant; }

private:
  std::shared_ptr<const Conductivity> law;
  bool is_constant, has_temperature;
  Temperature temperature;
};

/** For a material that is known to be one. */
template <int dim>
const Conductor<dim> &as_conductor(const Material<dim> &material)
{
  return dynamic_cast<const Conductor<dim> &>(material);
}
} // namespace dmlpg::internal
