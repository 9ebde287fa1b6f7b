#include "parameters/time_parts.h"

#include <algorithm>
#include <set>

namespace dmlpg::internal
{
std::vector<Dependence> dependences_of(const std::vector<FormulaStep> &steps)
{
  std::vector<Dependence> dependences;
  for (const FormulaStep &step : steps)
  {
    const bool is_variable = step.operation == FormulaStep::Operation::variable;
    Dependence own{step.operation == FormulaStep::Operation::time,
                   is_variable && step.which < Formula::first_symbol,
                   is_variable && step.which >= Formula::first_symbol};
    for (const auto operand : std::span(step.operands).first(step.n_operands()))
      own = {own.time || dependences[operand].time, own.space || dependences[operand].space,
             own.symbol || dependences[operand].symbol};
    dependences.push_back(own);
  }
  return dependences;
}

void append_time_state(const Formula &formula, std::vector<double> &state)
{
  const std::vector<FormulaStep> &steps = formula.all_steps();
  const std::vector<Dependence> dependences = dependences_of(steps);
  std::vector<double> values;
  for (const FormulaStep &step : steps)
  {
    std::array<double, 3> operands{};
    for (unsigned int k = 0; k < step.n_operands(); ++k)
    {
      operands[k] = values[step.operands[k]];
      if (const Dependence &of_operand = dependences[step.operands[k]];
          dependences[values.size()].space && of_operand.time && !of_operand.space)
        state.push_back(operands[k]);
    }
    values.push_back(step.operation == FormulaStep::Operation::time ? *step.clock
                     : step.n_operands() == 0                       ? step.constant
                                                                    : step.value_of(operands));
  }
  if (!dependences.back().space)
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
    values.push_back(step.operation == FormulaStep::Operation::time ? builder.constant(time)
                                                                    : builder.add(step));
  }
  return builder.formula(values.back());
}

bool moves_in_space(const std::vector<FormulaStep> &steps)
{
  using enum FormulaStep::Operation;
  const std::vector<Dependence> dependences = dependences_of(steps);
  for (std::size_t i = 0; i < steps.size(); ++i)
  {
    // These only weigh their operands. The logical operators are made of the last two.
    const FormulaStep &step = steps[i];
    if (std::ranges::count(std::array{negate, add, subtract, multiply, select, equal}, step.operation) > 0)
      continue;
    if (const Dependence &depends_on = dependences[step.operation == divide ? step.operands[1] : i];
        depends_on.time && depends_on.space)
      return true;
  }
  return false;
}

std::vector<Formula> fixed_fields(const Formula &formula)
{
  const std::vector<FormulaStep> &steps = formula.all_steps();
  const std::vector<Dependence> dependences = dependences_of(steps);
  FormulaBuilder builder;
  std::vector<FormulaBuilder::Value> values;
  std::set<FormulaBuilder::Value> found;
  for (FormulaStep step : steps)
  {
    for (auto &operand : std::span(step.operands).first(step.n_operands()))
    {
      if (dependences[values.size()].time && dependences[operand].space && !dependences[operand].time)
        found.insert(values[operand]);
      operand = values[operand];
    }
    values.push_back(builder.add(step));
  }
  std::vector<Formula> fields;
  fields.reserve(found.size());
  for (const FormulaBuilder::Value value : found)
    fields.push_back(builder.formula(value));
  return fields;
}
} // namespace dmlpg::internal
