#include "analysis/modes/buckling.h"
#include "analysis/modes/harmonic.h"
#include "analysis/modes/vibration.h"
#include "analysis/statics.h"
#include "analysis/time/linear_evolution.h"
#include "analysis/time/stepper.h"
#include "library/system_implementation.h"
#include "physics/keys.h"

#include <fmt/format.h>

namespace dmlpg
{
namespace
{
unsigned int checked_count(const unsigned int count)
{
  if (count < 1 || count > internal::max_modes)
    throw InputError(
        fmt::format("the count of modes is {}. It must be from 1 to {}.", count, internal::max_modes));
  return count;
}

template <int dim>
std::vector<std::string> logged_warnings(const internal::Computation<dim> &computation)
{
  std::vector<std::string> warnings = computation.method().warnings();
  std::ranges::copy(computation.found.warnings, std::back_inserter(warnings));
  for (const std::string &warning : warnings)
    internal::log::warning(warning);
  return warnings;
}

template <int dim>
void check_settings(const TimeSettings<dim> &settings, const bool is_solid)
{
  const auto require = [](const bool holds, const char *message)
  {
    if (!holds)
      throw InputError(message);
  };
  require(settings.end > 0 && std::isfinite(settings.end), "the end of the time must be positive.");
  require(settings.step == 0 ||
              (settings.step > 0 && settings.end / settings.step <= internal::most_time_steps),
          "the step must be zero, or positive and at least 1e-7 of the time.");
  require(settings.tolerance >= 1e-8 && settings.tolerance <= 0.1,
          "the tolerance in time must be from 1e-8 to 0.1.");
  require(is_solid || !settings.inertia, "inertia needs a displacement, but the element is scalar.");
  require(settings.mass_damping >= 0 && settings.stiffness_damping >= 0, "a damping must not be negative.");
  require(settings.inertia ||
              (settings.mass_damping == 0 && settings.stiffness_damping == 0 && !settings.initial_rate),
          "a damping or an initial rate needs inertia.");
  require(!is_solid || settings.inertia || !settings.initial_value, "an initial displacement needs inertia.");
}

template <int dim>
internal::Timeline<dim> make_timeline(const TimeSettings<dim> &settings,
                                      const internal::UserPhysics<dim> &physics,
                                      const internal::Problem<dim> &problem)
{
  const unsigned int n = problem.n_components();
  std::vector<double> switches = settings.switches;
  std::erase_if(switches, [&](const double time)
                { return !(time > 1e-9 * settings.end && time < (1 - 1e-9) * settings.end); });
  std::ranges::sort(switches);
  switches.erase(std::unique(switches.begin(), switches.end(),
                             [&](const double a, const double b) { return b - a < 1e-11 * settings.end; }),
                 switches.end());

  // Functions do not tell whether they have changed.
  const auto clock = std::make_shared<double>();
  const auto state = [clock, changes = bool(settings.set_time)] { return std::vector{changes ? *clock : 0}; };
  internal::Timeline<dim> timeline{
      .stepping = {.end = settings.end,
                   .step = settings.step > 0
                               ? settings.end / std::ceil(settings.end / settings.step * (1 - 1e-9))
                               : 0,
                   .tolerance = settings.tolerance},
      .course = internal::TimeCourse(switches),
      .set_clock =
          [clock, set_time = settings.set_time](const double time)
      {
        *clock = time;
        if (set_time)
          set_time(time);
      },
      .volume_state = state,
      .boundary_state = state,
      .order = n == 1             ? 1U
               : settings.inertia ? 2U
                                  : 0U,
      .capacities = problem.densities,
      .mass_damping = settings.mass_damping,
      .stiffness_damping = settings.stiffness_damping};
  for (auto &capacity : timeline.capacities)
    if (n == 1)
      capacity = [density = capacity, heat = physics.specific_heat](const Point<dim> &x)
      { return density(x) * heat(x); };
  if (settings.initial_value)
    timeline.initial_value = internal::checked_values(*settings.initial_value, n, "initial value");
  if (settings.initial_rate)
    timeline.initial_rate = internal::checked_values(*settings.initial_rate, n, "initial rate");
  return timeline;
}

template <int dim>
NodalVector values_at_supports(const internal::NodalSpace<dim> &space, const FunctionHandle<dim> &function)
{
  const unsigned int n = space.partition().n_components();
  const auto values = internal::checked_values(function, n, "value of the supports");
  std::vector<double> whole(space.partition().n_unknowns());
  for (const internal::NodeSupport<dim> &support : space.supports().nodes())
  {
    Tensor<1, dim> held = support.fixed * values(space.layout()->node(support.node));
    std::copy_n(&held[0], n, &whole[std::size_t(support.node) * n]);
  }
  return space.partition().owned_part(whole);
}
} // namespace

template <int dim>
std::unique_ptr<internal::Computation<dim>>
System<dim>::Implementation::solve_for(const internal::EigenRequests &wanted) const
{
  require_solid(wanted.n_buckling_factors > 0 ? "buckling" : "vibration");
  internal::UserPhysics<dim> loaded = physics;
  loaded.wanted = wanted;
  loaded.needs_density = wanted.needs_mass();
  std::unique_ptr<internal::Computation<dim>> fresh = compute(loaded);
  internal::Statics<dim>().run(*fresh);
  return fresh;
}

template <int dim>
Modes System<dim>::Implementation::find_modes(internal::Computation<dim> &vibrating) const
{
  internal::FreeVibration<dim>().run(vibrating);
  Modes found{.warnings = logged_warnings(vibrating)};
  for (const internal::Mode &mode : vibrating.found.modes)
  {
    found.frequencies.push_back(mode.value);
    found.n_rigid += mode.is_rigid ? 1 : 0;
    found.shapes.push_back(for_user(mode.shape));
    const auto [x, y, z] = mode.effective_masses;
    found.effective_masses.push_back(vibrating.problem().thickness * Point<3>(x, y, z));
  }
  return found;
}

template <int dim>
Modes System<dim>::modes(const unsigned int count) const
{
  implementation->require_solid("vibration");
  return implementation->find_modes(*implementation->compute(implementation->at_rest(checked_count(count))));
}

template <int dim>
Modes System<dim>::prestressed_modes(const unsigned int count) const
{
  return implementation->find_modes(
      *implementation->solve_for({.n_modes = checked_count(count), .has_prestress = true}));
}

template <int dim>
BucklingModes System<dim>::buckling(const unsigned int count) const
{
  const std::unique_ptr<internal::Computation<dim>> computation =
      implementation->solve_for({.n_buckling_factors = checked_count(count)});
  internal::Buckling<dim>().run(*computation);
  BucklingModes found{.warnings = logged_warnings(*computation)};
  for (const internal::Mode &mode : computation->frames.front().buckling_modes)
  {
    found.factors.push_back(mode.value);
    found.shapes.push_back(implementation->for_user(mode.shape));
  }
  return found;
}

template <int dim>
std::vector<HarmonicResponse> System<dim>::harmonic(const std::vector<double> &frequencies,
                                                    const double damping_ratio) const
{
  if (frequencies.empty() ||
      !std::ranges::all_of(frequencies, [](const double one) { return one >= 0 && std::isfinite(one); }) ||
      !(damping_ratio >= 0 && damping_ratio < 1))
    throw InputError(
        "a harmonic response needs frequencies of zero or more, and a damping ratio from 0 to below 1.");
  const std::unique_ptr<internal::Computation<dim>> computation =
      implementation->solve_for({.frequencies = frequencies, .damping_ratio = damping_ratio});
  if (computation->problem().has_initial_flux())
    throw InputError("in a harmonic response all loads swing, so it does not work with a temperature.");

  const auto whole = [&](const NodalVector &values)
  { return implementation->for_user(computation->nodes().partition().gather(values)); };
  std::vector<HarmonicResponse> responses;
  internal::respond_harmonically<dim>(
      *computation,
      [&](const internal::HarmonicMotion &motion) {
        responses.push_back({motion.frequency, whole(motion.real), whole(motion.imaginary)});
      });
  logged_warnings(*computation);
  return responses;
}

template <int dim>
void System<dim>::evolve(const TimeSettings<dim> &settings,
                         const std::function<void(const TimeStep &)> &observe)
{
  Implementation &state = *implementation;
  const bool is_solid = state.user.n_components == dim;
  check_settings(settings, is_solid);
  if (!is_solid && !state.physics.specific_heat && !state.physics.form)
    throw InputError("a scalar in time needs a capacity. Call set_density() and set_specific_heat().");

  internal::UserPhysics<dim> physics = state.physics;
  physics.stores = physics.needs_density = !is_solid || settings.inertia;
  const auto problem =
      std::make_shared<internal::Problem<dim>>(internal::make_user_problem(state.user, physics));
  problem->timeline =
      std::make_shared<const internal::Timeline<dim>>(make_timeline(settings, physics, *problem));
  internal::set_time(*problem, internal::last_instant(settings.end));
  const internal::MethodChoice<dim> method =
      internal::read_user_method(state.user, state.keys, settings.inertia);
  method.check(*problem);

  state.change();
  state.solved.reset();
  state.user_equations.reset();
  state.nonlinear.reset();
  state.warnings.clear();
  state.computation = std::make_unique<internal::Computation<dim>>(
      problem, method.make_method(), internal::SolverSettings{.stops_early = true});
  internal::Computation<dim> &computation = *state.computation;
  computation.assemble();
  internal::LinearEvolution<dim> evolution(computation);
  if (settings.support_values && computation.nodes().constraints().test_ties() != nullptr)
    throw InputError("\"support_values\" does not work with hanging or periodic nodes.");
  if (settings.support_values)
    evolution.prescribe = [&](double)
    { return values_at_supports(computation.nodes(), settings.support_values.value()); };

  const auto whole = [&](const NodalVector &values)
  { return state.for_user(computation.nodes().partition().gather(values)); };
  internal::Stepper stepper(evolution, problem->timeline->stepping, problem->timeline->course, false);
  state.is_current = true;
  while (stepper.advance())
  {
    const internal::Motion &motion = stepper.motion();
    state.solved = evolution.solution(motion);
    computation.frames = {{"", motion.values, 0, true}};
    observe({stepper.stop.time, whole(motion.values),
             evolution.order() > 0 ? whole(motion.rates) : dealii::Vector<double>(),
             stepper.error().value_or(0),
             settings.inertia ? problem->thickness * evolution.energy(motion) : 0});
  }
  for (const std::vector<std::string> &warnings : {problem->warnings, computation.method().warnings(),
                                                   state.solved.value().warnings, stepper.warnings()})
    state.warn(warnings);
}

template Modes System<2>::modes(unsigned int) const;
template Modes System<3>::modes(unsigned int) const;
template Modes System<2>::prestressed_modes(unsigned int) const;
template Modes System<3>::prestressed_modes(unsigned int) const;
template BucklingModes System<2>::buckling(unsigned int) const;
template BucklingModes System<3>::buckling(unsigned int) const;
template std::vector<HarmonicResponse> System<2>::harmonic(const std::vector<double> &, double) const;
template std::vector<HarmonicResponse> System<3>::harmonic(const std::vector<double> &, double) const;
template void System<2>::evolve(const TimeSettings<2> &, const std::function<void(const TimeStep &)> &);
template void System<3>::evolve(const TimeSettings<3> &, const std::function<void(const TimeStep &)> &);
} // namespace dmlpg
