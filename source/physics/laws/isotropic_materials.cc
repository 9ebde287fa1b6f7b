#include "physics/laws/isotropic_materials.h"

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

  Tensor<4, dim> tangent(const Point<dim> &x) const override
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

  ThirdAxis<dim> third_axis(const Point<dim> &x) const override
  {
    if (dim == 3 || is_plane_stress)
      return {};
    return {isotropic_expansion<dim>(poissons_ratio(x)).strain, youngs_modulus(x)};
  }

  std::string warning(const Point<dim> &x) const override
  {
    // In plane stress the sheet can thin, so λ stays below 2μ and nothing locks.
    const double nu = poissons_ratio(x);
    if (nu < 0.49 || is_plane_stress)
      return {};
    return fmt::format("Poisson's ratio is {:.10g}, so near 0.5 that locking can make displacements too "
                       "small and stresses noisy. Use a high degree, and compare two mesh sizes.",
                       nu);
  }

private:
  double youngs_modulus(const Point<dim> &x) const { return modulus.checked(x, "Young's modulus"); }
  double poissons_ratio(const Point<dim> &x) const
  {
    return ratio.checked(x, "Poisson's ratio", "above -1 and below 0.5", -1, 0.5);
  }

  Coefficient<dim> modulus, ratio;
  bool is_plane_stress;
};

template <int dim>
class Conductor : public Material<dim>
{
public:
  explicit Conductor(Coefficient<dim> conductivity) : conductivity(std::move(conductivity)) {}

  Tensor<4, dim> tangent(const Point<dim> &x) const override
  {
    const double k = conductivity.checked(x, "Conductivity");
    Tensor<4, dim> tangent;
    for (unsigned int i = 0; i < dim; ++i)
      tangent[0][i][0][i] = k;
    return tangent;
  }

  bool is_uniform() const override { return conductivity.is_constant; }

private:
  Coefficient<dim> conductivity;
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
std::shared_ptr<const Material<dim>> make_conductor(Coefficient<dim> conductivity)
{
  return std::make_shared<Conductor<dim>>(std::move(conductivity));
}

template std::shared_ptr<const ElasticLaw<2>> make_isotropic_law(Coefficient<2>, Coefficient<2>, bool);
template std::shared_ptr<const Material<2>> make_conductor(Coefficient<2>);
template std::shared_ptr<const ElasticLaw<3>> make_isotropic_law(Coefficient<3>, Coefficient<3>, bool);
template std::shared_ptr<const Material<3>> make_conductor(Coefficient<3>);
} // namespace dmlpg::internal
