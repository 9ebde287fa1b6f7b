#include "parameters/time_course.h"

#include "base/text.h"
#include "parameters/time_parts.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <queue>

namespace dmlpg::internal
{
namespace
{
using StepKind = FormulaStep::Operation;

constexpr std::size_t most_tried_intervals = 4'000'000;
constexpr double largest_share_of_change = 1. / 3;

/** Of the whole time. A pole would be followed without end. */
constexpr double shortest_followed = 1e-9;

/** The parts of formulas that are constant between their switches, and the others that are not linear in the
 * time. */
class SignalCollector
{
public:
  /** With a place, it takes the formula there. */
  void add(const TimedFormula &formula, const std::optional<Formula::Arguments> &place)
  {
    const std::vector<Dependence> dependences = dependences_of(formula.steps);
    std::vector<FormulaBuilder::Value> values;
    for (FormulaStep step : formula.steps)
    {
      const Dependence &depends_on = dependences[values.size()];
      const bool is_scaling = (step.operation == StepKind::multiply && !dependences[step.operands[0]].time) ||
                              ((step.operation == StepKind::multiply || step.operation == StepKind::divide) &&
                               !dependences[step.operands[1]].time);
      for (auto &operand : std::span(step.operands).first(step.n_operands()))
      {
        if (const Dependence &part = dependences[operand];
            part.time && !part.symbol && (depends_on.symbol || part.space != depends_on.space))
          wholes.emplace(values[operand], formula.text);
        operand = values[operand];
      }
      if (step.operation == StepKind::time)
        values.push_back(builder.variable(Signal::time_variable));
      else if (step.operation == StepKind::variable &&
               !depends_on.symbol) // All parts of the normal have one range.
        values.push_back(place ? builder.constant((*place)[step.which])
                               : builder.variable(std::min<unsigned int>(step.which, 3)));
      else
        values.push_back(builder.add(step));
      if (depends_on.time && !depends_on.symbol && !is_scaling && (place || depends_on.space))
        classify(values.back(), formula.text, !place);
    }
    if (!dependences.back().symbol)
      wholes.emplace(values.back(), formula.text);
  }

  Formula formula(const FormulaBuilder::Value value) const { return builder.formula(value); }

  std::map<FormulaBuilder::Value, std::string> stepped, smooth; // Each with its formula's text.

  /** The formulas themselves, and their largest parts without the unknowns or without the place. */
  std::map<FormulaBuilder::Value, std::string> wholes;

private:
  /** A Signal follows the highest value in the box, so the lowest takes another. */
  void classify(const FormulaBuilder::Value value, const std::string &text, const bool is_in_box)
  {
    const auto keep = [&](auto &signals, const FormulaBuilder::Value signal)
    {
      signals.emplace(signal, text);
      if (is_in_box)
        signals.emplace(builder.apply(StepKind::negate, signal), text);
    };
    const FormulaStep step = builder[value];
    const StepKind kind = step.operation;
    const ElementaryFunction *function =
        kind == StepKind::function ? &elementary_functions()[step.which] : nullptr;
    if (step.n_operands() == 0 || kind == StepKind::negate || kind == StepKind::add ||
        kind == StepKind::subtract)
      return;
    if ((kind >= StepKind::less && kind <= StepKind::equal) ||
        (function != nullptr && function->course == ElementaryFunction::Course::stepped))
      return keep(stepped, value);

    if (kind == StepKind::minimum || kind == StepKind::maximum)
      keep(stepped, builder.apply(StepKind::less, step.operands[0], step.operands[1]));
    if (function != nullptr && function->name == "abs" && !is_in_box)
      keep(stepped, builder.apply(StepKind::less, step.operands[0], builder.constant(0)));
    if (!is_in_box || function != nullptr || kind == StepKind::divide)
      keep(smooth, value);
  }

  FormulaBuilder builder;
};

[[noreturn]] void refuse_restless(const std::string &text)
{
  throw InputError(fmt::format("{} switches or swings too often before the End for steps to follow it. Check "
                               "its units, or shorten the time.",
                               quote(text)));
}

/** By bisection. An interval whose range is one number has none. */
void append_switches(const Signal &signal, const std::string &text, const double end,
                     std::vector<double> &times)
{
  // Where both sides of a comparison are equal for a while, no range excludes a switch. Samples then decide.
  constexpr std::size_t most_fruitless = 20'000;
  constexpr double sampled_share = 1e-4;

  std::vector<Interval> open{{time_resolution * end, (1 - time_resolution) * end}};
  for (std::size_t n_tried = 0, n_fruitless = 0; !open.empty(); ++n_tried, ++n_fruitless)
  {
    if (n_tried > most_tried_intervals)
      refuse_restless(text);
    const Interval now = open.back();
    open.pop_back();
    const double jump = std::abs(signal.at(now.high) - signal.at(now.low)), middle = (now.low + now.high) / 2;
    if (now.width() < time_resolution / 10 * end)
    {
      if (jump > 0)
      {
        times.push_back(middle);
        n_fruitless = 0;
      }
    }
    else if (jump > 0 || (signal.over(now).width() > 0 &&
                          (n_fruitless < most_fruitless || now.width() > sampled_share * end)))
      open.insert(open.end(), {{middle, now.high}, {now.low, middle}});
  }
}

/** Whether the integral over these times, which no step enters, is notable beside the values around them. */
bool hides_pulse(const Signal &signal, const Interval &times, const double end)
{
  constexpr double notable_share = 1e-4;
  constexpr std::size_t most_tried = 400;
  const double around = std::max(times.low > 0 ? std::abs(signal.at(times.low)) : 0,
                                 std::abs(signal.at(times.high))),
               notable = notable_share * around * end, narrowest = std::max(1e-20 * end, 1e-14 * times.low);
  std::vector<Interval> open{times};
  for (std::size_t n_tried = 0; n_tried < most_tried && !open.empty(); ++n_tried)
  {
    const Interval now = open.back(), range = signal.over(now);
    open.pop_back();
    if (now.width() < narrowest || std::max(-range.low, range.high) * now.width() <= notable)
      continue;
    const auto at = [&](const double share)
    { return std::abs(signal.at(std::lerp(now.low, now.high, share))); };
    if (const double integral = std::min(at(0.25), at(0.75)) * now.width() / 2;
        std::isfinite(integral) && integral > notable)
      return true;
    const double middle = (now.low + now.high) / 2;
    open.insert(open.end(), {{now.low, middle}, {middle, now.high}});
  }
  return false;
}
} // namespace

bool Signal::varies_in_space() const
{
  return formula.uses(0) || formula.uses(1) || formula.uses(2) || formula.uses(3);
}

double Signal::at(const double time) const
{
  Formula::Arguments arguments{};
  arguments[time_variable] = time;
  Formula::Box instant = box;
  instant[time_variable] = {time, time};
  return varies_in_space() ? formula.range(instant).high : formula.value(arguments);
}

Interval Signal::over(const Interval &times) const
{
  Formula::Box whole = box;
  whole[time_variable] = times;
  const Interval range = formula.range(whole);
  return varies_in_space() ? Interval{std::min(at(times.low), at(times.high)), range.high} : range;
}

TimeCourse::TimeCourse(std::vector<double> switches) : switch_times(std::move(switches))
{
  std::ranges::sort(switch_times);
}

TimeCourse::TimeCourse(const std::vector<TimedFormula> &formulas, const double end,
                       const std::array<Interval, 3> &body)
{
  // The range over the box shows when something enters it, and a place within it shows a wave that fills it.
  constexpr std::array shares{0.47, 0.53, 0.44};
  Formula::Box box{body[0], body[1], body[2], Interval{-1, 1}};
  Formula::Arguments place{0, 0, 0, 0.6, 0.64, 0.48};
  for (unsigned int i = 0; i < body.size(); ++i)
    place[i] = std::lerp(body[i].low, body[i].high, shares[i]);

  SignalCollector signals;
  for (const TimedFormula &formula : formulas)
  {
    signals.add(formula, place);
    if (moves_in_space(formula.steps))
    {
      signals.add(formula, std::nullopt);
      moves = true;
    }
  }

  for (const auto &[value, text] : signals.stepped)
    append_switches(Signal(signals.formula(value), box), text, end, switch_times);
  std::ranges::sort(switch_times);
  const auto are_one = [&](const double a, const double b) { return b - a < 4 * time_resolution * end; };
  switch_times.erase(std::unique(switch_times.begin(), switch_times.end(), are_one), switch_times.end());

  std::vector<double> ends{0};
  std::ranges::copy(switch_times, std::back_inserter(ends));
  ends.push_back(end);
  for (const auto &[value, text] : signals.smooth)
    follow(Signal(signals.formula(value), box), text, ends);

  for (const auto &[value, text] : signals.wholes)
    refuse_unseen_pulses(Signal(signals.formula(value), box), text, end);
}

void TimeCourse::refuse_unseen_pulses(const Signal &signal, const std::string &text, const double end) const
{
  const auto check = [&](const double time, const double reach)
  {
    if (hides_pulse(signal, {std::max(0., time - reach), std::min(end, time + reach)}, end))
      throw InputError(
          fmt::format("{} has a pulse at the time {:.6g} that is too short beside the End for steps to "
                      "follow it. Make it last 1e-8 of the End or more, with the same integral.",
                      quote(text), time));
  };
  constexpr double unseen_at_switch = 10 * time_resolution;
  check(0, unseen_at_switch * end);
  for (const double time : switch_times)
    check(time, unseen_at_switch * end);
  const auto is_switch = [&](const double time) { return std::ranges::binary_search(switch_times, time); };
  for (const Change &change : changes)
    for (auto next = change.marks.begin() + 1; next != change.marks.end(); ++next)
      if (*next - next[-1] <= shortest_followed * end && !is_switch(*next) && !is_switch(next[-1]))
        check(*next, 2 * shortest_followed * end);
}

/** Halves the interval with the widest range, until that is small beside the values that have been seen. */
void TimeCourse::follow(const Signal &signal, const std::string &text, std::vector<double> marks)
{

  const double end = marks.back(), margin = time_resolution * end;
  Interval seen;
  std::priority_queue<std::array<double, 3>> open; // The range, the start and the end.
  const auto add = [&](const double from, const double to)
  {
    const Interval inner{from + margin, to - margin};
    bool is_defined = false;
    for (const double time : {inner.low, (from + to) / 2, inner.high})
      if (const double value = signal.at(time); std::isfinite(value))
      {
        seen.include(value);
        is_defined = true;
      }
    if (const double width = signal.over(inner).width();
        is_defined && width > 1e-12 * std::abs(signal.at(inner.low)) && to - from > shortest_followed * end)
      open.push({width, from, to});
  };
  for (std::size_t k = 0; k + 1 < marks.size(); ++k)
    add(marks[k], marks[k + 1]);

  while (!open.empty() && open.top()[0] > largest_share_of_change * seen.width())
  {
    if (marks.size() > most_tried_intervals)
      refuse_restless(text);
    const auto [width, from, to] = open.top();
    open.pop();
    // A range of what does not change may be wide all the same.
    if (constexpr std::size_t most_for_a_constant = 1000;
        marks.size() > most_for_a_constant && !(seen.width() > 1e-12 * std::abs(seen.high)))
      return;
    marks.push_back((from + to) / 2);
    add(from, marks.back());
    add(marks.back(), to);
  }
  std::ranges::sort(marks);
  changes.push_back({signal, seen.width(), std::move(marks)});
}

double TimeCourse::shortest_change(const double from, const double to) const
{
  const double margin = 1e-6 * (to - from);
  const auto is_given = [&](const std::vector<double> &marks, const double time)
  { return time == 0 || time == marks.back() || std::ranges::binary_search(switch_times, time); };
  double shortest = INFINITY;
  for (const Change &change : changes)
    for (auto next = std::upper_bound(change.marks.begin() + 1, change.marks.end(), from + margin);
         next != change.marks.end() && next[-1] < to - margin; ++next)
      if (!is_given(change.marks, *next) || !is_given(change.marks, next[-1])) // Else it was never halved.
        shortest = std::min(shortest, *next - next[-1]);
  return shortest;
}

double TimeCourse::sag(const double from, const double to) const
{
  double largest = 0;
  for (const auto &[signal, range, marks] : changes)
    if (range > 0 && !signal.varies_in_space())
      if (const double share =
              std::abs(signal.at((from + to) / 2) - (signal.at(from) + signal.at(to)) / 2) / range;
          std::isfinite(share))
        largest = std::max(largest, share);
  return largest;
}
} // namespace dmlpg::internal
