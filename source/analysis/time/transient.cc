#include "analysis/time/transient.h"

#include "analysis/newton/unknown_frames.h"
#include "analysis/thermal_stress.h"
#include "analysis/time/equation_evolution.h"
#include "analysis/time/linear_evolution.h"
#include "analysis/time/stepper.h"

#include <chrono>

namespace dmlpg::internal
{
namespace
{
/** Adds the seconds of some work to a sum. */
template <typename Work>
auto clocked(double &seconds, const Work &work)
{
  const auto start = std::chrono::steady_clock::now();
  auto result = work();
  seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return result;
}

/** `state` gives the frames after each step, and may add to the seconds of the solve. */
template <int dim>
void follow(Evolution &evolution, const Problem<dim> &problem,
            const std::function<Instant<dim>(const Stepper &)> &state, Observer<dim> &observer,
            Findings<dim> &findings)
{
  const Timeline<dim> &timeline = *problem.timeline;
  StepSeconds &seconds = findings.seconds;
  Stepper stepper =
      clocked(seconds.solve, [&]
              { return Stepper(evolution, timeline.stepping, timeline.course, bool(problem.conduction)); });
  while (clocked(seconds.solve, [&] { return stepper.advance(); }))
  {
    const double solved_before = seconds.solve;
    findings.frames.clear();
    Instant<dim> instant = clocked(seconds.recover, [&] { return state(stepper); });
    seconds.recover -= seconds.solve - solved_before;
    instant.time = stepper.stop.time;
    instant.is_output = stepper.stop.is_output;
    instant.time_error = stepper.error();
    if (instant.time == timeline.stepping.end)
      instant.time_errors = stepper.errors_in_hindsight();
    findings.frames = instant.frames;
    observer.observe(std::move(instant));
  }
  seconds.solve = problem.ranks.max(seconds.solve);
  seconds.recover = problem.ranks.max(seconds.recover);
  std::ranges::move(stepper.warnings(), std::back_inserter(findings.frames.front().warnings));
}

/** One problem with its operators. */
template <int dim>
struct LinearRun
{
  LinearRun(const MethodChoice<dim> &method, const std::shared_ptr<const Problem<dim>> &problem,
            const SolverSettings &settings, const StepTimer &timer, StepSeconds &seconds)
  {
    set_time(*problem, last_instant(problem->timeline->stepping.end));
    seconds.setup +=
        timer("setting up", [&]
              { computation = std::make_unique<Computation<dim>>(problem, method.make_method(), settings); });
    seconds.assemble += timer("assembling",
                              [&]
                              {
                                computation->assemble();
                                evolution = std::make_unique<LinearEvolution<dim>>(*computation);
                              });
  }

  std::unique_ptr<Computation<dim>> computation;
  std::unique_ptr<LinearEvolution<dim>> evolution;
};

template <int dim>
void follow_linear(const MethodChoice<dim> &method, const std::shared_ptr<const Problem<dim>> &problem,
                   const SolverSettings &settings, const StepTimer &timer, Observer<dim> &observer,
                   Findings<dim> &findings)
{
  const LinearRun<dim> run(method, problem, settings, timer, findings.seconds);
  const auto state = [&](const Stepper &stepper)
  {
    Instant<dim> instant{.frames = {run.evolution->solution(stepper.motion())}};
    if (problem->timeline->mass_damping == 0 && problem->timeline->stiffness_damping == 0)
      instant.phase = stepper.phase();
    if (run.evolution->order() == 2)
      instant.energy = run.evolution->energy(stepper.motion());
    if (stepper.stop.time == problem->timeline->stepping.end)
      tell_of_round_off(run.evolution->round_off(stepper.motion()), instant.frames[0]);
    return instant;
  };
  follow<dim>(*run.evolution, *problem, state, observer, findings);
  findings.iterations = run.evolution->iterations();
  std::ranges::move(run.computation->method().warnings(),
                    std::back_inserter(findings.frames.front().warnings));
}

/** The temperature sets the steps, and the solid follows it at rest. */
template <int dim>
void follow_thermal_stress(const MethodChoice<dim> &method,
                           const std::shared_ptr<const Problem<dim>> &problem, const SolverSettings &settings,
                           const StepTimer &timer, Observer<dim> &observer, Findings<dim> &findings)
{
  const LinearRun<dim> heat(method, problem->conduction, settings, timer, findings.seconds),
      solid(method, problem, settings, timer, findings.seconds);
  const NodalVector zeros = solid.computation->space().vector();
  Motion motion{zeros, zeros, zeros};
  const auto state = [&](const Stepper &stepper)
  {
    const Solution<dim> temperature = heat.evolution->solution(stepper.motion());
    motion.values +=
        clocked(findings.seconds.solve,
                [&]
                {
                  problem->ranks.all_or_none(
                      [&] { solid.evolution->take_loads_of(at_temperatures<dim>(*problem, {temperature})); });
                  return solid.evolution->solve(
                      {.time = stepper.data_time, .tau = 1, .values = motion.values, .guess = zeros});
                });
    Instant<dim> instant{.frames = {solid.evolution->solution(motion)}};
    if (stepper.stop.time == problem->timeline->stepping.end)
      tell_of_round_off(
          std::max(solid.evolution->round_off(motion), heat.evolution->round_off(stepper.motion())),
          instant.frames[0]);
    for (const std::string &warning : temperature.warnings)
      instant.frames[0].warnings.push_back("For the temperature: " + warning);
    return instant;
  };
  follow<dim>(*heat.evolution, *problem, state, observer, findings);
  findings.iterations = heat.evolution->iterations() + solid.evolution->iterations();
  std::vector<std::string> &warnings = findings.frames.front().warnings;
  for (const std::string &warning : heat.computation->method().warnings())
    warnings.push_back("For the temperature: " + warning);
  std::ranges::move(solid.computation->method().warnings(), std::back_inserter(warnings));
}

template <int dim>
void follow_equations(const MethodChoice<dim> &method, const Problem<dim> &problem,
                      const SolverSettings &settings, const StepTimer &timer, Observer<dim> &observer,
                      Findings<dim> &findings)
{
  std::optional<DiscreteEquations<dim>> discrete;
  findings.seconds.setup = timer("setting up", [&] { discrete.emplace(problem.equations, method); });
  EquationEvolution<dim> evolution(discrete.value(), settings);
  const auto state = [&](const Stepper &stepper)
  {
    Newton<dim> &last = evolution.newton.value();
    last.n_steps = evolution.n_newton_steps;
    const bool is_end = stepper.stop.time == problem.timeline->stepping.end;
    return Instant<dim>{.frames = frames_of_unknowns(problem, is_end ? solutions_of_blocks(*discrete, last)
                                                                     : states_of_blocks(*discrete, last))};
  };
  follow<dim>(evolution, problem, state, observer, findings);
  findings.iterations = evolution.n_iterations;
}
} // namespace

template <int dim>
Findings<dim> solve_in_time(const MethodChoice<dim> &method,
                            const std::shared_ptr<const Problem<dim>> &problem,
                            const SolverSettings &settings, const StepTimer &timer, Observer<dim> &observer)
{
  Findings<dim> findings;
  if (problem->equations)
    follow_equations(method, *problem, settings, timer, observer, findings);
  else
    (problem->conduction ? follow_thermal_stress<dim> : follow_linear<dim>)(method, problem, settings, timer,
                                                                            observer, findings);
  return findings;
}

template Findings<2> solve_in_time(const MethodChoice<2> &, const std::shared_ptr<const Problem<2>> &,
                                   const SolverSettings &, const StepTimer &, Observer<2> &);
template Findings<3> solve_in_time(const MethodChoice<3> &, const std::shared_ptr<const Problem<3>> &,
                                   const SolverSettings &, const StepTimer &, Observer<3> &);
} // namespace dmlpg::internal
