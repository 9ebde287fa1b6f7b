#include "parameters/time_course.h"

#include "base/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <queue>

namespace dmlpg::internal
{
namespace
{
using StepKind = FormulaStep::Operation;

constexpr std::size_t most_tried_intervals = 4'000'000;
constexpr double largest_share_of_change = 1. / 3;

/** What a step depends on. */
struct Reach
{
  bool time = false, space = false, symbol = false;
};

std::vector<Reach> reaches_of(const std::vector<FormulaStep> &steps)
{
  std::vector<Reach> reaches;
  for (const FormulaStep &step : steps)
  {
    const bool is_variable = step.operation == StepKind::variable;
    Reach own{step.operation == StepKind::time, is_variable && step.which < Formula::first_symbol,
              is_variable && step.which >= Formula::first_symbol};
    for (const auto operand : std::span(step.operands).first(step.n_operands()))
      own = {own.time || reaches[operand].time, own.space || reaches[operand].space,
             own.symbol || reaches[operand].symbol};
    reaches.push_back(own);
  }
  return reaches;
}

bool is_arithmetic(const FormulaStep &step)
{
  return step.n_operands() == 0 || step.operation == StepKind::negate || step.operation == StepKind::add ||
         step.operation == StepKind::subtract || step.operation == StepKind::multiply ||
         step.operation == StepKind::select;
}

/** A function of the time alone, which it takes as its first variable. */
class Signal
{
public:
  explicit Signal(Formula formula) : formula(std::move(formula)) {}

  double at(const double time) const { return formula.value({time}); }
  Interval over(const Interval &times) const { return formula.range({times}); }

private:
  Formula formula;
};

/** The parts of formulas at single places: those that are constant between their switches, and the smooth
 * ones. */
class SignalCollector
{
public:
  void add(const TimedFormula &formula, const Formula::Arguments &place)
  {
    const std::vector<Reach> reaches = reaches_of(formula.steps);
    std::vector<FormulaBuilder::Value> values;
    for (FormulaStep step : formula.steps)
    {
      const Reach &reach = reaches[values.size()];
      for (auto &operand : std::span(step.operands).first(step.n_operands()))
        operand = values[operand];
      values.push_back(step.operation == StepKind::time ? builder.variable(0)
                       : step.operation == StepKind::variable && !reach.symbol
                           ? builder.constant(place[step.which])
                           : builder.add(step));
      if (reach.time && !reach.symbol && !is_arithmetic(step))
        classify(values.back(), formula.text);
    }
  }

  Signal signal(const FormulaBuilder::Value value) const { return Signal(builder.formula(value)); }

  std::map<FormulaBuilder::Value, std::string> stepped, smooth; // Each with its formula's text.

private:
  void classify(const FormulaBuilder::Value value, const std::string &text)
  {
    const FormulaStep step = builder[value];
    const auto a = step.operands[0], b = step.operands[1];
    const ElementaryFunction *function =
        step.operation == StepKind::function ? &elementary_functions()[step.which] : nullptr;
    if (step.operation == StepKind::minimum || step.operation == StepKind::maximum)
      stepped.emplace(builder.apply(StepKind::less, a, b), text);
    else if (function != nullptr && function->name == "abs")
      stepped.emplace(builder.apply(StepKind::less, a, builder.constant(0)), text);
    else if (step.operation >= StepKind::less ||
             (function != nullptr && function->course == ElementaryFunction::Course::stepped))
      stepped.emplace(value, text);
    else if (step.operation != StepKind::divide || builder[b].operation != StepKind::constant)
      smooth.emplace(value, text);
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

/** Halves the interval with the widest range, until that is small beside the values that have been seen. */
std::vector<double> mark_changes(const Signal &signal, const std::string &text, std::vector<double> marks)
{
  constexpr double shortest_share = 1e-9; // At a pole.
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
        is_defined && width > 0 && to - from > shortest_share * end)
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
      return {};
    marks.push_back((from + to) / 2);
    add(from, marks.back());
    add(marks.back(), to);
  }
  std::ranges::sort(marks);
  return marks;
}
} // namespace

TimeCourse::TimeCourse(std::vector<double> switches) : switch_times(std::move(switches))
{
  std::ranges::sort(switch_times);
}

TimeCourse::TimeCourse(const std::vector<TimedFormula> &formulas, const double end,
                       const std::span<const Formula::Arguments> places)
{
  SignalCollector signals;
  for (const TimedFormula &formula : formulas)
    for (const Formula::Arguments &place : places)
      signals.add(formula, place);

  for (const auto &[value, text] : signals.stepped)
    append_switches(signals.signal(value), text, end, switch_times);
  std::ranges::sort(switch_times);
  const auto are_one = [&](const double a, const double b) { return b - a < 4 * time_resolution * end; };
  switch_times.erase(std::unique(switch_times.begin(), switch_times.end(), are_one), switch_times.end());

  std::vector<double> ends{0};
  std::ranges::copy(switch_times, std::back_inserter(ends));
  ends.push_back(end);
  for (const auto &[value, text] : signals.smooth)
    if (std::vector<double> own = mark_changes(signals.signal(value), text, ends); own.size() > ends.size())
      marks.push_back(std::move(own));
}

double TimeCourse::shortest_change(const double from, const double to) const
{
  const double margin = 1e-6 * (to - from);
  double shortest = INFINITY;
  for (const std::vector<double> &own : marks)
    for (auto next = std::upper_bound(own.begin() + 1, own.end(), from + margin);
         next != own.end() && next[-1] < to - margin; ++next)
      // One that only lies between two switches tells nothing.
      if (!std::ranges::binary_search(switch_times, *next) ||
          !std::ranges::binary_search(switch_times, next[-1]))
        shortest = std::min(shortest, *next - next[-1]);
  return shortest;
}

void append_time_state(const Formula &formula, std::vector<double> &state)
{
  const std::vector<FormulaStep> &steps = formula.all_steps();
  const std::vector<Reach> reaches = reaches_of(steps);
  std::vector<double> values;
  for (const FormulaStep &step : steps)
  {
    std::array<double, 3> operands{};
    for (unsigned int k = 0; k < step.n_operands(); ++k)
    {
      operands[k] = values[step.operands[k]];
      if (const Reach &of_operand = reaches[step.operands[k]];
          reaches[values.size()].space && of_operand.time && !of_operand.space)
        state.push_back(operands[k]);
    }
    values.push_back(step.operation == StepKind::time ? *step.clock
                     : step.n_operands() == 0         ? step.constant
                                                      : step.value_of(operands));
  }
  if (!reaches.back().space)
    state.push_back(values.back());
}

Formula at_time(const Formula &formula, const double time)
{
  FormulaBuilder builder;
  std::vector<FormulaBuilder::Value> values;
  for (FormulaStep step : formula.all_steps())
  {
    for (auto &operand : std::span(step.operands).first(step.n_operands()))
      operand = values[operand];
    values.push_back(step.operation == StepKind::time ? builder.constant(time) : builder.add(step));
  }
  return builder.formula(values.back());
}

bool moves_in_space(const Formula &formula)
{
  const std::vector<FormulaStep> &steps = formula.all_steps();
  const std::vector<Reach> reaches = reaches_of(steps);
  const auto is_mixed = [&](const std::size_t i) { return reaches[i].time && reaches[i].space; };
  for (std::size_t i = 0; i < steps.size(); ++i)
    if (!is_arithmetic(steps[i]) &&
        is_mixed(steps[i].operation == StepKind::divide ? steps[i].operands[1] : i))
      return true;
  return false;
}
} // namespace dmlpg::internal
