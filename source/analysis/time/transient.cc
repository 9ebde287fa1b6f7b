#include "analysis/time/transient.h"

#include "analysis/increments/solid_run.h"
#include "analysis/newton/conduction_frame.h"
#include "analysis/newton/unknown_frames.h"
#include "analysis/thermal_stress.h"
#include "analysis/time/equation_evolution.h"
#include "analysis/time/linear_evolution.h"
#include "analysis/time/stepper.h"
#include "base/clock.h"
#include "physics/equations/conduction.h"

namespace dmlpg::internal
{
namespace
{
/** Adds the seconds of some work to a sum. */
template <typename Work>
auto clocked(double &seconds, const Work &work)
{
  const auto start = Clock::now();
  auto result = work();
  seconds += seconds_since(start);
  return result;
}

/** What a Stepper drives, with the frames of its states. */
template <int dim>
struct RunInTime
{
  virtual ~RunInTime() = default;

  virtual Evolution &evolution() = 0;
  virtual Instant<dim> instant(const Stepper &stepper, bool is_end) = 0;
  virtual unsigned int iterations() const = 0;
  virtual std::vector<std::string> warnings() const { return {}; }
};

/** One problem with its operators. */
template <int dim>
struct LinearRun final : RunInTime<dim>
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
                                linear = std::make_unique<LinearEvolution<dim>>(*computation);
                              });
  }

  Evolution &evolution() override { return *linear; }
  unsigned int iterations() const override { return linear->iterations(); }
  std::vector<std::string> warnings() const override { return computation->method().warnings(); }

  Instant<dim> instant(const Stepper &stepper, const bool is_end) override
  {
    const Timeline<dim> &timeline = *computation->problem().timeline;
    Instant<dim> now{.frames = {linear->solution(stepper.motion())}};
    if (timeline.mass_damping == 0 && timeline.stiffness_damping == 0)
      now.phase = stepper.phase();
    if (linear->order() == 2)
      now.energy = linear->energy(stepper.motion());
    if (is_end)
      tell_of_round_off(linear->round_off(stepper.motion()), now.frames[0]);
    return now;
  }

  std::unique_ptr<Computation<dim>> computation;
  std::unique_ptr<LinearEvolution<dim>> linear;
};

/** A user's equations, or those of a conduction that depends on T. */
template <int dim>
struct EquationRun final : RunInTime<dim>
{
  EquationRun(const MethodChoice<dim> &method, const Problem<dim> &problem, const SolverSettings &settings,
              const StepTimer &timer, StepSeconds &seconds)
      : problem(problem)
  {
    seconds.setup +=
        timer("setting up",
              [&]
              {
                discrete = std::make_unique<DiscreteEquations<dim>>(
                    problem.equations ? problem.equations : conduction_equations(problem), method);
              });
    stages = std::make_unique<EquationEvolution<dim>>(*discrete, settings);
  }

  Evolution &evolution() override { return *stages; }
  unsigned int iterations() const override { return stages->n_iterations; }
  std::vector<std::string> warnings() const override
  {
    return problem.equations ? std::vector<std::string>() : discrete->method(0).warnings();
  }

  Instant<dim> instant(const Stepper &, const bool is_end) override
  {
    Newton<dim> &last = stages->newton.value();
    last.n_steps = stages->n_newton_steps;
    if (!problem.equations)
      return {.frames = {conduction_frame(problem, *discrete, last)}};
    return {.frames = frames_of_unknowns(problem, is_end ? solutions_of_blocks(*discrete, last)
                                                         : states_of_blocks(*discrete, last))};
  }

  const Problem<dim> &problem;
  std::unique_ptr<DiscreteEquations<dim>> discrete;
  std::unique_ptr<EquationEvolution<dim>> stages;
};

template <int dim>
std::unique_ptr<RunInTime<dim>>
start_run(const MethodChoice<dim> &method, const std::shared_ptr<const Problem<dim>> &problem,
          const SolverSettings &settings, const StepTimer &timer, StepSeconds &seconds)
{
  if (problem->equations || problem->nonlinear_heat)
    return std::make_unique<EquationRun<dim>>(method, *problem, settings, timer, seconds);
  return std::make_unique<LinearRun<dim>>(method, problem, settings, timer, seconds);
}

/** The temperature sets the steps, and the solid follows it at rest. */
template <int dim>
class ThermalStressRun final : public RunInTime<dim>
{
public:
  ThermalStressRun(const MethodChoice<dim> &method, const std::shared_ptr<const Problem<dim>> &problem,
                   const SolverSettings &settings, const StepTimer &timer, StepSeconds &seconds)
      : problem(*problem),
        seconds(seconds),
        heat(start_run(method, problem->conduction, settings, timer, seconds))
  {
    if (route_of(method, *problem) != SolidRoute::linear)
      seconds.setup +=
          timer("setting up", [&] { of_laws = std::make_unique<SolidRun<dim>>(problem, method, settings); });
    else
    {
      linear = std::make_unique<LinearRun<dim>>(method, problem, settings, timer, seconds);
      const NodalVector zeros = linear->computation->space().vector();
      motion = {zeros, zeros, zeros};
    }
  }

  Evolution &evolution() override { return heat->evolution(); }
  unsigned int iterations() const override
  {
    return heat->iterations() + (linear ? linear->iterations() : of_laws->n_iterations());
  }

  std::vector<std::string> warnings() const override
  {
    std::vector<std::string> all;
    for (const std::string &warning : heat->warnings())
      all.push_back("For the temperature: " + warning);
    if (linear)
      std::ranges::move(linear->warnings(), std::back_inserter(all));
    return all;
  }

  Instant<dim> instant(const Stepper &stepper, const bool is_end) override
  {
    const Solution<dim> temperature = heat->instant(stepper, is_end).frames.front();
    std::shared_ptr<const Problem<dim>> heated;
    problem.ranks.all_or_none([&] { heated = at_temperatures<dim>(problem, {temperature}); });
    Instant<dim> now =
        linear ? follow_linearly(heated, stepper, is_end) : follow_laws(heated, stepper, is_end);
    Solution<dim> &frame = now.frames.front();
    frame.round_off = std::max(frame.round_off, temperature.round_off);
    for (const std::string &warning : temperature.warnings)
      frame.warnings.push_back("For the temperature: " + warning);
    return now;
  }

private:
  Instant<dim> follow_linearly(const std::shared_ptr<const Problem<dim>> &heated, const Stepper &stepper,
                               const bool is_end)
  {
    LinearEvolution<dim> &solid = *linear->linear;
    const auto solve = [&]
    {
      problem.ranks.all_or_none([&] { solid.take_loads_of(heated); });
      return solid.solve({.time = stepper.data_time,
                          .tau = 1,
                          .values = motion.values,
                          .guess = linear->computation->space().vector()});
    };
    motion.values += clocked(seconds.solve, solve);
    Instant<dim> now{.frames = {solid.solution(motion)}};
    if (is_end)
      tell_of_round_off(solid.round_off(motion), now.frames[0]);
    return now;
  }

  Instant<dim> follow_laws(const std::shared_ptr<const Problem<dim>> &heated, const Stepper &stepper,
                           const bool is_end)
  {
    set_time(problem, stepper.data_time);
    const double from = std::exchange(reached, stepper.stop.time).value_or(stepper.stop.time);
    Instant<dim> now = of_laws->go_on(heated, from, stepper.stop.time, seconds.solve);
    if (is_end || !now.frames.front().stop.empty())
      of_laws->finish(now.frames.front());
    return now;
  }

  const Problem<dim> &problem;
  StepSeconds &seconds;
  std::unique_ptr<RunInTime<dim>> heat;
  std::unique_ptr<LinearRun<dim>> linear; // One of these two is the solid.
  std::unique_ptr<SolidRun<dim>> of_laws;
  Motion motion;
  std::optional<double> reached;
};

template <int dim>
void follow(RunInTime<dim> &run, const Problem<dim> &problem, Observer<dim> &observer,
            Findings<dim> &findings)
{
  const Timeline<dim> &timeline = *problem.timeline;
  StepSeconds &seconds = findings.seconds;
  Stepper stepper = clocked(
      seconds.solve,
      [&] { return Stepper(run.evolution(), timeline.stepping, timeline.course, bool(problem.conduction)); });
  for (bool has_stopped = false; !has_stopped && clocked(seconds.solve, [&] { return stepper.advance(); });)
  {
    const double solved_before = seconds.solve;
    findings.frames.clear();
    const bool is_end = stepper.stop.time == timeline.stepping.end;
    Instant<dim> instant = clocked(seconds.recover, [&] { return run.instant(stepper, is_end); });
    seconds.recover -= seconds.solve - solved_before;
    has_stopped = !instant.frames.front().stop.empty();
    if (!has_stopped)
      instant.time = stepper.stop.time;
    instant.is_output = stepper.stop.is_output || has_stopped;
    instant.time_error = stepper.error();
    if (is_end)
      instant.time_errors = stepper.errors_in_hindsight();
    findings.frames = instant.frames;
    observer.observe(std::move(instant));
  }
  findings.iterations = run.iterations();
  for (const std::vector<std::string> &warnings : {stepper.warnings(), run.warnings()})
    std::ranges::copy(warnings, std::back_inserter(findings.frames.front().warnings));
}

/** A solid of laws that follows its loads at rest. It has no error in time but that of its increments. */
template <int dim>
void follow_loads(SolidRun<dim> &run, const std::shared_ptr<const Problem<dim>> &problem,
                  Observer<dim> &observer, Findings<dim> &findings)
{
  const Timeline<dim> &timeline = *problem->timeline;
  const auto go_on = [&](const double from, const Stop &to, const double data_time)
  {
    set_time(*problem, data_time);
    Instant<dim> instant = run.go_on(problem, from, to.time, findings.seconds.solve);
    const bool has_stopped = !instant.frames.front().stop.empty();
    instant.is_output = to.is_output || has_stopped;
    findings.frames = instant.frames;
    observer.observe(std::move(instant));
    return !has_stopped;
  };
  const auto loading_at = [&](const double time)
  {
    set_time(*problem, time);
    return run.loading(*problem);
  };
  const auto jumps = [&](const Schedule &at)
  {
    return is_noticeable(weighted_sum(1, loading_at(at.first_time()), -1, run.present_loading()),
                         weighted_sum(1, loading_at(at.last_time()), 0.5, run.present_loading()),
                         problem->ranks);
  };

  std::optional<double> missed_at;
  for (Schedule schedule(timeline.stepping, timeline.course, Schedule::Duty::sample); !schedule.has_ended();
       schedule.advance(1))
  {
    if (timeline.stepping.step > 0 && schedule.may_miss_data() && !missed_at)
      missed_at = schedule.time();
    if (schedule.starts_afresh() && jumps(schedule) &&
        !go_on(schedule.first_time(), {schedule.first_time()}, schedule.first_time()))
      break;
    if (!go_on(schedule.time(), schedule.end(), schedule.last_time()))
      break;
  }
  findings.seconds.recover = run.seconds_of_fields;
  findings.iterations = run.n_iterations();
  run.finish(findings.frames.front());
  if (missed_at)
    findings.frames.front().warnings.push_back(warning_of_missed_data(*missed_at));
}
} // namespace

template <int dim>
Findings<dim> solve_in_time(const MethodChoice<dim> &method,
                            const std::shared_ptr<const Problem<dim>> &problem,
                            const SolverSettings &settings, const StepTimer &timer, Observer<dim> &observer)
{
  Findings<dim> findings;
  StepSeconds &seconds = findings.seconds;
  if (problem->conduction)
  {
    ThermalStressRun<dim> run(method, problem, settings, timer, seconds);
    follow(run, *problem, observer, findings);
  }
  else if (route_of(method, *problem) != SolidRoute::linear)
  {
    std::optional<SolidRun<dim>> run;
    seconds.setup = timer("setting up", [&] { run.emplace(problem, method, settings); });
    follow_loads(run.value(), problem, observer, findings);
  }
  else
    follow(*start_run(method, problem, settings, timer, seconds), *problem, observer, findings);
  seconds.solve = problem->ranks.max(seconds.solve);
  seconds.recover = problem->ranks.max(seconds.recover);
  return findings;
}

template Findings<2> solve_in_time(const MethodChoice<2> &, const std::shared_ptr<const Problem<2>> &,
                                   const SolverSettings &, const StepTimer &, Observer<2> &);
template Findings<3> solve_in_time(const MethodChoice<3> &, const std::shared_ptr<const Problem<3>> &,
                                   const SolverSettings &, const StepTimer &, Observer<3> &);
} // namespace dmlpg::internal
