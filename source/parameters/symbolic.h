#pragma once

#include "parameters/formula.h"

namespace dmlpg::internal
{
/** Calculus on the formulas of a builder that have symbols. A result that is zero everywhere is the constant.
 */
class Symbolic
{
public:
  using Value = FormulaBuilder::Value;

  enum class Dependence : std::uint8_t
  {
    none,
    linear,
    nonlinear
  };

  /** The builder must outlive it. */
  explicit Symbolic(FormulaBuilder &builder) : builder(builder) {}

  /** On the symbols. A step function of one has no derivative, and is nonlinear all the same. */
  Dependence dependence(Value formula);

  bool is_zero(const Value formula) const { return is_constant(formula, 0); }
  Value derivative(Value formula, unsigned int variable);

  /** With all symbols zero. */
  Value at_zero(Value formula);

  /** The largest parts that have no symbol, and are more than a constant or a coordinate. */
  std::vector<Value> fields_in(Value formula);

  /** The denominators that have a symbol, but for those within an if(), which may guard them. */
  std::vector<Value> divisors_in(Value formula);

  Value plus(Value a, Value b);
  Value minus(Value a, Value b);
  Value times(Value a, Value b);

private:
  bool is_constant(Value formula, double number) const;
  Value over(Value a, Value b);
  Value choose(Value condition, Value a, Value b);

  /** Of a step, from those of its operands. */
  Value derivative_of_step(Value step, const std::array<Value, 3> &of_operands);

  FormulaBuilder &builder;
  std::vector<Dependence> dependences; // Of the first so many steps.
};
} // namespace dmlpg::internal
