#include "parameters/formula.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

/* Moore's interval arithmetic, without directed rounding: it seeks peaks, and proves nothing. */
namespace dmlpg::internal
{
namespace
{
constexpr Interval any_number{-std::numeric_limits<double>::infinity(),
                              std::numeric_limits<double>::infinity()};

Interval hull(const std::initializer_list<double> numbers)
{
  Interval result;
  for (const double number : numbers)
    result.include(number);
  return result;
}

Interval magnitudes(const Interval &a)
{
  return hull({std::abs(a.low), std::abs(a.high), std::abs(std::min(std::max(0., a.low), a.high))});
}

Interval truth(const bool is_sure, const bool is_possible)
{
  return {is_sure ? 1. : 0., is_possible ? 1. : 0.};
}

/** For a function that is monotone in each argument. */
template <typename Function>
Interval at_corners(const Interval &a, const Interval &b, const Function &f)
{
  return hull({f(a.low, b.low), f(a.low, b.high), f(a.high, b.low), f(a.high, b.high)});
}

Interval function_range(const ElementaryFunction &f, const Interval &a)
{
  Interval result = hull({f.value(a.low), f.value(a.high)});
  for (const double x : {-1., 0., 1.})
    if (a.holds(x))
      result.include(f.value(x));
  if (f.course != ElementaryFunction::Course::periodic)
    return result;

  constexpr double quarter = std::numbers::pi / 2, beside_pole = 1e-12;
  const double first = std::isfinite(a.low) ? quarter * std::ceil(a.low / quarter) : 0;
  for (unsigned int k = 0; k < 4 && first + k * quarter <= a.high; ++k)
    for (const double side : {-beside_pole, beside_pole})
      result.include(f.value(first + k * quarter + side));
  return result;
}

Interval power_range(const Interval &a, const Interval &b)
{
  Interval result = at_corners(a, b, [](const double x, const double y) { return std::pow(x, y); });
  if (a.holds(0))
    for (const double exponent : {b.low, b.high})
      result.include(std::pow(0., exponent));
  return result;
}

Interval step_range(const FormulaStep &step, const std::vector<Interval> &ranges)
{
  using enum FormulaStep::Operation;
  const Interval &a = ranges[step.operands[0]], &b = ranges[step.operands[1]], &c = ranges[step.operands[2]];
  switch (step.operation)
  {
  case negate:
    return {-a.high, -a.low};
  case function:
    return function_range(elementary_functions()[step.which], a);
  case add:
    return {a.low + b.low, a.high + b.high};
  case subtract:
    return {a.low - b.high, a.high - b.low};
  case multiply:
  {
    const auto times = [](const double x, const double y) { return x == 0 || y == 0 ? 0 : x * y; };
    return &a == &b ? at_corners(magnitudes(a), magnitudes(a), times) : at_corners(a, b, times);
  }
  case divide:
    return b.holds(0) ? any_number : at_corners(a, b, std::divides());
  case power:
    return power_range(a, b);
  case atan2:
    return a.holds(0) && b.low <= 0
               ? Interval{-std::numbers::pi, std::numbers::pi}
               : at_corners(a, b, [](const double y, const double x) { return std::atan2(y, x); });
  case hypot:
    return at_corners(magnitudes(a), magnitudes(b),
                      [](const double x, const double y) { return std::hypot(x, y); });
  case minimum:
    return {std::min(a.low, b.low), std::min(a.high, b.high)};
  case maximum:
    return {std::max(a.low, b.low), std::max(a.high, b.high)};
  case less:
    return truth(a.high < b.low, a.low < b.high);
  case less_equal:
    return truth(a.high <= b.low, a.low <= b.high);
  case equal:
    return truth(a.low == b.high && a.high == b.low, a.low <= b.high && b.low <= a.high);
  case select:
    return !a.holds(0) ? b : a.width() == 0 ? c : hull({b.low, b.high, c.low, c.high});
  case time:
    return {*step.clock, *step.clock};
  default:
    return {step.constant, step.constant};
  }
}
} // namespace

Interval Formula::range(const Box &box) const
{
  thread_local std::vector<Interval> ranges;
  ranges.resize(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i)
  {
    const FormulaStep &step = steps[i];
    const Interval range =
        step.operation == FormulaStep::Operation::variable ? box[step.which] : step_range(step, ranges);
    ranges[i] = range.low <= range.high ? range : any_number;
  }
  return ranges.back();
}
} // namespace dmlpg::internal
