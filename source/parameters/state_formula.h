#pragma once

#include "parameters/formula_batch.h"
#include "parameters/formula_parser.h"

#include <dmlpg/base/section.h>

namespace dmlpg::internal
{
/** A formula that may depend on the state at a point, with some of its exact derivatives. */
class StateFormula
{
public:
  /** They follow those of a Formula, in the order of `state_names`. */
  enum Variable : unsigned int
  {
    temperature = Formula::first_symbol,
    plastic_strain,
    first_invariant,
    second_invariant,
    volume_ratio,
    n_variables
  };

  using Arguments = std::array<double, n_variables>;
  using Derivative = std::vector<Variable>; // {a, b} is ∂²/∂a∂b, and {} the value.

  /** `text` is the key's value or a part of it. Throws an InputError for a variable that is not allowed. */
  StateFormula(const Section &section, const std::string &key, const std::string &text,
               const std::vector<Variable> &allowed, const std::vector<Derivative> &wanted = {{}},
               Section::Variables others = Section::Variables::position);

  bool uses(unsigned int variable) const;

  /** Writes a row for each wanted derivative. They need not be finite. */
  void evaluate(std::span<const Arguments> points, double *results) const;

  /** For one that wants the value alone. */
  double operator()(const Arguments &arguments) const;

  template <int dim>
  static Arguments at(const Point<dim> &x, const double given_temperature, const Tensor<1, dim> &normal = {})
  {
    Arguments arguments{};
    for (unsigned int i = 0; i < dim; ++i)
    {
      arguments[i] = x[i];
      arguments[3 + i] = normal[i];
    }
    arguments[temperature] = given_temperature;
    return arguments;
  }

private:
  std::shared_ptr<const FormulaBatch> batch;
  std::vector<unsigned int> used;
};

bool depends_on_temperature(const Section &section, const std::string &key, const std::string &text);
} // namespace dmlpg::internal
