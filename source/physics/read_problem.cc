#include "physics/read_problem.h"

#include "physics/axisymmetry.h"
#include "physics/boundaries/free_motion.h"
#include "physics/boundaries/read_boundaries.h"
#include "physics/boundaries/selection.h"
#include "physics/conductor.h"
#include "physics/eigen_keys.h"
#include "physics/equations/read_equations.h"
#include "physics/joints/holding.h"
#include "physics/joints/joint_keys.h"
#include "physics/joints/read_joints.h"
#include "physics/keys.h"
#include "physics/laws/coefficient.h"
#include "physics/laws/elasticity.h"
#include "physics/laws/nonlinear_heat.h"
#include "physics/load_cases.h"
#include "physics/read_timeline.h"
#include "physics/solid_forms/read_solid_laws.h"
#include "physics/solid_forms/solid_laws.h"
#include "physics/volume_data.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** What the core takes for granted of a plugin's model. */
template <int dim>
void check_model(const Model<dim> &model, const Section &physics)
{
  const auto require = [&](const bool holds, const std::string &fault)
  {
    if (!holds)
      physics.fail("Model", fmt::format("the model \"{}\" {}.", physics.text("Model"), fault));
  };
  require(model.n_components() == 1 || model.n_components() == dim,
          fmt::format("has {} components, but in {}D a model has 1 or {}", model.n_components(), dim, dim));
  require(model.zero_energy_modes({}).size() == model.zero_energy_modes(Point<dim>::unit_vector(0)).size(),
          "gives a different number of zero-energy modes at different points");
  const Vocabulary words = model.vocabulary();
  require(std::set<std::string>{"", words.value, words.flux, words.intensity}.size() == 4,
          "needs three different words for its value, its flux and its intensity");
}

double read_thickness(const Section &physics, const unsigned int dim)
{
  const double thickness = physics.positive_number("Thickness");
  if (dim == 3 && thickness != 1)
    physics.fail("Thickness", "\"Thickness\" means nothing in 3D, where the geometry gives it. Remove it.");
  return thickness;
}

Location whole_file(const ParameterFile &file)
{
  return {file.section("").location().file};
}

std::string model_name(const Section &physics)
{
  return find_plugin(Model<2>::plugin_kind, physics.text("Model"), physics.location("Model")).name;
}

/** Those that the model has not read. */
template <int dim>
void refuse_other_keys(const ParameterFile &file, const std::string &model)
{
  // These count as read, so that one material serves steady problems too.
  for (const Section &material : file.sections("Material"))
    for (const char *key : {"Density", "Specific heat"})
      material.is_set(key);
  for (const Section &load : file.sections("Load"))
    load.is_set("Cases"); // It counts as read.
  for (const std::vector<Section> &sections : {{file.section("Physics"), file.section("Exact solution")},
                                               file.sections("Material"),
                                               file.sections("Boundary"),
                                               file.sections("Load")})
    for (const Section &section : sections)
      refuse_unread_keys(section, model, dim);
}

template <int dim>
void check_eigen_loads(const ParameterFile &file, Problem<dim> &problem)
{
  const EigenRequests &wanted = problem.wanted;
  if ((wanted.needs_stress() || !wanted.frequencies.empty()) && !problem.conduction && !has_loads(problem) &&
      file.sections("Bolt").empty())
    throw InputError(whole_file(file), fmt::format("{} needs a load, and this body has none. Add one.",
                                                   wanted.has_prestress    ? "\"Prestress\""
                                                   : wanted.needs_stress() ? "the section \"Buckling\""
                                                                           : "the section \"Harmonic\""));
  if (!wanted.frequencies.empty() && (problem.conduction || problem.has_initial_flux()))
    file.section("Harmonic")
        .fail("Frequencies", "in the section \"Harmonic\" all loads swing, so it does not work with a "
                             "temperature. Remove that.");
  if (wanted.needs_stress() && std::ranges::any_of(file.sections("Boundary"), [](const Section &boundary)
                                                   { return boundary.is_set("Pressure"); }))
    problem.warnings.emplace_back("In buckling and prestress a Pressure keeps its direction, while a fluid's "
                                  "turns with the surface. Under a fluid, a ring or a long tube buckles at "
                                  "only 3/4 of this factor, and its frequencies shift by up to 4/3 as much.");
  if (wanted.needs_stress() && std::ranges::any_of(file.sections("Boundary"), [](const Section &boundary)
                                                   { return boundary.is_set("Force point"); }))
    problem.warnings.emplace_back("In buckling and prestress a Force point only adds a fixed moment: its "
                                  "lever does not turn with the body. A force that pushes on a lever buckles "
                                  "the body far sooner. Model the lever as a stiff part of the body.");
}

/** Only the laws of solids and of heat give a joint its flux. */
void refuse_joints_of_model(const ParameterFile &file, const std::string &model)
{
  for (const std::string kind : {"Tie", "Contact", "Bolt"})
    for (const Section &joint : file.sections(kind))
      if (model != "elasticity" && model != "thermoelasticity" && (model != "heat" || kind != "Tie"))
        joint.fail(
            "", fmt::format("the section \"{}\" does not work with the model \"{}\". {}", kind, model,
                            model == "heat" ? "Take a Tie with a Conductance." : "Mesh the parts together."));
}

template <int dim>
void check_held(const ParameterFile &file, Problem<dim> &problem, const std::string &advice)
{
  Ties<dim> ties = ties_of_joints(problem, JointStage::closed);
  ties.advice = advice;
  if (problem.assembly && problem.assembly->find(Joint<dim>::Kind::contact))
    ties.advice += " A contact has no friction. Physics/Inertia relief = true lets a part stay free.";
  refuse_free_motion(problem, whole_file(file), ties);
}

/** Reads one problem from a file, step by step. */
template <int dim>
class ProblemReader
{
public:
  ProblemReader(const ParameterFile &file, Problem<dim> start, const double step_refinement)
      : file(file),
        step_refinement(step_refinement),
        physics(file.section("Physics")),
        problem(std::move(start))
  {
  }

  /** Reads the temperature's problem first, so that the materials can have its exact solution. */
  Problem<dim> read()
  {
    problem.thickness = read_thickness(physics, dim);
    read_axisymmetry(physics, problem);
    const std::vector<Expression> exact = problem.model->read_exact_solution(file.section("Exact solution"));
    if (!exact.empty() && exact.size() != problem.n_components())
      physics.fail("Model", fmt::format("the model read an exact solution with {} components, but it has {}.",
                                        exact.size(), problem.n_components()));
    problem.exact = exact_solution<dim>(exact);
    problem.exact_formulas = exact;
    if (dynamic_cast<const Thermoelasticity<dim> *>(problem.model.get()) != nullptr)
      read_conduction();

    read_materials();
    if (dynamic_cast<const Elasticity<dim> *>(problem.model.get()) != nullptr)
    {
      read_solid_laws(file, problem);
      read_masses();
    }
    std::optional<Timeline<dim>> timeline;
    if (file.clock())
      problem.stores = timeline.emplace(read_storage(file, problem)).order > 0;
    volume_loads.emplace(file, problem);
    std::vector<std::string> names;
    for (const Section &material : file.sections("Material"))
      names.push_back(material.name());
    keep_warnings(try_volume_data(names, problem));

    read_joints(file, problem);
    for (const Section &boundary : file.sections("Boundary"))
      add_boundary(boundary, problem);
    if (problem.n_components() == 1 &&
        (physics.equals("Model", "heat") || physics.equals("Model", "thermoelasticity")))
      read_nonlinear_heat(file, problem);
    if (problem.nonlinear_heat && problem.assembly)
      throw InputError(problem.nonlinear_heat->location,
                       fmt::format("radiation, or a conduction that depends on T, does not work with {}. "
                                   "Mesh the parts together, or take constant values.",
                                   problem.assembly->joints[0]->title()));
    if (timeline)
      problem.timeline = complete_timeline(file, *problem.mesh, step_refinement, std::move(*timeline));
    return std::move(problem);
  }

  /** After read(), for its problem once that is complete. */
  void add_load_cases(Problem<dim> &complete, const double value_at_rest = 0) const
  {
    read_load_cases(file, volume_loads.value(), value_at_rest, complete);
  }

private:
  /** A solid's are of locking, and so do not concern a method that takes the mixed form. */
  void keep_warnings(const std::vector<std::string> &of_materials)
  {
    if (!problem.solid_laws)
      return void(std::ranges::copy(of_materials, std::back_inserter(problem.warnings)));
    const auto laws = std::make_shared<SolidLaws<dim>>(*problem.solid_laws);
    std::ranges::copy(of_materials, std::back_inserter(laws->locking_warnings));
    problem.solid_laws = laws;
  }

  void read_conduction()
  {
    ProblemReader reader(file,
                         {problem.ranks, problem.mesh, create_plugin<Model<dim>, dim>("heat", physics, {})},
                         step_refinement);
    Problem<dim> heat = reader.read();
    check_held(file, heat, heat.model->support_advice());
    if (problem.exact && !heat.exact)
      file.section("Exact solution")
          .fail("Displacement", "the exact stress needs the exact \"Temperature\" too. Add it.");

    problem.reference_temperature =
        dynamic_cast<const Elasticity<dim> &>(*problem.model).reference_temperature;
    reader.add_load_cases(heat, problem.reference_temperature);
    problem.warnings = heat.warnings;
    problem.unresolved = heat.unresolved;
    problem.conduction = std::make_shared<const Problem<dim>>(std::move(heat));
  }

  void read_materials()
  {
    const std::vector<Section> sections = file.sections("Material");
    if (sections.empty())
      throw InputError(whole_file(file),
                       "the file has no material. Add a section such as \"subsection Material steel\".");
    problem.cell_materials = assign_materials(sections, *problem.mesh);

    for (const Section &section : sections)
    {
      std::shared_ptr<const Material<dim>> material = problem.model->read_material(section);
      if (!material)
        section.fail("", fmt::format("the model made no material of the section \"{}\".", section.name()));
      if (problem.conduction && problem.conduction->exact)
        material = as_solid(*material).heated_by([exact = problem.conduction->exact->value,
                                                  zero = problem.reference_temperature](const Point<dim> &x)
                                                 { return exact(x)[0] - zero; });
      if (const auto *conductor = dynamic_cast<const Conductor<dim> *>(material.get());
          conductor && problem.exact)
        material = conductor->at_temperature([exact = problem.exact->value](const Point<dim> &x)
                                             { return exact(x)[0]; });
      problem.materials.push_back(material);
    }
  }

  /** The mass is that of the body at its reference temperature. */
  void read_masses()
  {
    for (const Section &material : file.sections("Material"))
      if (material.is_set("Density") || problem.wanted.needs_mass())
        problem.densities.push_back(
            [density = read_coefficient<dim>(material, "Density"),
             zero = problem.reference_temperature](const Point<dim> &x) {
              return density.checked({x, zero}, "Density");
            });
    if (problem.densities.size() < problem.materials.size())
      problem.densities.clear();
  }

  const ParameterFile &file;
  double step_refinement;
  Section physics;
  Problem<dim> problem;
  std::optional<VolumeLoads<dim>> volume_loads;
};

} // namespace

template <int dim>
std::optional<ExactSolution<dim>> exact_solution(const std::vector<Expression> &components)
{
  if (components.empty())
    return std::nullopt;
  const auto gradient = [components](const Point<dim> &x)
  {
    Tensor<2, dim> result;
    for (unsigned int c = 0; c < components.size(); ++c)
      result[c] = components[c].gradient(x);
    return result;
  };
  return ExactSolution<dim>{vector_field<dim>(components), gradient};
}

template <int dim>
std::shared_ptr<const Model<dim>> read_model(const ParameterFile &file)
{
  const Section physics = file.section("Physics");
  const std::string name = model_name(physics);
  refuse_keys_of_other_models(file, name);
  std::shared_ptr<const Model<dim>> model =
      create_plugin<Model<dim>, dim>(name, physics, physics.location("Model"));
  check_model(*model, physics);
  return model;
}

template <int dim>
Problem<dim> read_problem(const ParameterFile &file, std::shared_ptr<const Mesh<dim>> mesh,
                          const Ranks &ranks, const double step_refinement)
{
  const Section physics = file.section("Physics");
  const std::string model = model_name(physics);
  Problem<dim> problem{ranks, std::move(mesh), read_model<dim>(file)};
  refuse_joints_of_model(file, model);
  start_reading_in_time(file);
  problem.wanted =
      read_eigen_requests(file, dynamic_cast<const Elasticity<dim> *>(problem.model.get()) != nullptr);
  if (model == "equations")
  {
    problem.thickness = read_thickness(physics, dim);
    read_equations(file, problem, step_refinement);
    refuse_other_keys<dim>(file, model);
    return problem;
  }
  for (const Section &unknown : file.sections("Unknown"))
    unknown.fail("", "an unknown of your own needs \"set Model = equations\" in the section \"Physics\".");

  ProblemReader<dim> reader(file, std::move(problem), step_refinement);
  problem = reader.read();
  if (dim == 3 && physics.is_set("Plane") &&
      dynamic_cast<const Elasticity<dim> *>(problem.model.get()) != nullptr)
    physics.fail("Plane",
                 fmt::format("\"Plane\" means nothing for the model \"{}\" in 3D. Remove it.", model));
  if (model == "heat" && physics.is_set("Plane") && !problem.mesh->is_axisymmetric())
    physics.fail(
        "Plane",
        "\"Plane\" means nothing here for the model \"heat\", unless it is axisymmetric. Remove it.");
  const std::vector<AssemblyKey> keys = assembly_keys(file);
  refuse_other_keys<dim>(file, model);

  problem.is_at_rest = problem.wanted.n_modes > 0 && !problem.conduction && !has_loads(problem) &&
                       file.sections("Bolt").empty();
  check_eigen_loads(file, problem);
  refuse_turning_supports(file);
  const std::string other_cure =
      problem.wanted.n_modes > 0                  ? " For the modes of the free body, remove its loads."
      : problem.timeline && model == "elasticity" ? " With Time/Inertia = true it may be free."
                                                  : "";
  if (!keys.empty())
  {
    refuse_analyses_of_assembly(file);
    problem.needs_joints = keys[0].what;
    problem.needs_joints_at = keys[0].section.location(keys[0].key);
    if (keys.back().key == "Inertia relief")
      relieve_by_inertia(physics, problem);
  }
  check_held(file, problem, problem.model->support_advice() + other_cure);
  reader.add_load_cases(problem);
  return problem;
}

bool asks_for_axisymmetry(const ParameterFile &file)
{
  return file.section("Physics").equals("Plane", "axisymmetric");
}

template std::optional<ExactSolution<2>> exact_solution(const std::vector<Expression> &);
template std::optional<ExactSolution<3>> exact_solution(const std::vector<Expression> &);
template std::shared_ptr<const Model<2>> read_model(const ParameterFile &);
template std::shared_ptr<const Model<3>> read_model(const ParameterFile &);
template Problem<2> read_problem(const ParameterFile &, std::shared_ptr<const Mesh<2>>, const Ranks &,
                                 double);
template Problem<3> read_problem(const ParameterFile &, std::shared_ptr<const Mesh<3>>, const Ranks &,
                                 double);
} // namespace dmlpg::internal
