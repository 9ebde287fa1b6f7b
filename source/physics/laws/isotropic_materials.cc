#include "physics/laws/isotropic_materials.h"

#include "physics/conductor.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
template <int dim>
class IsotropicLaw : public ElasticLaw<dim>
{
public:
  IsotropicLaw(Coefficient<dim> modulus, Coefficient<dim> ratio, const bool is_plane_stress)
      : modulus(std::move(modulus)), ratio(std::move(ratio)), is_plane_stress(is_plane_stress)
  {
  }

  Tensor<4, dim> tangent(const MaterialPoint<dim> &x) const override
  {
    const double nu = poissons_ratio(x);
    const double mu = youngs_modulus(x) / (2 * (1 + nu));
    const double lambda = 2 * mu * nu / (is_plane_stress ? 1 - nu : 1 - 2 * nu);

    Tensor<4, dim> tangent;
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
      {
        tangent[i][i][j][j] += lambda;
        tangent[i][j][i][j] += mu;
        tangent[i][j][j][i] += mu;
      }
    return tangent;
  }

  bool is_uniform() const override { return modulus.is_constant && ratio.is_constant; }

  ThirdAxis<dim> third_axis(const MaterialPoint<dim> &x) const override
  {
    if (dim == 3 || is_plane_stress)
      return {};
    return {multiple_of_identity<dim>(poissons_ratio(x)), youngs_modulus(x)};
  }

  std::string warning(const MaterialPoint<dim> &x) const override
  {
    // In plane stress the sheet can thin, so λ stays below 2μ and nothing locks.
    const double nu = poissons_ratio(x);
    if (nu < locking_ratio || is_plane_stress)
      return {};
    return fmt::format("Poisson's ratio is {:.10g}, so near 0.5 that locking can make displacements too "
                       "small and stresses noisy. Use a high degree, and compare two mesh sizes. The mixed "
                       "form does not lock: see Physics/Formulation.",
                       nu);
  }

private:
  double youngs_modulus(const MaterialPoint<dim> &x) const { return modulus.checked(x, "Young's modulus"); }
  double poissons_ratio(const MaterialPoint<dim> &x) const
  {
    return ratio.checked(x, "Poisson's ratio", "above -1 and below 0.5", -1, 0.5);
  }

  Coefficient<dim> modulus, ratio;
  bool is_plane_stress;
};

} // namespace

template <int dim>
std::shared_ptr<const ElasticLaw<dim>> make_isotropic_law(Coefficient<dim> youngs_modulus,
                                                          Coefficient<dim> poissons_ratio,
                                                          const bool is_plane_stress)
{
  return std::make_shared<IsotropicLaw<dim>>(std::move(youngs_modulus), std::move(poissons_ratio),
                                             is_plane_stress);
}

template <int dim>
std::shared_ptr<const Material<dim>> make_conductor(const Coefficient<dim> &conductivity)
{
  return std::make_shared<Conductor<dim>>(
      [conductivity](const MaterialPoint<dim> &x)
      { return multiple_of_identity<dim>(conductivity.checked(x, "Conductivity")); },
      conductivity.is_constant, conductivity.has_temperature);
}

template std::shared_ptr<const ElasticLaw<2>> make_isotropic_law(Coefficient<2>, Coefficient<2>, bool);
template std::shared_ptr<const Material<2>> make_conductor(const Coefficient<2> &);
template std::shared_ptr<const ElasticLaw<3>> make_isotropic_law(Coefficient<3>, Coefficient<3>, bool);
template std::shared_ptr<const Material<3>> make_conductor(const Coefficient<3> &);
} // namespace dmlpg::internal
