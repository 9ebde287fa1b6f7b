#include "analysis/time/schedule.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
std::vector<Stop> stops_of(const Stepping &stepping, const TimeCourse &course)
{
  const auto count =
      std::size_t(stepping.step > 0 ? std::llround(stepping.end / stepping.step) : stepping.n_outputs);
  std::vector<Stop> even(count);
  for (std::size_t k = 0; k < count; ++k)
    even[k].time = stepping.end * (double(k + 1) / double(count));
  for (std::size_t output = 1; output <= stepping.n_outputs; ++output)
    even[(output * count - 1) / stepping.n_outputs].is_output = true;

  // A switch that is all but on one of these takes its place.
  const double near = 1e-9 * stepping.end;
  std::vector<Stop> stops;
  auto own = even.begin();
  for (const double time : course.switches())
  {
    for (; own->time < time - near; ++own)
      stops.push_back(*own);
    const bool is_on_own = own->time < time + near && own + 1 != even.end();
    stops.push_back({time, is_on_own && own->is_output, true});
    if (is_on_own && std::abs(own->time - time) < time_resolution / 2 * stepping.end)
      stops.back().time = own->time;
    own += is_on_own ? 1 : 0;
  }
  stops.insert(stops.end(), own, even.end());
  return stops;
}

std::string warning_of_missed_data(const double time)
{
  return fmt::format("A formula changes fast within the step from the time {:.6g}, which may miss that. "
                     "Shorten Time/Step, or remove it.",
                     time);
}

Schedule::Schedule(const Stepping &stepping, const TimeCourse &course, const Duty duty)
    : course(course),
      stops(stops_of(stepping, course)),
      is_fixed(stepping.step > 0),
      duty(duty),
      margin(time_resolution * stepping.end),
      shortest(20 * margin),
      longest(stepping.end / 19),
      tolerance(stepping.tolerance)
{
  heed_limits();
}

double Schedule::at(const std::uint64_t place) const
{
  return std::lerp(next == 0 ? 0 : stops[next - 1].time, stops[next].time,
                   std::ldexp(double(place), -int(finest_level)));
}

double Schedule::step() const
{
  return std::ldexp(stops[next].time - at(0), -int(level));
}

Stop Schedule::end() const
{
  return position + stride() == std::uint64_t(1) << finest_level ? stops[next]
                                                                 : Stop{at(position + stride())};
}

double Schedule::last_time() const
{
  const Stop stop = end();
  return stop.is_switch || stop.time == stops.back().time ? stop.time - margin : stop.time;
}

bool Schedule::shorten(const unsigned int n_halvings)
{
  const unsigned int before = level;
  while (!is_fixed && level < before + n_halvings && step() > 2 * shortest)
    ++level;
  return level > before;
}

bool Schedule::may_miss_data() const
{
  constexpr double most_changes = 4.5, most_sag = 0.05; // A ramp is four changes.
  return step() > most_changes * course.shortest_change(time(), time() + step()) ||
         (duty == Duty::sample && course.sag(first_time(), last_time()) > most_sag);
}

bool Schedule::is_too_long() const
{
  // Between two switches. A load that moves has no one peak that the course could tell.
  constexpr double fewest_samples = 8, fewest_of_moving = 64;
  if (step() >
      std::min(longest, (duty == Duty::glance ? 2 : 1) * course.shortest_change(time(), time() + step())))
    return true;
  if (duty != Duty::sample)
    return false;
  const std::vector<double> &switches = course.switches();
  const auto coming = std::ranges::upper_bound(switches, first_time());
  const double way = (coming == switches.end() ? stops.back().time : *coming) -
                     (coming == switches.begin() ? 0 : coming[-1]);
  return course.sag(first_time(), last_time()) > tolerance ||
         step() > 1.001 * way / (course.has_moving_data() ? fewest_of_moving : fewest_samples);
}

void Schedule::heed_limits()
{
  while (!is_fixed && is_too_long() && shorten(1))
  {
  }
}

void Schedule::advance(const unsigned int n_doublings)
{
  const double wanted = std::ldexp(step(), int(n_doublings));
  position += stride();
  if (position == std::uint64_t(1) << finest_level)
  {
    position = 0;
    level = 0;
    if (++next == stops.size())
      return;
    while (!starts_afresh() && step() > std::numbers::sqrt2 * wanted && shorten(1))
    {
    }
  }
  else
    for (unsigned int k = 0; k < n_doublings && level > 0 && position % (2 * stride()) == 0; ++k)
      --level;
  heed_limits();
}
} // namespace dmlpg::internal
