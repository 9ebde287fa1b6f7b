#include "parameters/state_formula.h"

#include "base/text.h"
#include "parameters/section_data.h"
#include "parameters/symbolic.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
StateFormula::StateFormula(const Section &section, const std::string &key, const std::string &text,
                           const std::vector<Variable> &allowed, const std::vector<Derivative> &wanted,
                           const Section::Variables others)
{
  const SectionData &data = SectionData::of(section);
  Definitions definitions = *data.definitions;
  const FormulaBuilder::Value value = parse_with_symbols(text, definitions, section.location(key));
  used = FormulaBatch(definitions.builder, {value}).variables();

  const unsigned int n_plain = others == Section::Variables::position ? 3 : Formula::first_symbol;
  for (const unsigned int variable : used)
    if (variable >= n_plain && std::ranges::count(allowed, variable) == 0)
      section.fail(key, fmt::format("{} depends on {}, but {} must not.", quote(text),
                                    variable < temperature ? Formula::variable_names.at(variable)
                                                           : state_names.at(variable - temperature),
                                    quote(key)));
  if (definitions.builder.has_time(value) && !(data.takes_time && data.takes_time(key, others)))
    section.fail(key, fmt::format("{} depends on the time, but {} must not.", quote(text), quote(key)));

  Symbolic calculus(definitions.builder);
  std::vector<FormulaBuilder::Value> formulas;
  for (const Derivative &derivative : wanted)
  {
    formulas.push_back(value);
    for (const Variable variable : derivative)
      formulas.back() = calculus.derivative(formulas.back(), variable);
  }
  batch = std::make_shared<const FormulaBatch>(definitions.builder, formulas);
}

bool StateFormula::uses(const unsigned int variable) const
{
  return std::ranges::count(used, variable) > 0;
}

void StateFormula::evaluate(const std::span<const Arguments> points, double *results) const
{
  const auto fill = [&](const unsigned int variable, double *row)
  { std::ranges::transform(points, row, [&](const Arguments &point) { return point[variable]; }); };
  batch->evaluate(points.size(), std::cref(fill), results);
}

double StateFormula::operator()(const Arguments &arguments) const
{
  double value = 0;
  evaluate({&arguments, 1}, &value);
  return value;
}

bool depends_on_temperature(const Section &section, const std::string &key, const std::string &text)
{
  Definitions definitions = *SectionData::of(section).definitions;
  const FormulaBuilder::Value value = parse_with_symbols(text, definitions, section.location(key));
  return definitions.symbols.empty() &&
         std::ranges::count(FormulaBatch(definitions.builder, {value}).variables(),
                            StateFormula::temperature) > 0;
}
} // namespace dmlpg::internal
