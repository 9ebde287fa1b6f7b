#include "parameters/formula.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <limits>

namespace dmlpg::internal
{
namespace
{
using Operation = FormulaStep::Operation;

/** The value of a step, given those of the steps before it. */
[[gnu::always_inline]] inline double step_value(const FormulaStep &step, const double *values,
                                                const Formula::Arguments &arguments)
{
  if (step.operation == Operation::constant)
    return step.constant;
  if (step.operation == Operation::variable)
    return arguments[step.which];
  if (step.operation == Operation::time)
    return *step.clock;

  const double a = values[step.operands[0]];
  const double b = values[step.operands[1]];
  const auto unless_nan = [&](const double result)
  { return std::isunordered(a, b) ? std::numeric_limits<double>::quiet_NaN() : result; };
  switch (step.operation)
  {
  case Operation::negate:
    return -a;
  case Operation::function:
    return elementary_functions()[step.which].value(a);
  case Operation::add:
    return a + b;
  case Operation::subtract:
    return a - b;
  case Operation::multiply:
    return a * b;
  case Operation::divide:
    return a / b;
  case Operation::power:
    return unless_nan(std::pow(a, b));
  case Operation::atan2:
    return std::atan2(a, b);
  case Operation::hypot:
    return std::hypot(a, b);
  case Operation::minimum:
    return unless_nan(std::min(a, b));
  case Operation::maximum:
    return unless_nan(std::max(a, b));
  case Operation::slope:
    return elementary_functions()[step.which].derivative(a, b);
  case Operation::curvature:
    return elementary_functions()[step.which].curvature(a, b,
                                                        elementary_functions()[step.which].derivative(a, b));
  case Operation::chain_rule:
    return a == 0 || b == 0 ? 0 : a * b;
  case Operation::less:
    return unless_nan(a < b ? 1 : 0);
  case Operation::less_equal:
    return unless_nan(a <= b ? 1 : 0);
  case Operation::equal:
    return unless_nan(a == b ? 1 : 0);
  default:
    return std::isnan(a) ? a : a != 0 ? b : values[step.operands[2]];
  }
}

/** The derivatives of a step, whose value is f, with respect to its operands. */
std::array<double, 3> step_slopes(const FormulaStep &step, const double *values, const double f)
{
  const double a = values[step.operands[0]];
  const double b = values[step.operands[1]];
  switch (step.operation)
  {
  case Operation::negate:
    return {-1};
  case Operation::function:
    return {elementary_functions()[step.which].derivative(a, f)};
  case Operation::add:
    return {1, 1};
  case Operation::subtract:
    return {1, -1};
  case Operation::multiply:
    return {b, a};
  case Operation::divide:
    return {1 / b, -f / b};
  case Operation::power:
    return {b == 0 ? 0 : b * std::pow(a, b - 1), f == 0 ? 0 : f * std::log(a)};
  case Operation::atan2:
    return {b / (a * a + b * b), -a / (a * a + b * b)};
  case Operation::hypot:
    return {f == 0 ? 0 : a / f, f == 0 ? 0 : b / f};
  case Operation::minimum:
  case Operation::maximum:
    return {f == a ? 1. : 0., f == a ? 0. : 1.};
  case Operation::select:
    return {0, a != 0 ? 1. : 0., a != 0 ? 0. : 1.};
  default:
    return {};
  }
}

bool is_comparison(const FormulaStep &step)
{
  return step.operation >= Operation::less && step.operation <= Operation::equal;
}

/** A number for the piece of a piecewise step, whose value is f. Zero for a smooth step. */
double way_of_step(const FormulaStep &step, const double *values, const double f)
{
  const bool is_function = step.operation == Operation::function;
  if (is_comparison(step) ||
      (is_function && elementary_functions()[step.which].course == ElementaryFunction::Course::stepped))
    return f;
  const bool is_choice = step.operation == Operation::minimum || step.operation == Operation::maximum ||
                         (is_function && elementary_functions()[step.which].name == "abs");
  return is_choice && f == values[step.operands[0]] ? 1 : 0;
}

/** Formula::differentiate() takes so many points at once. */
constexpr std::size_t batch_size = 8;
using Batch = std::array<double, batch_size>;

/** A step at a batch of points, with its derivatives with respect to its operands. */
struct BatchStep
{
  Batch values, adjoints;
  std::array<Batch, 3> slopes;
};

void run_batch_step(FormulaStep step, const std::span<const Formula::Arguments> points,
                    const BatchStep *earlier, BatchStep &result)
{
  const Batch a = earlier[step.operands[0]].values, b = earlier[step.operands[1]].values;
  const auto for_all = [&](const auto &set)
  {
#pragma omp simd
    for (std::size_t q = 0; q < batch_size; ++q)
      set(a[q], b[q], result.values[q], result.slopes[0][q], result.slopes[1][q]);
  };
  result.adjoints = {};
  switch (step.operation)
  {
  case Operation::constant:
    return result.values.fill(step.constant);
  case Operation::time:
    return result.values.fill(*step.clock);
  case Operation::variable:
    for (std::size_t q = 0; q < batch_size; ++q)
      result.values[q] = points[std::min(q, points.size() - 1)][step.which];
    return;
  case Operation::add:
    return for_all(
        [](const double x, const double y, double &f, double &by_x, double &by_y)
        {
          f = x + y;
          by_x = by_y = 1;
        });
  case Operation::subtract:
    return for_all(
        [](const double x, const double y, double &f, double &by_x, double &by_y)
        {
          f = x - y;
          by_x = 1;
          by_y = -1;
        });
  case Operation::multiply:
    return for_all(
        [](const double x, const double y, double &f, double &by_x, double &by_y)
        {
          f = x * y;
          by_x = y;
          by_y = x;
        });
  case Operation::divide:
    return for_all(
        [](const double x, const double y, double &f, double &by_x, double &by_y)
        {
          f = x / y;
          by_x = 1 / y;
          by_y = -f * by_x;
        });
  default:
    const Batch c = earlier[step.operands[2]].values;
    step.operands = {0, 1, 2};
    for (std::size_t q = 0; q < batch_size; ++q)
    {
      const std::array operands{a[q], b[q], c[q]};
      result.values[q] = step_value(step, operands.data(), {});
      const std::array<double, 3> slopes = step_slopes(step, operands.data(), result.values[q]);
      for (unsigned int k = 0; k < slopes.size(); ++k)
        result.slopes[k][q] = slopes[k];
    }
  }
}

/** Room for one number per step: on the stack, unless the formula is very long. */
class StepStorage
{
public:
  explicit StepStorage(const std::size_t size) : large(size > stack_size ? size : 0) {}

  double *data() { return large.empty() ? small.data() : large.data(); }

private:
  static constexpr std::size_t stack_size = 512;
  std::array<double, stack_size> small;
  std::vector<double> large;
};
} // namespace

unsigned int FormulaStep::n_operands() const
{
  if (operation <= Operation::variable)
    return 0;
  return operation <= Operation::function ? 1 : operation == Operation::select ? 3 : 2;
}

double FormulaStep::value_of(const std::array<double, 3> &values) const
{
  return step_value({operation, {0, 1, 2}, which}, values.data(), {});
}

Formula::Formula(std::vector<FormulaStep> given) : steps(std::move(given))
{
  for (const FormulaStep &step : steps)
    if (step.operation == Operation::variable)
      variables |= 1U << step.which;
    else if (step.operation == Operation::time)
      reads_clock = true;
}

double Formula::value(const Arguments &arguments) const
{
  StepStorage storage(steps.size());
  double *values = storage.data();
  double *next = values;
  double last = 0;
  for (const FormulaStep &step : steps)
    *next++ = last = step_value(step, values, arguments);
  return last;
}

void Formula::run(const Arguments &arguments, double *values) const
{
  for (std::size_t i = 0; i < steps.size(); ++i)
    values[i] = step_value(steps[i], values, arguments);
}

std::uint64_t Formula::branch(const Arguments &arguments) const
{
  StepStorage storage(steps.size());
  double *values = storage.data();
  run(arguments, values);
  std::uint64_t hash = 0;
  for (std::size_t i = 0; i < steps.size(); ++i)
    hash = 31 * hash + std::hash<double>()(way_of_step(steps[i], values, values[i]));
  return hash;
}

Formula Formula::with_surfaces_held(const std::span<const Arguments> vertices) const
{
  std::vector<double> values(steps.size());
  const auto margin = [&](const std::size_t i)
  { return values[steps[i].operands[0]] - values[steps[i].operands[1]]; };

  std::vector<std::size_t> n_true(steps.size());
  std::vector<Interval> margins(steps.size());
  Arguments centre{};
  for (const Arguments &vertex : vertices)
  {
    run(vertex, values.data());
    for (std::size_t i = 0; i < steps.size(); ++i)
      if (is_comparison(steps[i]) && values[i] == 1)
      {
        ++n_true[i];
        margins[i].include(margin(i));
      }
    for (std::size_t v = 0; v < centre.size(); ++v)
      centre[v] += vertex[v] / double(vertices.size());
  }

  // The logical operators are made of comparisons too.
  std::vector<bool> has_logical_operand(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i)
    for (const auto operand : std::span(steps[i].operands).first(steps[i].n_operands()))
      has_logical_operand[i] =
          has_logical_operand[i] || has_logical_operand[operand] || is_comparison(steps[operand]);

  // The vertices lie on a level surface if they differ far less from each other than from their centre.
  run(centre, values.data());
  std::vector<FormulaStep> held = steps;
  for (std::size_t i = 0; i < steps.size(); ++i)
    if (n_true[i] == vertices.size() && !has_logical_operand[i] &&
        margins[i].width() <= 0.1 * std::abs(margin(i) - margins[i].low))
      held[i] = {.constant = 1};
  return Formula(std::move(held));
}

std::array<double, 3> Formula::gradient(const Arguments &arguments) const
{
  // An adjoint is the derivative of the result with respect to a step.
  StepStorage value_storage(steps.size()), adjoint_storage(steps.size());
  double *values = value_storage.data();
  double *adjoints = adjoint_storage.data();
  run(arguments, values);
  for (std::size_t i = 0; i < steps.size(); ++i)
    adjoints[i] = i + 1 == steps.size() ? 1 : 0;

  // In the chain rule zero beats infinity and NaN. So a branch that is not taken does no harm, and
  // r^3 with r = sqrt(x^2 + y^2) has its gradient at the origin.
  std::array<double, 3> gradient{};
  for (std::size_t i = steps.size(); i-- > 0;)
  {
    const FormulaStep &step = steps[i];
    const double adjoint = adjoints[i];
    if (step.operation == Operation::variable && step.which < gradient.size())
      gradient[step.which] += adjoint;
    if (adjoint == 0 || step.n_operands() == 0)
      continue;
    const std::array<double, 3> slopes = step_slopes(step, values, values[i]);
    for (unsigned int k = 0; k < slopes.size(); ++k)
      if (slopes[k] != 0)
        adjoints[step.operands[k]] += adjoint * slopes[k];
  }
  return gradient;
}

void Formula::differentiate(const std::span<const Arguments> points,
                            const std::span<std::array<double, 4>> results) const
{
  thread_local std::vector<BatchStep> batch;
  batch.resize(std::max(batch.size(), steps.size()));
  for (std::size_t first = 0; first < points.size(); first += batch_size)
  {
    const std::span<const Arguments> some =
        points.subspan(first, std::min(batch_size, points.size() - first));
    for (std::size_t i = 0; i < steps.size(); ++i)
      run_batch_step(steps[i], some, batch.data(), batch[i]);

    std::array<Batch, 3> gradient{};
    batch[steps.size() - 1].adjoints.fill(1);
    for (std::size_t i = steps.size(); i-- > 0;)
    {
      const Batch adjoints = batch[i].adjoints;
      if (steps[i].operation == Operation::variable && steps[i].which < gradient.size())
        gradient[steps[i].which] = adjoints;
      for (unsigned int k = 0; k < steps[i].n_operands(); ++k)
      {
        Batch &sums = batch[steps[i].operands[k]].adjoints;
#pragma omp simd
        for (std::size_t q = 0; q < batch_size; ++q)
          sums[q] += adjoints[q] * batch[i].slopes[k][q];
      }
    }
    for (std::size_t q = 0; q < some.size(); ++q)
      results[first + q] = {gradient[0][q], gradient[1][q], gradient[2][q],
                            batch[steps.size() - 1].values[q]};
  }
}

FormulaBuilder::Value FormulaBuilder::constant(const double number)
{
  return add({.operation = Operation::constant, .constant = number});
}

FormulaBuilder::Value FormulaBuilder::variable(const unsigned int which)
{
  return add({.operation = Operation::variable, .which = std::uint16_t(which)});
}

FormulaBuilder::Value FormulaBuilder::time(std::shared_ptr<const double> clock)
{
  return add({.operation = Operation::time, .clock = std::move(clock)});
}

FormulaBuilder::Value FormulaBuilder::function(const unsigned int which, const Value argument)
{
  return add({.operation = Operation::function, .operands = {argument}, .which = std::uint16_t(which)});
}

FormulaBuilder::Value FormulaBuilder::apply(const Operation operation, const Value a, const Value b,
                                            const Value c)
{
  if (operation == Operation::power && steps[a].operation != Operation::constant &&
      steps[b].operation == Operation::constant)
  {
    constexpr double max_multiplied_exponent = 16;
    const double exponent = steps[b].constant;
    if (exponent != 0 && std::abs(exponent) <= max_multiplied_exponent && exponent == std::round(exponent))
      return integer_power(a, int(exponent));
  }
  return add({.operation = operation, .operands = {a, b, c}});
}

FormulaBuilder::Value FormulaBuilder::integer_power(const Value base, const int exponent)
{
  if (exponent == 1)
    return base;
  if (exponent < 0)
  {
    const Value denominator = integer_power(base, -exponent);
    return apply(Operation::divide, constant(1), denominator);
  }
  const Value root = integer_power(base, exponent / 2);
  const Value square = apply(Operation::multiply, root, root);
  return exponent % 2 == 0 ? square : apply(Operation::multiply, square, base);
}

FormulaBuilder::Value FormulaBuilder::add(FormulaStep step)
{
  std::array<double, 3> known{};
  bool is_foldable = step.n_operands() > 0;
  for (unsigned int k = 0; k < step.n_operands(); ++k)
  {
    is_foldable = is_foldable && steps[step.operands[k]].operation == Operation::constant;
    known[k] = steps[step.operands[k]].constant;
  }
  if (is_foldable)
    return constant(step.value_of(known));

  const auto [position, is_new] =
      positions.try_emplace({std::uint64_t(step.operation) << 16U | step.which, step.operands[0],
                             step.operands[1], step.operands[2], std::bit_cast<std::uint64_t>(step.constant)},
                            steps.size());
  if (is_new)
    steps.push_back(step);
  return position->second;
}

std::vector<FormulaStep> FormulaBuilder::steps_for(const std::span<Value> results) const
{
  std::vector<bool> is_needed(steps.size());
  for (const Value result : results)
    is_needed[result] = true;
  for (Value i = steps.size(); i-- > 0;)
    if (is_needed[i])
      for (unsigned int k = 0; k < steps[i].n_operands(); ++k)
        is_needed[steps[i].operands[k]] = true;

  std::vector<FormulaStep> kept;
  std::vector<Value> new_positions(steps.size());
  for (Value i = 0; i < steps.size(); ++i)
    if (is_needed[i])
    {
      new_positions[i] = kept.size();
      FormulaStep &step = kept.emplace_back(steps[i]);
      for (Value &operand : step.operands)
        operand = new_positions[operand];
    }
  for (Value &result : results)
    result = new_positions[result];
  return kept;
}

bool FormulaBuilder::has_time(Value result) const
{
  return std::ranges::count(steps_for({&result, 1}), Operation::time, &FormulaStep::operation) > 0;
}

bool FormulaBuilder::has_symbol(Value result) const
{
  return std::ranges::any_of(
      steps_for({&result, 1}), [](const FormulaStep &step)
      { return step.operation == Operation::variable && step.which >= Formula::first_symbol; });
}
} // namespace dmlpg::internal
