#include "physics/laws/nonlinear_heat.h"

#include "base/log.h"

#include "parameters/state_formula.h"

#include "physics/laws/coefficient.h"
#include "physics/solid_forms/read_solid_laws.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
constexpr double stefan_boltzmann_in_si = 5.670374419e-8;

/** A film and radiation to one ambient. With ε σ (T_a⁴ - T⁴) = ε σ (T_a² + T²) (T_a + T) (T_a - T), both are
 * a film. */
template <int dim>
class NonlinearFilm
{
public:
  NonlinearFilm(const Section &boundary, const double constant)
      : film(read(boundary, "Film coefficient")),
        emissivity(read(boundary, "Emissivity")),
        ambient(boundary.field("Ambient temperature", Section::Variables::position_and_normal)),
        constant(constant),
        boundary(boundary)
  {
  }

  double operator()(const Point<dim> &x, const Tensor<1, dim> &normal, const double temperature) const
  {
    const double outside = ambient.value(x, normal);
    double sum = film ? checked(*film, "Film coefficient", INFINITY, x, normal, temperature) : 0;
    if (!emissivity)
      return sum;
    if (outside < 0)
      boundary.fail("Ambient temperature", fmt::format("the Ambient temperature is {:.6g} at {}. Radiation "
                                                       "needs absolute temperatures, as in kelvins.",
                                                       outside, describe<dim>(x)));
    sum += constant * checked(*emissivity, "Emissivity", 1, x, normal, temperature) *
           (outside * outside + temperature * temperature) * (outside + std::abs(temperature));
    return sum;
  }

private:
  static std::optional<StateFormula> read(const Section &section, const std::string &key)
  {
    if (!section.is_set(key))
      return std::nullopt;
    return StateFormula(section, key, section.text(key), {StateFormula::temperature}, {{}},
                        Section::Variables::position_and_normal);
  }

  double checked(const StateFormula &formula, const char *key, const double highest, const Point<dim> &x,
                 const Tensor<1, dim> &normal, const double temperature) const
  {
    const double value = formula(StateFormula::at(x, temperature, normal));
    if (!(value >= 0 && value <= highest && std::isfinite(value)))
      boundary.fail(key, fmt::format("the {} is {:.10g} at {}{}. It must {}.", key, value, describe<dim>(x),
                                     formula.uses(StateFormula::temperature)
                                         ? fmt::format(", where T is {:.6g}", temperature)
                                         : "",
                                     highest == 1 ? "be from 0 to 1" : "not be negative"));
    return value;
  }

  std::optional<StateFormula> film, emissivity;
  Expression ambient;
  double constant;
  Section boundary;
};

double read_radiation_constant(const ParameterFile &file)
{
  const Section physics = file.section("Physics");
  const std::string key = "Stefan-Boltzmann constant";
  const bool radiates = std::ranges::any_of(file.sections("Boundary"), [](const Section &boundary)
                                            { return boundary.is_set("Emissivity"); });
  if (physics.is_set(key) && !radiates)
    physics.fail(key, "no boundary has an \"Emissivity\", so this constant has no effect. Remove it.");
  if (radiates && !physics.is_set(key))
    log::notice(
        "radiation takes metres, watts and kelvins. For other units, set Physics/Stefan-Boltzmann constant.");
  return physics.is_set(key) ? physics.positive_number(key) : stefan_boltzmann_in_si;
}

} // namespace

std::vector<ModelKey> keys_of_radiation()
{
  return {{ModelKey::physics, "Stefan-Boltzmann constant",
           "For radiation. Default: 5.670e-8, in metres, watts and kelvins."},
          {ModelKey::boundary, "Emissivity",
           "Radiation to the `Ambient temperature`, both absolute. A field from 0 to 1, which may use `T`."}};
}

bool has_nonlinear_exchange(const Section &boundary)
{
  return boundary.is_set("Emissivity") || follows_temperature(boundary, {"Film coefficient"});
}

template <int dim>
void read_nonlinear_heat(const ParameterFile &file, Problem<dim> &problem)
{
  NonlinearHeat<dim> heat;
  std::string what;
  const double constant = read_radiation_constant(file);
  const std::vector<Section> boundaries = file.sections("Boundary");
  for (auto part = problem.boundaries.end() - boundaries.size(); const Section &boundary : boundaries)
  {
    if (has_nonlinear_exchange(boundary))
    {
      what = boundary.is_set("Emissivity") ? "an \"Emissivity\"" : "a film that depends on T";
      heat.location = boundary.location();
      if (boundary.is_set("Cases"))
        boundary.fail("Cases", fmt::format("\"Cases\" does not work with {} on the same boundary. Let it act "
                                           "in every case, or use \"Vary\".",
                                           what));
      part->exchange = {NonlinearFilm<dim>(boundary, constant),
                        BoundarySection<dim>(boundary, std::nullopt, true).scalar("Ambient temperature")};
      heat.radiates = heat.radiates || boundary.is_set("Emissivity");
    }
    ++part;
  }

  for (const Section &material : file.sections("Material"))
  {
    if (follows_temperature(material, {"Conductivity", "Conductivities"}) ||
        (file.clock() && follows_temperature(material, {"Density", "Specific heat"})))
    {
      what = "a property that depends on T";
      heat.location = material.location();
    }
    if (file.clock())
      heat.capacities.push_back(
          [density = read_coefficient<dim>(material, "Density"),
           specific = read_coefficient<dim>(material, "Specific heat")](const MaterialPoint<dim> &x)
          { return density.checked(x, "Density") * specific.checked(x, "Specific heat"); });
  }
  if (what.empty())
    return;

  refuse_combinations(file, what);
  if (const Section physics = file.section("Physics"); physics.is_set("Initial temperature"))
    heat.initial_temperature = physics.field("Initial temperature");
  problem.nonlinear_heat = std::make_shared<const NonlinearHeat<dim>>(std::move(heat));
}

template void read_nonlinear_heat(const ParameterFile &, Problem<2> &);
template void read_nonlinear_heat(const ParameterFile &, Problem<3> &);
} // namespace dmlpg::internal
