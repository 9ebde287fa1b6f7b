#pragma once

#include "physics/laws/coefficient.h"
#include "physics/solid.h"

namespace dmlpg::internal
{
/** From this Poisson's ratio on, displacements alone lock. */
inline constexpr double locking_ratio = 0.49;

/** σ = λ tr(ε) I + 2 μ ε. */
template <int dim>
std::shared_ptr<const ElasticLaw<dim>>
make_isotropic_law(Coefficient<dim> youngs_modulus, Coefficient<dim> poissons_ratio, bool is_plane_stress);

template <int dim>
Tensor<2, dim> multiple_of_identity(const double factor)
{
  Tensor<2, dim> tensor;
  for (unsigned int i = 0; i < dim; ++i)
    tensor[i][i] = factor;
  return tensor;
}

template <int dim>
Expansion<dim> isotropic_expansion(const double strain)
{
  return {multiple_of_identity<dim>(strain), strain};
}

template <int dim>
std::shared_ptr<const Material<dim>> make_conductor(const Coefficient<dim> &conductivity);
} // namespace dmlpg::internal
