#include "physics/read_timeline.h"

#include "base/log.h"
#include "base/text.h"
#include "parameters/formula_batch.h"
#include "parameters/section_data.h"
#include "parameters/time_parts.h"
#include "physics/equations/typed_law.h"
#include "physics/laws/coefficient.h"
#include "physics/laws/elasticity.h"
#include "physics/volume_loads.h"

#include <dmlpg/base/patterns.h>

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
constexpr unsigned int default_outputs = 20, most_outputs = 100000;

void declare_time(dealii::ParameterHandler &prm)
{
  namespace Patterns = dealii::Patterns;
  prm.declare_entry("End", "", OrEmpty(Patterns::Double(0)), "The time runs from 0 to this. Required.");
  prm.declare_entry("Step", "", OrEmpty(Patterns::Double(0)),
                    "A fixed step, which each level of a study divides as it does the cells. Default: steps "
                    "follow the tolerance.");
  prm.declare_entry("Tolerance", "", OrEmpty(Patterns::Double(0)),
                    "The error of the steps, relative to the largest change of the solution. Default: 1e-3.");
  prm.declare_entry("Outputs", "", OrEmpty(Patterns::Integer(1, most_outputs)),
                    "The number of field files, at even times up to the end. Default: 20.");
  prm.declare_entry("Inertia", "", OrEmpty(Patterns::Bool()),
                    "`true`: a solid moves with its mass. Otherwise it follows its loads at rest.");
  prm.declare_entry("Rayleigh damping", "", Patterns::Anything(),
                    "With inertia, `α; β` of the damping α M + β K. Default: none.");
}

Stepping read_stepping(const ParameterFile &file, const double refinement)
{
  const Section time = file.section("Time");
  Stepping stepping{.end = time.positive_number("End"),
                    .n_outputs =
                        time.is_set("Outputs") ? time.integer("Outputs", 1, most_outputs) : default_outputs};
  if (time.is_set("Tolerance"))
  {
    if (time.is_set("Step"))
      time.fail("Tolerance", "the steps follow either a \"Tolerance\" or a fixed \"Step\". Remove one.");
    stepping.tolerance = time.positive_number("Tolerance");
    if (stepping.tolerance < 1e-8 || stepping.tolerance > 0.1)
      time.fail("Tolerance", "this \"Tolerance\" is a relative error from 1e-8 to 0.1. For 1%, write 0.01.");
  }
  if (!time.is_set("Step"))
    return stepping;

  const double count = stepping.end / time.positive_number("Step"), whole = std::ceil(count * (1 - 1e-9));
  if (whole * refinement > most_time_steps)
    time.fail("Step",
              fmt::format("this \"Step\" makes {:.3g} steps, and the most are {:.0e}. Check its unit.",
                          whole * refinement, most_time_steps));
  if (whole > count * (1 + 1e-6))
    log::notice(fmt::format("the Step is shortened to {:.6g}, so that {} of them reach the End.",
                            stepping.end / whole, whole));
  stepping.step = stepping.end / std::round(whole * refinement);
  stepping.estimates = file.section("Postprocess").flag("Estimate error");
  return stepping;
}

template <int dim>
typename Problem<dim>::VectorField read_initial_field(const Section &physics, const std::string &key,
                                                      const unsigned int n_components)
{
  std::vector<Expression> components;
  if (physics.is_set(key))
    for (const std::string &part : physics.components(key, n_components))
      components.push_back(physics.formula(key, part));
  return vector_field<dim>(components);
}

template <int dim>
typename Timeline<dim>::Scalar read_positive(const Section &material, const char *key)
{
  return [key, field = read_coefficient<dim>(material, key)](const Point<dim> &x)
  { return field.checked(x, key); };
}

template <int dim>
void read_motion(const ParameterFile &file, Timeline<dim> &timeline)
{
  const Section time = file.section("Time"), physics = file.section("Physics");
  timeline.order = 2;
  for (const Section &material : file.sections("Material"))
    timeline.capacities.push_back(read_positive<dim>(material, "Density"));
  timeline.initial_value = read_initial_field<dim>(physics, "Initial displacement", dim);
  timeline.initial_rate = read_initial_field<dim>(physics, "Initial velocity", dim);
  if (!time.is_set("Rayleigh damping"))
    return;
  const std::vector<std::string> parts = time.components("Rayleigh damping", 2);
  const auto read = [&](const unsigned int k)
  { return time.formula("Rayleigh damping", parts[k], Section::Variables::none).value(Point<dim>()); };
  timeline.mass_damping = read(0);
  timeline.stiffness_damping = read(1);
  if (timeline.mass_damping < 0 || timeline.stiffness_damping < 0)
    time.fail("Rayleigh damping", "a negative damping would drive the body. Make both numbers zero or more.");
}

std::function<std::vector<double>()> state_of_sections(const std::vector<Section> &sections)
{
  std::vector<Formula> formulas;
  for (const Section &section : sections)
    for (const FieldOfKey &field : fields_of(section))
      if (field.program->formula.has_time() && !field.key.starts_with("Initial"))
        formulas.push_back(field.program->formula);
  return [formulas]
  {
    std::vector<double> state;
    for (const Formula &formula : formulas)
      append_time_state(formula, state);
    return state;
  };
}

template <int dim>
std::array<Interval, 3> box_of(const Mesh<dim> &mesh)
{
  std::array<Interval, 3> box{};
  box.back() = {0, 0};
  for (unsigned int i = 0; i < dim; ++i)
    box[i] = {mesh.bounds().first[i], mesh.bounds().second[i]};
  return box;
}

void refuse_in_time(const Section &section, const std::string &key, const std::string &what,
                    const std::string &cure)
{
  section.fail(key, fmt::format("{} does not work with the section \"Time\". {}", what, cure));
}
} // namespace

SectionKind time_section()
{
  return {.name = "Time",
          .is_named = false,
          .description = "Solves in time. Loads and supports may then be formulas in `t` or `time`.",
          .declare = declare_time,
          .gives_time = true};
}

std::vector<ModelKey> keys_of_heat_in_time()
{
  return {{ModelKey::physics, "Initial temperature", "With `Time`: a field. Default: zero."},
          {ModelKey::material, "Density", "Mass per unit volume. A positive field; required with `Time`."},
          {ModelKey::material, "Specific heat",
           "Heat per mass and degree. A positive field; required with `Time`."}};
}

std::vector<ModelKey> keys_of_motion()
{
  return {
      {ModelKey::physics, "Initial displacement", "With inertia: a field for each component. Default: zero."},
      {ModelKey::physics, "Initial velocity", "With inertia: a field for each component. Default: zero."}};
}

bool asks_for_inertia(const ParameterFile &file)
{
  if (!file.clock())
    return false;
  for (const Section &unknown : file.sections("Unknown"))
    for (const char *key : {"Flux", "Source"})
      for (const std::string &part : split(unknown.text(key), ';'))
        if (Definitions own = *SectionData::of(unknown).definitions; !part.empty())
        {
          const FormulaBuilder::Value formula = parse_with_symbols(part, own, unknown.location(key));
          for (const unsigned int variable : FormulaBatch(own.builder, {formula}).variables())
            if (variable >= Formula::first_symbol &&
                (variable - Formula::first_symbol) % unknown_endings.size() == unknown_endings.size() - 1)
              return true;
        }
  return file.section("Time").flag("Inertia");
}

void start_reading_in_time(const ParameterFile &file)
{
  const Section time = file.section("Time"), physics = file.section("Physics");
  if (!file.clock())
  {
    for (const char *key : {"Initial temperature", "Initial displacement", "Initial velocity"})
      if (physics.is_set(key))
        physics.fail(
            key, fmt::format(
                     "\"{}\" needs the section \"Time\". Add it with its \"End\", or remove this key.", key));
    return;
  }
  *file.clock() = last_instant(time.positive_number("End"));

  const std::string separately = "Run it from a file of its own.";
  for (const char *kind : {"Modes", "Buckling"})
    if (const Section section = file.section(kind); section.is_set("Count"))
      refuse_in_time(section, "Count", fmt::format("the section \"{}\"", kind), separately);
  if (const Section section = file.section("Harmonic"); section.is_set("Frequencies"))
    refuse_in_time(section, "Frequencies", "the section \"Harmonic\"", separately);
  for (const char *kind : {"Boundary", "Load"})
    for (const Section &section : file.sections(kind))
      if (section.is_set("Cases"))
        refuse_in_time(section, "Cases", "\"Cases\"", "Write the loads as formulas in t, or use \"Vary\".");
  if (physics.is_set("Form"))
    refuse_in_time(physics, "Form", "a plugin's \"Form\"",
                   "Type the equations into the sections \"Unknown\".");

  if (time.flag("Inertia") && !physics.equals("Model", "elasticity"))
    time.fail("Inertia", fmt::format("\"Inertia\" does not work with the model \"{}\". It is for "
                                     "\"elasticity\"; your own equations take u_tt.",
                                     physics.text("Model")));
  for (const Section &crack : file.sections("Crack"))
    if (time.flag("Inertia") && crack.flag("Stress intensity"))
      crack.fail("", "K and J of a crack do not work with \"Inertia\", which their integrals leave out. Set "
                     "\"Stress intensity = false\".");
  for (const auto &[section, key] :
       {std::pair(time, "Rayleigh damping"), std::pair(physics, "Initial displacement"),
        std::pair(physics, "Initial velocity")})
    if (!time.flag("Inertia") && section.is_set(key))
      section.fail(
          key,
          fmt::format(
              "\"{}\" needs \"set Inertia = true\" in the section \"Time\". Add that, or remove this key.",
              key));
}

template <int dim>
Timeline<dim> read_storage(const ParameterFile &file, const Problem<dim> &problem)
{
  Timeline<dim> timeline;
  const Section physics = file.section("Physics");
  if (problem.n_components() == 1 &&
      (physics.equals("Model", "heat") || physics.equals("Model", "thermoelasticity")))
  {
    timeline.order = 1;
    for (const Section &material : file.sections("Material"))
      timeline.capacities.push_back([density = read_positive<dim>(material, "Density"),
                                     heat = read_positive<dim>(material, "Specific heat")](
                                        const Point<dim> &x) { return density(x) * heat(x); });
    timeline.initial_value = read_initial_field<dim>(physics, "Initial temperature", 1);
    if (!timeline.initial_value && physics.equals("Model", "thermoelasticity") &&
        physics.is_set("Reference temperature"))
      log::notice("the body starts at the temperature 0, and not at its Reference temperature. \"Initial "
                  "temperature\" sets that.");
  }
  else if (file.section("Time").flag("Inertia"))
    read_motion(file, timeline);
  else if (!problem.conduction)
    log::notice(fmt::format("the body follows its loads at rest{}.",
                            physics.equals("Model", "elasticity")
                                ? ". For vibration and waves, set Time/Inertia = true"
                                : ", since this model stores nothing"));
  return timeline;
}

template <int dim>
std::shared_ptr<const Timeline<dim>> complete_timeline(const ParameterFile &file, const Mesh<dim> &mesh,
                                                       const double refinement, Timeline<dim> timeline)
{
  timeline.stepping = read_stepping(file, refinement);
  timeline.course = TimeCourse(file.timed_formulas(), timeline.stepping.end, box_of(mesh));
  timeline.set_clock = [clock = file.clock()](const double time) { *clock = time; };

  std::vector<Section> volume = file.sections("Load"), boundary = file.sections("Boundary");
  volume.push_back(file.section("Physics"));
  timeline.volume_state = state_of_sections(volume);
  boundary.insert(boundary.end(), {file.section("Exact solution"), file.section("Physics")}); // For `exact`.
  timeline.boundary_state = state_of_sections(boundary);
  return std::make_shared<const Timeline<dim>>(std::move(timeline));
}

template Timeline<2> read_storage(const ParameterFile &, const Problem<2> &);
template Timeline<3> read_storage(const ParameterFile &, const Problem<3> &);
template std::shared_ptr<const Timeline<2>> complete_timeline(const ParameterFile &, const Mesh<2> &, double,
                                                              Timeline<2>);
template std::shared_ptr<const Timeline<3>> complete_timeline(const ParameterFile &, const Mesh<3> &, double,
                                                              Timeline<3>);
} // namespace dmlpg::internal
