#include "analysis/time/stepper.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** A variation or a change that is a smaller share of the whole counts as this one. A solid's strain may be
 * far smaller. */
constexpr double least_variation = 1e-4, least_deformation = 1e-6;

/** Of the largest value: what round-off alone gives an estimate. In a motion, so do the solves and the
 * resolution of the time. */
constexpr double noise_in_estimate = 1e-13, noise_in_motion = 1e-11;

/** Of the largest unknown, and of the size that the solution reaches later. */
constexpr double least_unknown = 1e-7, least_early_size = 1e-3;

/** Steps that are too long though none can be shorter. A shock takes a few. */
constexpr unsigned int most_forced_steps = 50;

/** In a first fixed step, relative to the solution. The next one is then damped too. */
constexpr double error_of_shock = 0.02;

/** Of fixed steps. */
constexpr double noticeable_time_error = 0.02;
} // namespace

Stepper::Stepper(Evolution &evolution, const Stepping &stepping, const TimeCourse &course,
                 const bool has_follower)
    : evolution(evolution),
      stepping(stepping),
      course(course),
      samples(has_follower || order == 0),
      schedule(stepping, course, samples ? Schedule::Duty::sample : Schedule::Duty::follow),
      first_values(evolution.initial(0)),
      first_extents(evolution.extents(first_values)),
      zeros(first_values)
{
  zeros = 0;
  now = {first_values, evolution.initial(1), zeros};
  carried = {zeros, zeros, zeros};
  if (estimates)
    include_in_scales(now.values);
  if (is_adaptive)
    look_ahead();
}

void Stepper::restart(const Schedule &at, Motion &motion)
{
  if (order != 2 || !at.starts_afresh())
    return;
  const double instant = 1e-5 * at.step();
  NodalVector prescribed = evolution.prescribed(at.first_time());
  NodalVector speeds = evolution.prescribed(at.first_time() + instant), jump = motion.values;
  speeds.sadd(1 / instant, -1 / instant, prescribed);
  prescribed.add(at.time() - at.first_time(), speeds);
  motion.values = evolution.with_supports(motion.values, prescribed);
  motion.rates = evolution.with_supports(motion.rates, speeds);

  const double size = std::max({motion.values.linfty_norm(), at.step() * motion.rates.linfty_norm(),
                                1e-3 * evolution.prescribed(at.last_time()).linfty_norm()});
  if (!torn_at && (jump -= motion.values).linfty_norm() > 1e-3 * size)
    torn_at = at.time();
}

const TimeScheme &Stepper::scheme_at(const Schedule &at) const
{
  return !at.starts_afresh() && !is_shocked ? tr_bdf2()
         : order == 2                       ? start_of_motion()
                                            : start_of_diffusion();
}

TakenStep Stepper::try_step(const Schedule &at, const Motion &start)
{
  if (order > 0)
    return take_step(scheme_at(at), start, order, at.time(), at.step(), at.last_time(),
                     [&](const Stage &stage) { return evolution.solve(stage); });
  TakenStep taken{start};
  taken.motion.values +=
      evolution.solve({.time = at.last_time(), .tau = 1, .values = start.values, .guess = zeros});
  return taken;
}

void Stepper::look_ahead()
{
  Stepping rough = stepping;
  rough.n_outputs = std::min(rough.n_outputs, 20U);
  Motion motion = now;
  try
  {
    for (Schedule ahead(rough, course, Schedule::Duty::glance); !ahead.has_ended(); ahead.advance(1))
    {
      restart(ahead, motion);
      motion = try_step(ahead, motion).motion;
      include_in_scales(motion.values, least_early_size);
    }
  }
  catch (const SolveError &)
  {
    // Shorter steps may get further. Until then, the size so far serves.
  }
  torn_at.reset();
}

void Stepper::include_in_scales(const NodalVector &values, const double share)
{
  const std::vector<Extent> own = evolution.extents(values),
                            changes = evolution.extents(NodalVector(values) -= first_values);
  scales.resize(own.size());
  for (std::size_t k = 0; k < own.size(); ++k)
  {
    // A swing from one side to the other counts as its amplitude.
    const auto change = [&](double Extent::*const part)
    { return share * std::min(changes[k].*part, std::max(own[k].*part, first_extents[k].*part)); };
    scales[k].varying =
        std::max({scales[k].varying, change(&Extent::varying), share * least_variation * own[k].varying});
    scales[k].whole = std::max({scales[k].whole, scales[k].varying, change(&Extent::whole)});
    scales[k].noise =
        std::max(scales[k].noise, (order == 2 ? noise_in_motion : share * noise_in_estimate) * own[k].whole);
  }
}

double Stepper::relative_size(const std::vector<Extent> &error) const
{
  const double floor = least_unknown * std::ranges::max(scales, {}, &Scale::whole).whole;
  double largest = 0;
  for (auto scale = scales.begin(); const Extent &extent : error)
  {
    if (const double whole = std::max(scale->whole, floor); whole > 0)
      largest = std::max(
          {largest, (extent.whole - scale->noise) / whole,
           (extent.varying - scale->noise) /
               std::max(scale->varying,
                        (evolution.is_motion_of_solid() ? least_deformation : least_variation) * whole)});
    ++scale;
  }
  return largest;
}

/**
 * Where errors fade, a local one of tolerance^(3/2) leaves about the tolerance. Where they add up, half the
 * tolerance is spent at that rate, and the rest evenly over the time.
 */
double Stepper::allowed_error() const
{
  const double tolerance = stepping.tolerance, usual = std::pow(tolerance, 1.5);
  const double budget = tolerance * (1 + schedule.time() / stepping.end) / 2;
  const bool is_lost = carried_size > 10 * tolerance; // As where the solution blows up.
  const double least = std::max(0.3 * tolerance * schedule.step() / stepping.end,
                                usual * (is_lost                      ? 0.3
                                         : evolution.is_dissipative() ? 0.03
                                                                      : 3e-4));
  return std::min(usual, std::max((budget - carried_size) / 10, least));
}

/** The cells cannot show a shock that has not yet passed their nodes. After a shorter step, the solution
 * would overshoot beside it. */
double Stepper::shortest_useful_step()
{
  if (order != 1 || !schedule.starts_afresh())
    return 0;
  NodalVector jump = evolution.with_supports(now.values, evolution.prescribed(schedule.first_time()));
  jump -= now.values;
  if (relative_size(jump) <= stepping.tolerance)
    return 0;

  // Its error fades as the square of its share of the time.
  constexpr double spreadings = 2;
  return std::min(spreadings * evolution.time_of_spreading(jump),
                  std::sqrt(stepping.tolerance) * (stepping.end - schedule.time()) / 2);
}

TakenStep Stepper::accepted_step(unsigned int &n_doublings)
{
  for (;;)
  {
    Motion start = now;
    restart(schedule, start);
    std::optional<TakenStep> taken;
    try
    {
      taken = try_step(schedule, start);
    }
    catch (const SolveError &)
    {
      if (order == 0 || !schedule.shorten(2))
        throw;
      continue;
    }
    if (estimates)
      include_in_scales(taken->motion.values);
    n_doublings = order == 0 ? 1 : 0;
    const double missed =
        estimates
            ? relative_size(evolution.missed_change(start.values, taken->motion.values, schedule.step()))
            : 0;
    if (is_adaptive && missed > stepping.tolerance && schedule.shorten(1))
      continue;
    if (missed > noticeable_time_error && !law_missed_at)
      law_missed_at = schedule.time();
    if (stepping.step > 0 && schedule.may_miss_data() && !data_missed_at)
      data_missed_at = schedule.time();
    if (!is_adaptive)
      return std::move(*taken);

    // Each halving gains so many powers of two.
    const double power = scheme_at(schedule).error_order;
    const double excess = relative_size(taken->error.values) / allowed_error();
    const double n_wanted =
        std::isfinite(excess) ? std::clamp(std::ceil(std::log2(excess) / power), 1., 6.) : 2;
    const double n_useful = excess <= 1 ? 0 : std::floor(std::log2(schedule.step() / shortest_useful_step()));
    if (!(excess <= 1) && schedule.shorten(std::clamp(n_useful, 0., n_wanted)))
      continue;
    if (!(excess <= 1) && n_useful > 0 && ++n_forced_steps > most_forced_steps)
      throw SolveError(
          "the steps have shrunk to nothing. The solution or its data may grow without bound there");

    // The error of a wave passes through zero, where a longer step would fail at once.
    recent_error = std::max(excess, schedule.starts_afresh() ? 0 : recent_error * (order == 2 ? 0.95 : 0.5));
    constexpr double gain_of_doubling = 8, safety = 0.7;
    for (double next = recent_error * gain_of_doubling; n_doublings < 2 && next < safety;
         next *= gain_of_doubling)
      ++n_doublings;
    return std::move(*taken);
  }
}

void Stepper::carry_error(const Motion &local)
{
  const auto solve = [&](const Stage &stage) { return evolution.solve_for_error(stage); };
  // In a diffusion, one stage lets it fade less than the step would, at a fraction of the cost.
  if (evolution.is_dissipative())
    carried.values +=
        solve({.tau = implicit_share * schedule.step(), .values = carried.values, .guess = zeros});
  else
    carried = take_step(start_of_motion(), carried, order, 0, schedule.step(), 0, solve).motion;

  // The supports have no error.
  carried.values += evolution.with_supports(local.values, zeros);
  if (order == 2)
    carried.rates += evolution.with_supports(local.rates, zeros);
  std::vector<Extent> extents = evolution.extents(carried.values);
  carried_size = relative_size(extents);
  for (std::size_t k = 0; k < extents.size() && order == 2 && !errors.empty(); ++k)
    extents[k] = {std::max(extents[k].whole, errors.back()[k].whole),
                  std::max(extents[k].varying, errors.back()[k].varying)};
  errors.push_back(std::move(extents));
}

/** A step damps what grows much faster than it, and the tolerance does not follow what has decayed. */
bool Stepper::may_miss_growth() const
{
  constexpr double most_growth_in_step = 2, decayed_share = 1e-3;
  if (!is_adaptive)
    return evolution.own_growth(now.values) * schedule.step() > most_growth_in_step;
  const double size = evolution.extents(now.values).front().whole;
  return size > 0 && size < decayed_share * first_extents.front().whole &&
         evolution.own_growth(now.values) * (stepping.end - schedule.time()) > -std::log(decayed_share);
}

bool Stepper::shows_shock(const TakenStep &taken) const
{
  const std::vector<Extent> local = evolution.extents(taken.error.values),
                            values = evolution.extents(taken.motion.values),
                            changes = evolution.extents(NodalVector(taken.motion.values) -= now.values);
  for (std::size_t k = 0; k < local.size(); ++k)
    if (local[k].whole > error_of_shock * std::max(changes[k].whole, values[k].varying))
      return true;
  return false;
}

void Stepper::sample_after_switch()
{
  stop = {data_time = schedule.first_time()};
  if (order == 0)
    now.values += evolution.solve({.time = data_time, .tau = 1, .values = now.values, .guess = zeros});
  else
    evolution.prescribed(data_time); // It sets the clock.
  if (estimates)
    errors.push_back(errors.empty() ? evolution.extents(zeros) : errors.back());
}

bool Stepper::advance()
{
  if (schedule.has_ended())
    return false;
  unsigned int n_doublings = 0;
  try
  {
    has_sampled = !has_sampled && samples && schedule.starts_afresh();
    if (has_sampled)
    {
      sample_after_switch();
      return true;
    }
    TakenStep taken = accepted_step(n_doublings);
    if (estimates)
      carry_error(taken.error);
    if (estimates && !growth_missed_at && may_miss_growth())
      growth_missed_at = schedule.time();
    if (estimates && order == 2)
      way += evolution.extents(now.values -= taken.motion.values).front().varying;
    is_shocked = order == 1 && !is_adaptive && schedule.starts_afresh() && shows_shock(taken);
    now = std::move(taken.motion);
  }
  catch (const SolveError &error)
  {
    throw SolveError(fmt::format("at the time {:.6g}: {}{}", schedule.time(), error.what(),
                                 std::string_view(error.what()).ends_with('.') ? "" : "."));
  }
  stop = schedule.end();
  data_time = schedule.last_time();
  const double step = schedule.step();
  schedule.advance(n_doublings);
  if (!schedule.has_ended())
    recent_error *= std::pow(schedule.step() / step, 3);
  return true;
}

std::optional<double> Stepper::error() const
{
  return errors.empty() ? std::nullopt : std::optional(relative_size(errors.back()));
}

std::vector<double> Stepper::errors_in_hindsight() const
{
  std::vector<double> sizes(errors.size());
  std::ranges::transform(errors, sizes.begin(),
                         [&](const std::vector<Extent> &error) { return relative_size(error); });
  return sizes;
}

double Stepper::phase() const
{
  return way > 0 ? std::numbers::pi / 2 * way /
                       std::max(scales.front().varying, least_variation * scales.front().whole)
                 : 0;
}

std::vector<std::string> Stepper::warnings() const
{
  std::vector<std::string> texts;
  const double left = error().value_or(0);
  if (left > (is_adaptive ? 3 * stepping.tolerance : noticeable_time_error))
    texts.push_back(fmt::format("The steps in time leave an error of {} of the largest change. {}",
                                left < 0.5 ? fmt::format("about {:.2g}%", 100 * left) : "half or more",
                                is_adaptive ? "Lower Time/Tolerance." : "Shorten Time/Step, or remove it."));
  if (data_missed_at)
    texts.push_back(warning_of_missed_data(*data_missed_at));
  if (law_missed_at)
    texts.push_back(fmt::format("The step from the time {:.6g} passes over a narrow peak of a term in its "
                                "unknown, such as a latent heat. Shorten Time/Step, or remove it.",
                                *law_missed_at));
  if (growth_missed_at)
    texts.push_back(fmt::format(
        "At the time {:.6g} a source makes its unknown grow by itself, and the steps may miss that "
        "altogether. Unless diffusion outweighs it, set a Time/Step that is short beside that growth.",
        *growth_missed_at));
  if (torn_at)
    texts.push_back(fmt::format(
        "At the time {:.6g} a support jumps away from the body. With inertia that takes an infinite energy, "
        "so the stress depends on the mesh. Let the support ramp up, or start the body where it is.",
        *torn_at));
  return texts;
}
} // namespace dmlpg::internal
