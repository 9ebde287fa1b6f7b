#pragma once

#include "physics/equations/pointwise_law.h"

#include <dmlpg/forms/form.h>

namespace dmlpg::internal
{
/**
 * The stiffness that a static state adds to a solid:
 *
 *     ∫ σ_ij ∂_i v · ∂_j u  -  ∫ ρ v · W u.
 *
 * The second term softens a body that spins. A body load ρ W (x - x₀) is taken for a centrifugal one if
 * W = Ω² (1 - a aᵀ) for some axis a, and it then grows with the distance from the axis. Coriolis' force is
 * left out.
 */
template <int dim>
class Prestress final : public Form<dim>
{
public:
  /** The problem has the state's loads and temperature, and must outlive it. */
  Prestress(const Problem<dim> &problem, ChannelSampler<dim> displacement);

  void tangent(const FormPoints<dim> &points, const ArrayView<std::vector<FormTerm>> &terms) const override;
  bool has_initial_flux(unsigned int) const override { return false; }
  bool has_source(unsigned int) const override { return false; }
  bool has_values() const override { return problem.has_hoop_strain() || fastest_spin > 0; }
  bool is_componentwise() const override { return !has_values(); }

  /** Stresses over the shear modulus. */
  struct Strains
  {
    double any = 0, compressive = 0;
  };
  Strains largest_strains() const;

  double fastest_spin = 0;         // Ω, or zero.
  bool has_other_gradient = false; // A body load grows in space, but not as that of a spin.

private:
  struct Stress
  {
    Tensor<2, dim> in_plane;
    double hoop = 0;
  };

  std::vector<Stress> stresses(Index cell, std::span<const Point<dim>> positions) const;
  void find_spin(unsigned int material, std::span<const Index> cells);

  /** One if the material has none, since W ρ is then taken as a whole. */
  double density(unsigned int material, const Point<dim> &x) const;

  const Problem<dim> &problem;
  ChannelSampler<dim> displacement;
  std::vector<Tensor<2, dim>> spins; // W of each material.
};
} // namespace dmlpg::internal
