#include "physics/solid.h"

namespace dmlpg::internal
{
template <int dim>
Solid<dim>::Solid(std::shared_ptr<const ElasticLaw<dim>> law, ExpansionField expansion, Rise rise,
                  const double stress_free_temperature)
    : law(std::move(law)),
      expansion(std::make_shared<const ExpansionField>(std::move(expansion))),
      rise(std::move(rise)),
      stress_free_temperature(stress_free_temperature)
{
}

template <int dim>
std::shared_ptr<const Solid<dim>> Solid<dim>::heated_by(Rise other_rise) const
{
  Assert(!other_rise || has_expansion(), dealii::ExcInternalError());
  const auto heated = std::make_shared<Solid>(*this);
  heated->rise = std::move(other_rise);
  return heated;
}

template <int dim>
Expansion<dim> Solid<dim>::free_strain(const Point<dim> &x, const double given_rise) const
{
  if (given_rise == 0)
    return {};
  const Expansion<dim> per_degree = (*expansion)(at(x, given_rise));
  return {given_rise * per_degree.strain, given_rise * per_degree.third};
}

template <int dim>
Tensor<2, dim> Solid<dim>::initial_flux(const Point<dim> &x) const
{
  if (!rise)
    return {};

  // What cannot expand along z bulges in the plane.
  const Expansion<dim> free = free_strain(x, rise(x));
  return -apply_tangent(tangent(x), free.strain + free.third * third_axis(x).contraction);
}

template <int dim>
double Solid<dim>::intensity(const Point<dim> &x, const Tensor<2, dim> &stress) const
{
  return von_mises(stress, dim == 2 ? out_of_plane_stress(x, stress) : 0);
}

template <int dim>
double Solid<dim>::out_of_plane_stress(const Point<dim> &x, const Tensor<2, dim> &stress,
                                       const double strain) const
{
  const ThirdAxis<dim> third = third_axis(x);
  const double thermal = rise && third.modulus > 0 ? free_strain(x, rise(x)).third : 0;
  return dealii::scalar_product(third.contraction, stress) + third.modulus * (strain - thermal);
}

template <int dim>
double von_mises(const Tensor<2, dim> &stress, const double zz)
{
  const std::array<double, 3> normal{stress[0][0], stress[1][1], dim == 3 ? stress[dim - 1][dim - 1] : zz};
  double square = 0;
  for (unsigned int i = 0; i < 3; ++i)
    square += 0.5 * std::pow(normal[i] - normal[(i + 1) % 3], 2);
  for (unsigned int i = 0; i < dim; ++i)
    for (unsigned int j = 0; j < i; ++j)
      square += 0.75 * std::pow(stress[i][j] + stress[j][i], 2);
  return std::sqrt(square);
}

template class Solid<2>;
template double von_mises(const Tensor<2, 2> &, double);
template class Solid<3>;
template double von_mises(const Tensor<2, 3> &, double);
} // namespace dmlpg::internal
