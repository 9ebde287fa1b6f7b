#include "parameters/symbolic.h"

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
using Kind = FormulaStep::Operation;

bool is_symbol(const FormulaStep &step)
{
  return step.operation == Kind::variable && step.which >= Formula::first_symbol;
}

Symbolic::Dependence dependence_of(const FormulaStep &step, const std::vector<Symbolic::Dependence> &earlier)
{
  using Dependence = Symbolic::Dependence;
  if (step.n_operands() == 0)
    return is_symbol(step) ? Dependence::linear : Dependence::none;
  const auto is_free = [&](const unsigned int k) { return earlier[step.operands[k]] == Dependence::none; };
  Dependence most = Dependence::none;
  for (unsigned int k = 0; k < step.n_operands(); ++k)
    most = std::max(most, earlier[step.operands[k]]);

  const Kind kind = step.operation;
  const bool keeps_linear =
      kind == Kind::negate || kind == Kind::add || kind == Kind::subtract ||
      ((kind == Kind::multiply || kind == Kind::chain_rule) && (is_free(0) || is_free(1))) ||
      (kind == Kind::divide && is_free(1)) || (kind == Kind::select && is_free(0));
  return keeps_linear || most == Dependence::none ? most : Dependence::nonlinear;
}
} // namespace

Symbolic::Dependence Symbolic::dependence(const Value formula)
{
  while (dependences.size() <= formula)
    dependences.push_back(dependence_of(builder[dependences.size()], dependences));
  return dependences[formula];
}

bool Symbolic::is_constant(const Value formula, const double number) const
{
  return builder[formula].operation == Kind::constant && builder[formula].constant == number;
}

Symbolic::Value Symbolic::plus(const Value a, const Value b)
{
  return is_zero(a) ? b : is_zero(b) ? a : builder.apply(Kind::add, a, b);
}

Symbolic::Value Symbolic::minus(const Value a, const Value b)
{
  if (a == b)
    return builder.constant(0);
  return is_zero(b) ? a : is_zero(a) ? builder.apply(Kind::negate, b) : builder.apply(Kind::subtract, a, b);
}

Symbolic::Value Symbolic::times(const Value a, const Value b)
{
  if (is_zero(a) || is_constant(b, 1))
    return a;
  if (is_zero(b) || is_constant(a, 1))
    return b;
  // So |∇u| ∇u has its derivative where the gradient is zero.
  const bool has_symbol = dependence(a) != Dependence::none || dependence(b) != Dependence::none;
  return builder.apply(has_symbol ? Kind::chain_rule : Kind::multiply, a, b);
}

Symbolic::Value Symbolic::over(const Value a, const Value b)
{
  return is_zero(a) ? a : builder.apply(Kind::divide, a, b);
}

Symbolic::Value Symbolic::choose(const Value condition, const Value a, const Value b)
{
  return a == b || (is_zero(a) && is_zero(b)) ? a : builder.apply(Kind::select, condition, a, b);
}

Symbolic::Value Symbolic::derivative_of_step(const Value f, const std::array<Value, 3> &of_operands)
{
  const FormulaStep step = builder[f];
  const Value a = step.operands[0], b = step.operands[1], da = of_operands[0], db = of_operands[1];
  const Value zero = builder.constant(0);
  switch (step.operation)
  {
  case Kind::negate:
    return minus(zero, da);
  case Kind::function:
    return elementary_functions()[step.which].course == ElementaryFunction::Course::stepped
               ? zero
               : times(builder.add({Kind::slope, {a, f}, step.which}), da);
  case Kind::slope:
    return times(builder.add({Kind::curvature, {a, b}, step.which}), da);
  case Kind::add:
    return plus(da, db);
  case Kind::subtract:
    return minus(da, db);
  case Kind::multiply:
  case Kind::chain_rule:
    return plus(times(da, b), times(a, db));
  case Kind::divide:
    return over(minus(da, times(f, db)), b);
  case Kind::power:
  {
    const auto functions = elementary_functions();
    const unsigned int log =
        std::ranges::find(functions, "log", &ElementaryFunction::name) - functions.begin();
    const Value lower = builder.apply(Kind::power, a, minus(b, builder.constant(1)));
    return plus(times(times(b, lower), da), times(times(f, builder.function(log, a)), db));
  }
  case Kind::atan2:
    return over(minus(times(b, da), times(a, db)), plus(times(a, a), times(b, b)));
  case Kind::hypot:
    return choose(f, over(plus(times(a, da), times(b, db)), f), zero);
  case Kind::minimum:
    return choose(builder.apply(Kind::less_equal, a, b), da, db);
  case Kind::maximum:
    return choose(builder.apply(Kind::less_equal, b, a), da, db);
  case Kind::select:
    return choose(a, db, of_operands[2]);
  default:
    return zero;
  }
}

Symbolic::Value Symbolic::derivative(const Value formula, const unsigned int variable)
{
  const Value zero = builder.constant(0);
  std::vector<Value> derivatives(formula + 1, zero);
  for (Value i = 0; i <= formula; ++i)
  {
    const FormulaStep step = builder[i];
    std::array of_operands{zero, zero, zero};
    for (unsigned int k = 0; k < step.n_operands(); ++k)
      of_operands[k] = derivatives[step.operands[k]];
    if (step.operation == Kind::variable && step.which == variable)
      derivatives[i] = builder.constant(1);
    else if (!std::ranges::all_of(of_operands, [&](const Value one) { return is_zero(one); }))
      derivatives[i] = derivative_of_step(i, of_operands);
  }
  return derivatives[formula];
}

Symbolic::Value Symbolic::at_zero(const Value formula)
{
  std::vector<Value> values(formula + 1);
  for (Value i = 0; i <= formula; ++i)
  {
    FormulaStep step = builder[i];
    for (unsigned int k = 0; k < step.n_operands(); ++k)
      step.operands[k] = values[step.operands[k]];
    const auto [a, b, c] = step.operands;
    if (dependence(i) == Dependence::none)
      values[i] = i;
    else if (is_symbol(step))
      values[i] = builder.constant(0);
    else if (step.operation == Kind::multiply)
      values[i] = times(a, b);
    else if (step.operation == Kind::divide)
      values[i] = over(a, b);
    else
      values[i] = step.operation == Kind::select ? choose(a, b, c) : builder.add(step);
  }
  return values[formula];
}

std::vector<Symbolic::Value> Symbolic::fields_in(const Value formula)
{
  std::vector<Value> fields;
  std::vector<bool> is_reached(formula + 1);
  is_reached[formula] = true;
  for (Value i = formula + 1; i-- > 0;)
  {
    if (!is_reached[i] || builder[i].n_operands() == 0)
      continue;
    if (dependence(i) == Dependence::none)
      fields.push_back(i);
    else
      for (unsigned int k = 0; k < builder[i].n_operands(); ++k)
        is_reached[builder[i].operands[k]] = true;
  }
  return fields;
}

std::vector<Symbolic::Value> Symbolic::divisors_in(const Value formula)
{
  std::vector<Value> divisors;
  std::vector<bool> is_reached(formula + 1);
  is_reached[formula] = true;
  for (Value i = formula + 1; i-- > 0;)
  {
    if (!is_reached[i] || builder[i].operation == FormulaStep::Operation::select)
      continue;
    if (builder[i].operation == FormulaStep::Operation::divide &&
        dependence(builder[i].operands[1]) != Dependence::none)
      divisors.push_back(builder[i].operands[1]);
    for (unsigned int k = 0; k < builder[i].n_operands(); ++k)
      is_reached[builder[i].operands[k]] = true;
  }
  return divisors;
}
} // namespace dmlpg::internal
