#include "physics/laws/orthotropic_materials.h"

#include "mesh/mesh.h"
#include "physics/conductor.h"
#include "physics/laws/material_axes.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** The pairs of axes, in the order of the ratios and the shear moduli. */
constexpr std::array<std::pair<unsigned int, unsigned int>, 3> axis_pairs{{{0, 1}, {0, 2}, {1, 2}}};

template <int dim>
bool are_constant(const std::vector<Coefficient<dim>> &list)
{
  return std::ranges::all_of(list, &Coefficient<dim>::is_constant);
}

template <int dim>
class OrthotropicLaw : public ElasticLaw<dim>
{
public:
  OrthotropicLaw(OrthotropicConstants<dim> constants, MaterialAxes<dim> axes, const bool is_plane_stress)
      : n_axes(is_plane_stress ? 2 : 3),
        moduli(std::move(constants.moduli)),
        ratios(std::move(constants.ratios)),
        shear_moduli(std::move(constants.shear_moduli)),
        axes(std::move(axes))
  {
    if (is_uniform())
      uniform_tangent = rotated_tangent({});
  }

  Tensor<4, dim> tangent(const MaterialPoint<dim> &x) const override
  {
    return uniform_tangent ? *uniform_tangent : rotated_tangent(x);
  }

  bool is_uniform() const final
  {
    return are_constant(moduli) && are_constant(ratios) && are_constant(shear_moduli) && axes.is_constant();
  }

  ThirdAxis<dim> third_axis(const MaterialPoint<dim> &x) const override
  {
    if (n_axes == dim)
      return {};
    const Tensor<2, 3> s = compliance(x);
    return {axes.diagonal(x, {-s[0][2] / s[2][2], -s[1][2] / s[2][2]}), 1 / s[2][2]};
  }

private:
  /** The normal strains along the axes for each normal stress. Throws an InputError unless it is positive
   * definite. */
  Tensor<2, 3> compliance(const MaterialPoint<dim> &x) const
  {
    Tensor<2, 3> s;
    for (unsigned int a = 0; a < n_axes; ++a)
      s[a][a] = 1 / moduli[a].checked(x, std::array{"E1", "E2", "E3"}[a]);

    // Scaled to a unit diagonal, the minors are 1 - t² and 1 - Σ t² - 2 Π t.
    std::array<double, 3> nu{}, t{};
    for (unsigned int k = 0; k < (n_axes == 2 ? 1 : 3); ++k)
    {
      const auto [a, b] = axis_pairs[k];
      nu[k] = ratios[k].value(x);
      s[a][b] = s[b][a] = -nu[k] * s[a][a];
      t[k] = nu[k] * std::sqrt(s[a][a] / s[b][b]);
      if (!(std::abs(t[k]) < 1))
        refuse(x, fmt::format("with E{0} = {2:g} and E{1} = {3:g}, ν{0}{1} = {4:g} must be smaller in size "
                              "than sqrt(E{0}/E{1}) = {5:.4g}",
                              a + 1, b + 1, 1 / s[a][a], 1 / s[b][b], nu[k], std::sqrt(s[b][b] / s[a][a])));
    }
    if (!(t[0] * t[0] + t[1] * t[1] + t[2] * t[2] + 2 * t[0] * t[1] * t[2] < 1))
      refuse(x, fmt::format("with E1 = {:g}, E2 = {:g} and E3 = {:g}, the ratios ν12 = {:g}, ν13 = {:g} and "
                            "ν23 = {:g} are together too large",
                            1 / s[0][0], 1 / s[1][1], 1 / s[2][2], nu[0], nu[1], nu[2]));
    return s;
  }

  [[noreturn]] void refuse(const MaterialPoint<dim> &x, const std::string &cause) const
  {
    throw InputError(
        ratios.front().location,
        fmt::format("the elastic law is not positive definite{}: {}. Check the order of the constants, and "
                    "that a pull along i strains j by -νij/Ei.",
                    are_constant(moduli) && are_constant(ratios) ? "" : " at " + describe<dim>(x), cause));
  }

  Tensor<4, dim> rotated_tangent(const MaterialPoint<dim> &x) const
  {
    // In a plane with no strain along z, σ_zz follows from the other two.
    const Tensor<2, 3> s = compliance(x);
    Tensor<2, dim> reduced;
    for (unsigned int a = 0; a < dim; ++a)
      for (unsigned int b = 0; b < dim; ++b)
        reduced[a][b] = (s[a][b] - (n_axes > dim ? s[a][2] * s[b][2] / s[2][2] : 0)) / s[0][0];
    const Tensor<2, dim> normal = dealii::invert(reduced) / s[0][0];

    const std::array<Tensor<1, dim>, dim> e = axes.at(x);
    const auto dyad = [&](const unsigned int a, const unsigned int b)
    { return dealii::outer_product(e[a], e[b]); };
    Tensor<4, dim> sum;
    for (unsigned int a = 0; a < dim; ++a)
    {
      Tensor<2, dim> stress;
      for (unsigned int b = 0; b < dim; ++b)
        stress += normal[a][b] * dyad(b, b);
      sum += dealii::outer_product(dyad(a, a), stress);
    }
    for (unsigned int k = 0; k < dim * (dim - 1) / 2; ++k)
    {
      const auto [a, b] = axis_pairs[k];
      const Tensor<2, dim> shear = dyad(a, b) + dyad(b, a);
      sum += dealii::outer_product(shear_moduli[k].checked(x, std::array{"G12", "G13", "G23"}[k]) * shear,
                                   shear);
    }
    return sum;
  }

  unsigned int n_axes; // That carry stress.
  std::vector<Coefficient<dim>> moduli, ratios, shear_moduli;
  MaterialAxes<dim> axes;
  std::optional<Tensor<4, dim>> uniform_tangent;
};

} // namespace

template <int dim>
std::shared_ptr<const ElasticLaw<dim>>
make_orthotropic_law(OrthotropicConstants<dim> constants, MaterialAxes<dim> axes, const bool is_plane_stress)
{
  return std::make_shared<OrthotropicLaw<dim>>(std::move(constants), std::move(axes), is_plane_stress);
}

template <int dim>
typename Solid<dim>::ExpansionField make_orthotropic_expansion(std::vector<Coefficient<dim>> expansions,
                                                               MaterialAxes<dim> axes)
{
  return [list = std::move(expansions), axes = std::move(axes)](const MaterialPoint<dim> &x)
  {
    std::array<double, dim> values;
    for (unsigned int a = 0; a < dim; ++a)
      values[a] = list[a].value(x);
    return Expansion<dim>{axes.diagonal(x, values), list.size() > dim ? list.back().value(x) : 0};
  };
}

template <int dim>
std::shared_ptr<const Material<dim>> make_orthotropic_conductor(std::vector<Coefficient<dim>> conductivities,
                                                                MaterialAxes<dim> axes)
{
  const bool is_constant = are_constant(conductivities) && axes.is_constant();
  const bool has_temperature = std::ranges::any_of(conductivities, &Coefficient<dim>::has_temperature);
  const auto conductivity =
      [list = std::move(conductivities), axes = std::move(axes)](const MaterialPoint<dim> &x)
  {
    std::array<double, dim> values;
    for (unsigned int a = 0; a < dim; ++a)
      values[a] = list[a].checked(x, "a conductivity");
    return axes.diagonal(x, values);
  };
  return std::make_shared<Conductor<dim>>(conductivity, is_constant, has_temperature);
}

template <int dim>
std::shared_ptr<const ElasticLaw<dim>> read_orthotropic_law(const Section &material,
                                                            const bool is_plane_stress)
{
  OrthotropicConstants<dim> constants{
      read_coefficients<dim>(material, "Young's moduli", is_plane_stress ? 2 : 3, 3),
      read_coefficients<dim>(material, "Poisson's ratios", is_plane_stress ? 1 : 3, 3),
      read_coefficients<dim>(material, "Shear moduli", dim == 2 ? 1 : 3, 3)};
  return make_orthotropic_law(std::move(constants), MaterialAxes<dim>(material), is_plane_stress);
}

template <int dim>
typename Solid<dim>::ExpansionField read_orthotropic_expansion(const Section &material,
                                                               const bool is_plane_stress)
{
  return make_orthotropic_expansion(
      read_coefficients<dim>(material, "Thermal expansions", is_plane_stress ? 2 : 3, 3),
      MaterialAxes<dim>(material));
}

template <int dim>
std::shared_ptr<const Material<dim>> read_orthotropic_conductor(const Section &material)
{
  return make_orthotropic_conductor(read_coefficients<dim>(material, "Conductivities", dim, 3),
                                    MaterialAxes<dim>(material));
}

template std::shared_ptr<const ElasticLaw<2>> make_orthotropic_law(OrthotropicConstants<2>, MaterialAxes<2>,
                                                                   bool);
template Solid<2>::ExpansionField make_orthotropic_expansion<2>(std::vector<Coefficient<2>>, MaterialAxes<2>);
template std::shared_ptr<const Material<2>> make_orthotropic_conductor(std::vector<Coefficient<2>>,
                                                                       MaterialAxes<2>);
template std::shared_ptr<const ElasticLaw<3>> make_orthotropic_law(OrthotropicConstants<3>, MaterialAxes<3>,
                                                                   bool);
template Solid<3>::ExpansionField make_orthotropic_expansion<3>(std::vector<Coefficient<3>>, MaterialAxes<3>);
template std::shared_ptr<const Material<3>> make_orthotropic_conductor(std::vector<Coefficient<3>>,
                                                                       MaterialAxes<3>);
template std::shared_ptr<const ElasticLaw<2>> read_orthotropic_law(const Section &, bool);
template Solid<2>::ExpansionField read_orthotropic_expansion<2>(const Section &, bool);
template std::shared_ptr<const Material<2>> read_orthotropic_conductor(const Section &);
template std::shared_ptr<const ElasticLaw<3>> read_orthotropic_law(const Section &, bool);
template Solid<3>::ExpansionField read_orthotropic_expansion<3>(const Section &, bool);
template std::shared_ptr<const Material<3>> read_orthotropic_conductor(const Section &);
} // namespace dmlpg::internal
