#include "analysis/analyses.h"

#include "analysis/computation.h"
#include "analysis/diagnostics.h"
#include "analysis/increments/solid_run.h"
#include "analysis/joints/inertia_relief.h"
#include "analysis/joints/settled_statics.h"
#include "analysis/modes/buckling.h"
#include "analysis/modes/harmonic.h"
#include "analysis/modes/vibration.h"
#include "analysis/newton/conduction_frame.h"
#include "analysis/newton/unknown_frames.h"
#include "analysis/self_solving.h"
#include "analysis/statics.h"
#include "analysis/thermal_stress.h"
#include "analysis/time/transient.h"
#include "base/log.h"
#include "physics/equations/conduction.h"
#include "physics/joints/joint.h"
#include "physics/laws/nonlinear_heat.h"
#include "solver/round_off.h"

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
template <int dim>
void run_plugin(const Analysis<dim> &plugin, Computation<dim> &computation)
{
  try
  {
    plugin.run(computation);
  }
  catch (const SolveError &error)
  {
    throw SolveError(fmt::format("the statics were solved, but a plugin's analysis failed. Each operator "
                                 "that it inverts must be positive definite. The cause: {}",
                                 error.what()));
  }
}

/** The longest vector that any node has in the course of a cycle: half the long axis of its ellipse. */
template <int dim>
double largest_amplitude(const std::vector<double> &real, const std::vector<double> &imaginary)
{
  double largest = 0;
  for (std::size_t i = 0; i < real.size(); i += dim)
  {
    double mean = 0;
    std::complex<double> swing;
    for (std::size_t k = i; k < i + dim; ++k)
    {
      const std::complex<double> value(real[k], imaginary[k]);
      mean += std::norm(value);
      swing += value * value;
    }
    largest = std::max(largest, std::sqrt((mean + std::abs(swing)) / 2));
  }
  return largest;
}

template <int dim>
Response<dim> response_of(const Computation<dim> &computation, const HarmonicMotion &motion)
{
  const auto at_nodes = [&](const NodalVector &values)
  { return computation.method().values_at_nodes(computation.space(), values); };
  return {motion.frequency, motion.sensitivity,
          computation.field_of(computation.shared_problem(), motion.real),
          computation.field_of(computation.shared_problem(), motion.imaginary),
          largest_amplitude<dim>(at_nodes(motion.real), at_nodes(motion.imaginary))};
}

/** Of the first load case. */
template <int dim>
std::shared_ptr<const Diagnostics> diagnose_statics(Computation<dim> &computation)
{
  const Operator &stiffness = computation.stiffness();
  const RightHandSide &side = computation.cases().front().right_hand_side;
  const CoupledSpace space(
      computation.nodes().partition(),
      {{computation.nodes().constraints(), side.prescribed,
        computation.stiffness_inverse().collocates() ? std::optional(stiffness) : std::nullopt}});
  return diagnose({&space, {{stiffness}}, {side.loads}}, computation.frames.front().values,
                  computation.nodes(), computation.method());
}
} // namespace

void declare_analyses(dealii::ParameterHandler &parameters)
{
  parameters.declare_entry(
      "Analyses", "", dealii::Patterns::List(dealii::Patterns::Anything()),
      "Names of plugins' analyses, separated by commas. They run after the statics and the modes.");
  for (const PluginEntry &plugin : registered_plugins(Analysis<2>::plugin_kind))
    plugin.declare_parameters(parameters);
}

template <int dim>
Analyses<dim>::Analyses(const ParameterFile &file, StepTimer timer)
    : settings(read_solver_settings(file.section("Solver"))),
      timer(std::move(timer)),
      wants_diagnostics(file.section("Postprocess").flag("Diagnostics")),
      chosen_at(file.section("Study").location("Analyses"))
{
  if (const Section study = file.section("Study"); study.is_set("Analyses"))
    for (const std::string &name : study.list("Analyses"))
      plugins.push_back(create_plugin<Analysis<dim>, dim>(name, study, chosen_at));
}

template <int dim>
void Analyses<dim>::check(const MethodChoice<dim> &method, const Problem<dim> &problem) const
{
  if (problem.timeline && (!plugins.empty() || wants_diagnostics))
    throw InputError(chosen_at, fmt::format("\"{}\" does not work with the section \"Time\". Remove it.",
                                            plugins.empty() ? "Diagnostics" : "Analyses"));
  if (problem.equations && !plugins.empty())
    throw InputError(chosen_at, "\"Analyses\" does not work with \"Model = equations\". Remove it.");
  if (problem.equations)
    return check_equations(method, problem);
  method.check(problem);
  route_of(method, problem);
  if (const Problem<dim> &heat = problem.conduction ? *problem.conduction : problem; heat.nonlinear_heat)
  {
    const std::string what = "radiation, or a conduction that depends on T,";
    if (!method.make_method)
      throw InputError(heat.nonlinear_heat->location,
                       fmt::format("{} does not work with the discretization \"{}\", which gives no "
                                   "operators. Set Type = fem or dmlpg.",
                                   what, method.description));
    if (!problem.conduction && (!plugins.empty() || wants_diagnostics))
      throw InputError(heat.nonlinear_heat->location,
                       fmt::format("{} does not work with \"{}\". Remove one of them.", what,
                                   plugins.empty() ? "Diagnostics" : "Analyses"));
  }
  if (problem.wanted.n_modes > 0 && !problem.is_at_rest && !problem.wanted.has_prestress &&
      problem.wanted.frequencies.empty())
    log::notice(
        "the modes are those of the unloaded body. Its loads would stiffen it where they pull and soften "
        "it where they press, and the frequencies leave that out. In a thin or slender part, it can "
        "change them greatly. Modes/Prestress = true takes it in.");
  if (!plugins.empty() && !method.make_method)
    throw InputError(chosen_at,
                     fmt::format("\"Analyses\" does not work with the discretization \"{}\", which gives no "
                                 "operators. Set Type = fem or dmlpg, or derive the plugin from Method.",
                                 method.description));
}

template <int dim>
Findings<dim> Analyses<dim>::run(const MethodChoice<dim> &method,
                                 const std::shared_ptr<const Problem<dim>> &problem, Observer<dim> &observer,
                                 const FirstGuess<dim> &guess) const
{
  Findings<dim> findings = solve(method, problem, observer, guess);
  if (problem->solid_laws && route_of(method, *problem) != SolidRoute::mixed)
    std::ranges::copy(problem->solid_laws->locking_warnings,
                      std::back_inserter(findings.frames.front().warnings));
  return findings;
}

template <int dim>
Findings<dim> Analyses<dim>::solve(const MethodChoice<dim> &method,
                                   std::shared_ptr<const Problem<dim>> problem, Observer<dim> &observer,
                                   const FirstGuess<dim> &guess) const
{
  if (problem->timeline)
    return solve_in_time(method, problem, settings, timer, observer);
  if (problem->equations)
    return solve_equations(method, *problem, observer, guess);
  if (!problem->conduction)
    return compute(method, problem, &observer, guess);

  Findings<dim> heat = compute(method, problem->conduction, nullptr, {});
  const double heating =
      timer("heating",
            [&] { problem->ranks.all_or_none([&] { problem = at_temperatures(*problem, heat.frames); }); });
  for (Solution<dim> &frame : heat.frames)
    frame.field.reset();

  Findings<dim> stress = compute(method, problem, &observer, guess);
  for (std::size_t k = 0; k < heat.frames.size(); ++k)
  {
    // A combination's temperature counts the reference for each case, so its own balance says nothing.
    if (!problem->cases.empty() && !problem->cases[k].factors.empty())
      continue;
    for (const std::string &warning : heat.frames[k].warnings)
      stress.frames[k].warnings.push_back("For the temperature: " + warning);
    stress.frames[k].heat_through_joints = heat.frames[k].joints;
    stress.frames[k].round_off = std::max(stress.frames[k].round_off, heat.frames[k].round_off);
  }
  stress.iterations += heat.iterations;
  stress.seconds.setup += heat.seconds.setup;
  stress.seconds.assemble += heat.seconds.assemble;
  stress.seconds.solve += heat.seconds.solve + heat.seconds.recover + heating;
  return stress;
}

template <int dim>
Findings<dim> Analyses<dim>::solve_equations(const MethodChoice<dim> &method, const Problem<dim> &problem,
                                             Observer<dim> &observer, const FirstGuess<dim> &guess) const
{
  Findings<dim> findings;
  if (problem.equations->is_plain)
    findings = compute(method, problem.equations->blocks[0].problem, &observer, guess);
  else
  {
    std::optional<DiscreteEquations<dim>> discrete;
    std::optional<Newton<dim>> newton;
    findings.seconds.setup = timer("setting up", [&] { discrete.emplace(problem.equations, method); });
    findings.seconds.assemble =
        timer("assembling", [&] { newton.emplace(*discrete, settings, discrete->initial_values()); });
    findings.seconds.solve = timer("solving", [&] { newton->run(); });
    findings.iterations = newton->n_iterations;
    findings.seconds.recover =
        timer("recovering the field", [&] { findings.frames = solutions_of_blocks(*discrete, *newton); });
    if (wants_diagnostics)
      findings.frames[0].diagnostics =
          diagnose(newton->linear.matrix, newton->values, discrete->nodes(0), discrete->method(0));
  }
  findings.frames = frames_of_unknowns(problem, findings.frames);
  return findings;
}

template <int dim>
Findings<dim> Analyses<dim>::solve_conduction(const MethodChoice<dim> &method,
                                              const std::shared_ptr<const Problem<dim>> &problem) const
{
  Findings<dim> findings;
  for (const ProblemCase<dim> &load_case : cases_of(problem))
  {
    std::optional<DiscreteEquations<dim>> discrete;
    std::optional<Newton<dim>> newton;
    findings.seconds.setup +=
        timer("setting up", [&] { discrete.emplace(conduction_equations(*load_case.problem), method); });
    findings.seconds.solve +=
        timer("solving", [&] { newton.emplace(*discrete, settings, discrete->initial_values()).run(); });
    findings.iterations += newton.value().n_iterations;
    findings.seconds.recover +=
        timer("recovering the field",
              [&] { findings.frames.push_back(conduction_frame(*load_case.problem, *discrete, *newton)); });
    findings.frames.back().name = load_case.name;
    std::ranges::move(discrete.value().method(0).warnings(),
                      std::back_inserter(findings.frames.back().warnings));
  }
  return findings;
}

template <int dim>
Findings<dim> Analyses<dim>::solve_solid(const MethodChoice<dim> &method,
                                         const std::shared_ptr<const Problem<dim>> &problem,
                                         Observer<dim> &observer) const
{
  Findings<dim> findings;
  std::optional<SolidRun<dim>> run;
  findings.seconds.setup = timer("setting up", [&] { run.emplace(problem, method, settings); });

  double observing = 0;
  const std::function<void(Solution<dim>)> show = [&](Solution<dim> state)
  {
    observing +=
        timer("post-processing",
              [&] { observer.observe(Instant<dim>{.time = state.load_share.value(), .frames = {state}}); });
  };
  const auto solve_cases = [&]
  {
    for (const ProblemCase<dim> &load_case : cases_of(problem))
    {
      if (!load_case.name.empty() && !problem->solid_laws->is_linear())
        log::progress(fmt::format("  Load case {}", load_case.name));
      findings.frames.push_back(run->load(
          load_case.problem, findings.frames.empty() && observer.follows_increments() ? show : nullptr));
      findings.frames.back().name = load_case.name;
    }
  };
  findings.seconds.solve = timer("solving", solve_cases);
  findings.seconds.recover = problem->ranks.max(run.value().seconds_of_fields);
  findings.seconds.solve -= observing + findings.seconds.recover;
  findings.iterations = run->n_iterations();
  run->finish(findings.frames.front());
  return findings;
}

template <int dim>
Findings<dim> Analyses<dim>::compute(const MethodChoice<dim> &method,
                                     const std::shared_ptr<const Problem<dim>> &problem,
                                     Observer<dim> *observer, const FirstGuess<dim> &guess) const
{
  if (problem->nonlinear_heat)
    return solve_conduction(method, problem);
  if (observer != nullptr && route_of(method, *problem) != SolidRoute::linear)
    return solve_solid(method, problem, *observer);

  const bool is_last = observer != nullptr;
  if (!method.make_method && wants_diagnostics)
    log::notice(fmt::format("the discretization \"{}\" gives no operators, so it has no diagnostics.",
                            method.description));
  if (!method.make_method)
    return let_plugin_solve(method, problem, settings, timer);

  Findings<dim> findings;
  std::optional<Computation<dim>> computation;
  findings.seconds.setup =
      timer("setting up", [&] { computation.emplace(problem, method.make_method(), settings); });
  findings.seconds.assemble = timer("assembling", [&] { computation->assemble(); });

  computation->first_guess = guess;
  double observing = 0;
  const auto solve = [&]
  {
    if (problem->assembly && problem->assembly->needs_settling())
      SettledStatics<dim>().run(*computation);
    else
      Statics<dim>().run(*computation);
    if (const InertiaRelief<dim> *relief = computation->relief())
      for (typename Computation<dim>::Frame &frame : computation->frames)
        relief->centre(frame.values);
    if (problem->wanted.n_buckling_factors > 0)
      Buckling<dim>().run(*computation);
    if (problem->wanted.n_modes > 0)
      FreeVibration<dim>().run(*computation);
    if (!problem->wanted.frequencies.empty())
      respond_harmonically<dim>(*computation,
                                [&](const HarmonicMotion &motion) {
                                  observing +=
                                      timer("post-processing",
                                            [&] { observer->observe(response_of(*computation, motion)); });
                                });
    for (const auto &plugin : plugins)
      if (is_last)
        run_plugin(*plugin, *computation);
  };
  findings.seconds.solve = timer("solving", solve);
  findings.seconds.solve -= observing;
  findings.iterations = computation->iterations;

  const auto recover = [&]
  {
    // Only the cubes and balls need the solver again, and its memory is better used for the fields.
    if (!computation->stiffness().parts().collocation_weights)
      computation->stiffness_inverse().elements().forget();
    for (const typename Computation<dim>::Frame &frame : computation->frames)
      findings.frames.push_back(computation->recover(frame));
  };
  findings.seconds.recover = observing + timer("recovering the field", recover);

  Solution<dim> &first = findings.frames.front();
  if (wants_diagnostics && is_last)
    first.diagnostics = diagnose_statics(*computation);
  first.modes = std::move(computation->found.modes);
  first.watched_modes = std::move(computation->found.watched_modes);
  first.quantities = std::move(computation->found.quantities);
  // Where round-off has upset the method, a finer mesh would make it worse.
  std::vector<std::string> of_method = computation->method().warnings();
  if (first.round_off > dominant_round_off)
    std::erase_if(of_method, [](const std::string &warning)
                  { return warning.find("use a finer") != std::string::npos; });
  for (const std::vector<std::string> &warnings : {computation->found.warnings, of_method})
    first.warnings.insert(first.warnings.begin(), warnings.begin(), warnings.end());
  return findings;
}

template class Analyses<2>;
template class Analyses<3>;
} // namespace dmlpg::internal
