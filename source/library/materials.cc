#include <dmlpg/library/materials.h>

#include "library/function_values.h"
#include "physics/laws/isotropic_materials.h"
#include "physics/laws/orthotropic_materials.h"

#include <fmt/format.h>

#include <typeinfo>

namespace dmlpg
{
namespace
{
/** Not by a dynamic_cast: a derived class need not be constant. */
template <int dim>
bool is_constant_function(const dealii::Function<dim> &function)
{
  return typeid(function) == typeid(dealii::Functions::ConstantFunction<dim>) ||
         typeid(function) == typeid(dealii::Functions::ZeroFunction<dim>);
}

template <int dim>
internal::Coefficient<dim> coefficient_of(const FunctionHandle<dim> &function, const std::string &name)
{
  return {internal::checked_scalar(function, name), is_constant_function(*function)};
}

template <int dim>
std::vector<internal::Coefficient<dim>> coefficients_of(const std::vector<FunctionHandle<dim>> &functions,
                                                        const std::size_t fewest, const std::string &name)
{
  if (functions.size() != fewest && functions.size() != 3)
    throw InputError(fmt::format("the list of {} has {} entries, but it needs {}.", name, functions.size(),
                                 fewest == 3 ? "3" : fmt::format("{} or 3", fewest)));
  std::vector<internal::Coefficient<dim>> list;
  list.reserve(functions.size());
  for (const FunctionHandle<dim> &function : functions)
    list.push_back(coefficient_of(function, "entry of the " + name));
  return list;
}

template <int dim>
internal::MaterialAxes<dim> axes_of(const Axes<dim> &axes)
{
  if (dim == 2 && axes.second)
    throw InputError("in 2D the second axis follows from the first. Leave it out.");
  const auto components = [](const std::optional<FunctionHandle<dim>> &axis)
  {
    std::vector<internal::Coefficient<dim>> list;
    if (axis)
      for (unsigned int i = 0; i < dim; ++i)
        list.push_back({[i, values = internal::checked_values(*axis, dim, "material axis")](
                            const Point<dim> &x) { return values(x)[i]; },
                        is_constant_function(**axis)});
    return list;
  };
  return {components(axes.first), components(axes.second)};
}

template <int dim>
std::shared_ptr<const Material<dim>>
isotropic_solid(const FunctionHandle<dim> &youngs_modulus, const FunctionHandle<dim> &poissons_ratio,
                const Plane plane, const std::function<double(const Point<dim> &)> &strain_per_degree,
                const typename internal::Solid<dim>::Rise &rise)
{
  typename internal::Solid<dim>::ExpansionField expansion;
  if (strain_per_degree)
    expansion = [strain_per_degree](const Point<dim> &x)
    { return internal::isotropic_expansion<dim>(strain_per_degree(x)); };
  return std::make_shared<internal::Solid<dim>>(
      internal::make_isotropic_law(coefficient_of(youngs_modulus, "Young's modulus"),
                                   coefficient_of(poissons_ratio, "Poisson's ratio"),
                                   dim == 2 && plane == Plane::stress),
      expansion, rise);
}
} // namespace

template <int dim>
std::shared_ptr<const Material<dim>>
elastic_solid(const FunctionHandle<dim> &youngs_modulus, const FunctionHandle<dim> &poissons_ratio,
              const Plane plane, const std::optional<FunctionHandle<dim>> &thermal_strain)
{
  if (!thermal_strain)
    return isotropic_solid<dim>(youngs_modulus, poissons_ratio, plane, {}, {});
  return isotropic_solid<dim>(youngs_modulus, poissons_ratio, plane,
                              internal::checked_scalar(*thermal_strain, "thermal strain"),
                              [](const Point<dim> &) { return 1.; });
}

template <int dim>
std::shared_ptr<const Material<dim>>
thermoelastic_solid(const FunctionHandle<dim> &youngs_modulus, const FunctionHandle<dim> &poissons_ratio,
                    const FunctionHandle<dim> &thermal_expansion, const Plane plane)
{
  return isotropic_solid<dim>(youngs_modulus, poissons_ratio, plane,
                              internal::checked_scalar(thermal_expansion, "thermal expansion"), {});
}

template <int dim>
std::shared_ptr<const Material<dim>>
orthotropic_solid(const Orthotropy<dim> &constants, const Plane plane,
                  const std::optional<FunctionHandle<dim>> &temperature_rise)
{
  const bool is_sheet = dim == 2 && plane == Plane::stress;
  const internal::MaterialAxes<dim> axes = axes_of(constants.axes);
  typename internal::Solid<dim>::ExpansionField expansion;
  if (temperature_rise || !constants.thermal_expansions.empty())
    expansion = internal::make_orthotropic_expansion(
        coefficients_of(constants.thermal_expansions, is_sheet ? 2 : 3, "thermal expansions"), axes);
  return std::make_shared<internal::Solid<dim>>(
      internal::make_orthotropic_law<dim>(
          {coefficients_of(constants.youngs_moduli, is_sheet ? 2 : 3, "Young's moduli"),
           coefficients_of(constants.poissons_ratios, is_sheet ? 1 : 3, "Poisson's ratios"),
           coefficients_of(constants.shear_moduli, dim == 2 ? 1 : 3, "shear moduli")},
          axes, is_sheet),
      expansion,
      temperature_rise ? internal::checked_scalar(*temperature_rise, "rise in temperature") : nullptr);
}

template <int dim>
std::shared_ptr<const Material<dim>>
orthotropic_conductor(const std::vector<FunctionHandle<dim>> &conductivities, const Axes<dim> &axes)
{
  return internal::make_orthotropic_conductor(coefficients_of(conductivities, dim, "conductivities"),
                                              axes_of(axes));
}

template <int dim>
std::shared_ptr<const Material<dim>> conductor(const FunctionHandle<dim> &conductivity)
{
  return internal::make_conductor(coefficient_of(conductivity, "conductivity"));
}

template std::shared_ptr<const Material<2>> elastic_solid(const FunctionHandle<2> &,
                                                          const FunctionHandle<2> &, Plane,
                                                          const std::optional<FunctionHandle<2>> &);
template std::shared_ptr<const Material<3>> elastic_solid(const FunctionHandle<3> &,
                                                          const FunctionHandle<3> &, Plane,
                                                          const std::optional<FunctionHandle<3>> &);
template std::shared_ptr<const Material<2>> conductor(const FunctionHandle<2> &);
template std::shared_ptr<const Material<2>>
thermoelastic_solid(const FunctionHandle<2> &, const FunctionHandle<2> &, const FunctionHandle<2> &, Plane);
template std::shared_ptr<const Material<2>> orthotropic_solid(const Orthotropy<2> &, Plane,
                                                              const std::optional<FunctionHandle<2>> &);
template std::shared_ptr<const Material<2>> orthotropic_conductor(const std::vector<FunctionHandle<2>> &,
                                                                  const Axes<2> &);
template std::shared_ptr<const Material<3>> conductor(const FunctionHandle<3> &);
template std::shared_ptr<const Material<3>>
thermoelastic_solid(const FunctionHandle<3> &, const FunctionHandle<3> &, const FunctionHandle<3> &, Plane);
template std::shared_ptr<const Material<3>> orthotropic_solid(const Orthotropy<3> &, Plane,
                                                              const std::optional<FunctionHandle<3>> &);
template std::shared_ptr<const Material<3>> orthotropic_conductor(const std::vector<FunctionHandle<3>> &,
                                                                  const Axes<3> &);
} // namespace dmlpg
