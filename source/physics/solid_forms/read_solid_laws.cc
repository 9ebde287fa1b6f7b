#include "physics/solid_forms/read_solid_laws.h"

#include "base/log.h"

#include "physics/joints/joint_keys.h"
#include "physics/laws/isotropic_materials.h"
#include "physics/solid_forms/solid_laws.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
struct LinearAnalysis
{
  Section section;
  std::string key, name;
};

std::optional<LinearAnalysis> find_linear_analysis(const ParameterFile &file)
{
  for (const auto &[kind, key] :
       {std::pair("Modes", "Count"), std::pair("Buckling", "Count"), std::pair("Harmonic", "Frequencies")})
    if (file.section(kind).is_set(key))
      return {{file.section(kind), key, fmt::format("the section \"{}\"", kind)}};
  if (file.section("Time").flag("Inertia"))
    return {{file.section("Time"), "Inertia", "\"Inertia\""}};
  for (const Section &crack : file.sections("Crack"))
    if (crack.flag("Stress intensity"))
      return {
          {crack, "Stress intensity", "a crack's \"Stress intensity\", which is on unless set to false,"}};
  return std::nullopt;
}

/** Of the sections that only a whole program has. */
std::optional<LinearAnalysis> find_use_of_operators(const ParameterFile &file)
{
  if (file.has_kind("Study") && file.section("Study").is_set("Analyses"))
    return {{file.section("Study"), "Analyses", "\"Analyses\""}};
  if (file.has_kind("Postprocess") && file.section("Postprocess").flag("Diagnostics"))
    return {{file.section("Postprocess"), "Diagnostics", "\"Diagnostics\""}};
  if (const std::vector<AssemblyKey> keys = assembly_keys(file); !keys.empty())
    return {{keys[0].section, keys[0].key, keys[0].what}};
  return find_linear_analysis(file);
}

bool names_load_cases(const ParameterFile &file)
{
  const auto has_cases = [](const Section &section) { return section.is_set("Cases"); };
  return std::ranges::any_of(file.sections("Boundary"), has_cases) ||
         std::ranges::any_of(file.sections("Load"), has_cases);
}

template <int dim>
class SolidLawReader
{
public:
  SolidLawReader(const ParameterFile &file, const Problem<dim> &problem)
      : file(file),
        physics(file.section("Physics")),
        sections(file.sections("Material")),
        problem(problem),
        formulation(physics.is_set("Formulation")
                        ? physics.choice("Formulation", {"auto", "displacement", "mixed"})
                        : "auto")
  {
    laws.is_plane_stress = dim == 2 && physics.equals("Plane", "stress");
    laws.is_finite = physics.is_set("Strain") && physics.choice("Strain", {"small", "finite"}) == "finite";
    if (laws.is_finite)
      laws.demand = {"\"Strain = finite\"", physics.location("Strain")};
    if (formulation == "mixed" && !laws.is_plane_stress)
      laws.mixed_demand = {"\"Formulation = mixed\"", physics.location("Formulation")};
    if (formulation == "mixed" && laws.is_plane_stress)
      log::notice("in plane stress nothing locks, so the mixed form is not needed, and not taken.");
  }

  std::shared_ptr<const SolidLaws<dim>> read()
  {
    for (unsigned int section = 0; section < sections.size(); ++section)
      read_material(section);
    if (is_incompressible)
      laws.in_displacements.clear();
    if (std::ranges::none_of(laws.mixed, &SolidForm<dim>::is_mixed))
      laws.mixed.clear();
    if (laws.mixed.empty() && laws.mixed_demand)
      physics.fail("Formulation",
                   "the mixed form is for isotropic materials, and there is none. Remove the key.");
    read_temperature_dependence();
    if (!laws.demand)
      laws.demand = laws.mixed_demand;

    if (physics.is_set("Increments"))
    {
      if (laws.is_linear() || file.clock())
        physics.fail("Increments", "\"Increments\" needs \"Strain = finite\" or a \"Yield stress\", and no "
                                   "section \"Time\", which has its own Step. Remove it.");
      laws.fewest_increments = physics.integer("Increments", 1, 100000);
    }
    read_exact_pressure();
    if (!laws.demand)
      return laws.mixed.empty() || find_use_of_operators(file) ? nullptr
                                                               : std::make_shared<const SolidLaws<dim>>(laws);
    refuse_linear_analyses(file, laws.demand->what);
    if (!laws.is_linear())
      refuse_superposition(laws.demand->what);
    return std::make_shared<const SolidLaws<dim>>(laws);
  }

private:
  std::shared_ptr<const Solid<dim>> solid_of(const unsigned int section) const
  {
    return std::static_pointer_cast<const Solid<dim>>(problem.materials[section]);
  }

  double largest_ratio(const unsigned int section, const Coefficient<dim> &ratio) const
  {
    const Solid<dim> &solid = *solid_of(section);
    const Mesh<dim> &mesh = *problem.mesh;
    double largest = -1;
    const auto include = [&](const Point<dim> &x)
    {
      largest = std::max(
          largest, ratio.value(solid.at(x, solid.temperature_rise() ? solid.temperature_rise()(x) : 0)));
    };
    for (Index cell = 0; cell < mesh.n_cells() && !(ratio.is_constant && largest > -1); ++cell)
      if (problem.cell_materials[cell] == section)
        for (const Index vertex : mesh.cell_nodes(cell))
          include(mesh.node(vertex));
    return largest;
  }

  void check_keys(const Section &material, const bool is_isotropic)
  {
    if (material.is_set("Strain energy") && !laws.is_finite)
      material.fail("Strain energy",
                    "a \"Strain energy\" needs \"set Strain = finite\" in the section \"Physics\". Add it.");
    if (material.is_set("Strain energy") && material.is_set("Thermal expansions"))
      material.fail("Thermal expansions",
                    "a \"Strain energy\" is isotropic. Give it one \"Thermal expansion\".");
    if (!material.is_set("Yield stress"))
      return;
    if (laws.is_finite)
      material.fail("Yield stress", "a \"Yield stress\" does not work with \"Strain = finite\": plasticity "
                                    "is at small strain. Remove one of them.");
    if (!is_isotropic)
      material.fail(
          "Yield stress",
          "a \"Yield stress\" does not work with \"Young's moduli\". Give the material one Young's modulus.");
    laws.is_plastic = true;
    laws.demand = {"a \"Yield stress\"", material.location("Yield stress")};
  }

  void read_material(const unsigned int section)
  {
    const Section &material = sections[section];
    std::optional<IsotropicConstants<dim>> constants;
    if (!material.is_set("Young's moduli"))
      constants = read_isotropic_constants<dim>(material);
    check_keys(material, constants.has_value());

    const double ratio = constants ? largest_ratio(section, constants->poissons_ratio) : 0;
    const bool locks = ratio >= locking_ratio || (material.is_set("Yield stress") && !laws.is_plane_stress);
    const auto make = [&](const bool is_mixed)
    {
      if (material.is_set("Strain energy"))
        return make_hyperelastic(solid_of(section), material, is_mixed);
      const SharedForm<dim> hooke = make_hooke(solid_of(section), constants, is_mixed);
      return laws.is_finite                    ? make_st_venant_kirchhoff(hooke)
             : material.is_set("Yield stress") ? make_von_mises(hooke, solid_of(section), material)
                                               : hooke;
    };
    laws.is_incompressible.push_back(ratio >= 0.5);
    laws.is_for_small_strain.push_back(!material.is_set("Strain energy"));
    if constexpr (dim == 2)
      if (laws.is_plane_stress)
        return laws.in_displacements.push_back(make_plane_stress(make(locks), laws.is_finite));

    if (ratio >= 0.5)
    {
      if (formulation == "displacement")
        material.fail(
            "Poisson's ratio",
            "a Poisson's ratio of 0.5 needs the mixed form. Remove \"Formulation = displacement\".");
      is_incompressible = true;
      laws.mixed_demand = {"a Poisson's ratio of 0.5", material.location("Poisson's ratio")};
    }
    else
      laws.in_displacements.push_back(make(false));
    if (formulation != "displacement")
      laws.mixed.push_back(make(constants && (locks || formulation == "mixed")));
    if (material.is_set("Yield stress"))
      laws.locking_warnings.push_back(
          fmt::format("Material \"{}\": plastic flow keeps the volume, so without the mixed form it may "
                      "lock, and limit loads come out too high. "
                      "Take fem of degree 2 or dmlpg, and leave Physics/Formulation out.",
                      material.name()));
  }

  /** One steady case is linear at its temperature. Several have several stiffnesses. */
  void read_temperature_dependence()
  {
    const auto is_heated = [](const Section &section) { return section.is_set("Temperature"); };
    const bool has_temperature =
        problem.conduction || is_heated(physics) || std::ranges::any_of(file.sections("Load"), is_heated);
    for (const Section &material : sections)
      for (const std::string key :
           {"Young's modulus", "Poisson's ratio", "Thermal expansion", "Young's moduli", "Poisson's ratios",
            "Shear moduli", "Thermal expansions", "Yield stress", "Strain energy"})
        if (follows_temperature(material, {key}))
        {
          if (!has_temperature)
            material.fail(key, fmt::format("\"{}\" depends on T, but the body has no temperature. Give "
                                           "\"Physics\" a \"Temperature\", or set Model = thermoelasticity.",
                                           key));
          refuse_combinations(file, "a property that depends on T");
          laws.follows_temperature = true;
          if (!laws.demand && (file.clock() || names_load_cases(file)))
            laws.demand = {
                fmt::format("a property that depends on T {}", file.clock() ? "in time" : "in load cases"),
                material.location(key)};
        }
  }

  void read_exact_pressure()
  {
    const Section exact = file.section("Exact solution");
    if (exact.is_set("Pressure"))
    {
      if (!is_incompressible || !problem.exact)
        exact.fail("Pressure", "an exact \"Pressure\" is for a Poisson's ratio of 0.5, beside the exact "
                               "\"Displacement\". Remove it.");
      laws.exact_pressure = [field = exact.field("Pressure")](const Point<dim> &x) { return field.value(x); };
    }
    else if (is_incompressible && problem.exact)
      exact.fail("Displacement",
                 "with a Poisson's ratio of 0.5 the exact stress needs the exact \"Pressure\" too. Add it.");
    if (laws.is_plastic && problem.exact)
      exact.fail("Displacement", "an \"Exact solution\" does not work with a \"Yield stress\", whose stress "
                                 "depends on the history. Remove it.");
  }

  void refuse_superposition(const std::string &what) const
  {
    refuse_combinations(file, what);
    if (!file.has_kind("Postprocess"))
      return;
    const Section postprocess = file.section("Postprocess");
    if (postprocess.is_set("Postprocessors"))
      postprocess.fail("Postprocessors",
                       fmt::format("\"Postprocessors\" does not work with {}. Remove it.", what));
    if (laws.is_plastic && postprocess.is_set("Estimate error") && postprocess.flag("Estimate error"))
      postprocess.fail("Estimate error",
                       "\"Estimate error\" does not work with a \"Yield stress\", whose stress depends on "
                       "the history. Remove the key, and compare \"Levels\".");
  }

  const ParameterFile &file;
  const Section physics;
  const std::vector<Section> sections;
  const Problem<dim> &problem;
  const std::string formulation;
  SolidLaws<dim> laws;
  bool is_incompressible = false;
};
} // namespace

std::vector<ModelKey> keys_of_solid_laws()
{
  return {{ModelKey::physics, "Strain",
           "`small`, the default, or `finite`: a `Pressure` then follows the surface, and stresses are "
           "Cauchy's. Setting `small` silences the warning of large rotations."},
          {ModelKey::physics, "Formulation",
           "`displacement`, `mixed`, or by default `auto`: mixed from a Poisson's ratio of 0.49, and for "
           "plasticity."},
          {ModelKey::physics, "Increments",
           "The fewest increments in which a nonlinear solid takes its loads. Default: 10."},
          {ModelKey::material, "Strain energy",
           "At finite strain: per unit volume, a formula in `I1`, `I2` and `J`."},
          {ModelKey::material, "Yield stress",
           "Von Mises plasticity: a positive field, which may use `plastic_strain`."},
          {ModelKey::exact_solution, "Pressure",
           "With a Poisson's ratio of 0.5: minus the mean stress. A field."}};
}

template <int dim>
IsotropicConstants<dim> read_isotropic_constants(const Section &material)
{
  if (!material.is_set("Strain energy"))
  {
    Coefficient<dim> modulus = read_coefficient<dim>(material, "Young's modulus");
    return {std::move(modulus), read_coefficient<dim>(material, "Poisson's ratio")};
  }
  if (material.is_set("Young's modulus"))
    material.fail("Young's modulus", "the \"Strain energy\" gives the stiffness. Remove one of the two.");
  if (material.is_set("Poisson's ratio") && material.number("Poisson's ratio") != 0.5)
    material.fail("Poisson's ratio",
                  "beside a \"Strain energy\", Poisson's ratio can only be 0.5, which makes it "
                  "incompressible. Otherwise its term in J gives the bulk modulus.");
  return constants_at_rest<dim>(material);
}

template <int dim>
void read_solid_laws(const ParameterFile &file, Problem<dim> &problem)
{
  problem.solid_laws = SolidLawReader<dim>(file, problem).read();
  problem.may_warn_of_rotation = !file.section("Physics").is_set("Strain") && !problem.exact;
}

void refuse_linear_analyses(const ParameterFile &file, const std::string &what)
{
  if (const std::optional<LinearAnalysis> found = find_use_of_operators(file))
    found->section.fail(found->key,
                        fmt::format("{} does not work with {}. Remove one of them.", found->name, what));
}

void refuse_combinations(const ParameterFile &file, const std::string &what)
{
  for (const Section &combination : file.sections("Combination"))
    combination.fail("", fmt::format("a \"Combination\" does not work with {}, since the answers to loads do "
                                     "not add up. Give it as a load case of its own.",
                                     what));
}

template IsotropicConstants<2> read_isotropic_constants(const Section &);
template IsotropicConstants<3> read_isotropic_constants(const Section &);
template void read_solid_laws(const ParameterFile &, Problem<2> &);
template void read_solid_laws(const ParameterFile &, Problem<3> &);
} // namespace dmlpg::internal
