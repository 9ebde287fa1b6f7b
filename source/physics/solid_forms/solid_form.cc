#include "physics/solid_forms/solid_form.h"

#include "mesh/mesh.h"

namespace dmlpg::internal
{
template <int dim>
Tensor<2, 3> checked_deformation(const SolidPoint<dim> &point)
{
  const Tensor<2, 3> deformation = deformation_gradient(point.gradient);
  if (!(dealii::determinant(deformation) > 0) || (dim == 2 && !(deformation[2][2] > 0)))
    throw OutOfRange("a cell turns inside out near " + describe<dim>(point.x));
  return deformation;
}

template <int dim>
Tensor<2, 3> cauchy_stress(const SolidPoint<dim> &point, const SolidResponse &response, const bool is_finite)
{
  if (!is_finite)
    return response.stress();
  Tensor<2, 3> deformation = deformation_gradient(point.gradient);
  deformation[2][2] += response.thinning;
  return response.stress() * dealii::transpose(deformation) / dealii::determinant(deformation);
}

Tensor<1, 3> change_of_area(const Tensor<2, 3> &gradient, const Tensor<1, 3> &normal)
{
  // In powers of H = F - 1, which keeps the digits of a small strain: cof F = 1 + tr H - Hᵀ + cof H.
  Tensor<1, 3> change = dealii::trace(gradient) * normal - normal * gradient;
  for (unsigned int c = 0; c < 3; ++c)
    change[c] += dealii::cross_product_3d(gradient[(c + 1) % 3], gradient[(c + 2) % 3]) * normal;
  return change;
}

template Tensor<2, 3> checked_deformation(const SolidPoint<2> &);
template Tensor<2, 3> checked_deformation(const SolidPoint<3> &);
template Tensor<2, 3> cauchy_stress(const SolidPoint<2> &, const SolidResponse &, bool);
template Tensor<2, 3> cauchy_stress(const SolidPoint<3> &, const SolidResponse &, bool);
} // namespace dmlpg::internal
