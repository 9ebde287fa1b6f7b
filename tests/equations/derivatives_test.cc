#include "parameters/formula_batch.h"
#include "parameters/formula_parser.h"
#include "parameters/symbolic.h"

#include <gtest/gtest.h>

#include <cmath>

namespace dmlpg::internal
{
namespace
{
constexpr unsigned int symbol_u = Formula::first_symbol;

struct Typed
{
  explicit Typed(const std::string &text) : formula(parse_with_symbols(text, definitions, {})) {}

  double at(const FormulaBuilder::Value value, const double u) const
  {
    double result = 0;
    FormulaBatch(definitions.builder, {value})
        .evaluate(
            1, [u](const unsigned int variable, double *row) { *row = variable == symbol_u ? u : 0.3; },
            &result);
    return result;
  }

  Definitions definitions = parse_definitions("w = 2*u", {}, {{"u", symbol_u}});
  FormulaBuilder::Value formula;
  Symbolic calculus{definitions.builder};
};

TEST(Symbolic, DerivativesAreTheLimitsOfDifferences)
{
  std::vector<std::string> texts{"-w*x/(1 + u^2)",    "u^x",           "x^u",          "u^w",
                                 "atan2(u, x - w)",   "hypot(u, x*w)", "min(u, w, 3)", "max(u^2, w)",
                                 "if(u > x, u^3, w)", "acosh(1 + u)"};
  for (const ElementaryFunction &function : elementary_functions())
    if (function.name != "acosh")
      texts.push_back(std::string(function.name) + "(u*x + 0.1)");
  for (const std::string &text : texts)
  {
    Typed typed(text);
    const double u = 0.7, step = 1e-5;
    const double slope = (typed.at(typed.formula, u + step) - typed.at(typed.formula, u - step)) / (2 * step);
    EXPECT_NEAR(typed.at(typed.calculus.derivative(typed.formula, symbol_u), u), slope, 1e-7) << text;
  }
}

TEST(Symbolic, ZeroBeatsInfinityInTheChainRule)
{
  Typed typed("(1 + sqrt(u^2))*u");
  EXPECT_EQ(typed.at(typed.calculus.derivative(typed.formula, symbol_u), 0), 1);
}

TEST(Symbolic, SeesWhatIsLinear)
{
  const auto is_linear = [](const std::string &text)
  {
    Typed typed(text);
    return typed.calculus.dependence(typed.formula) == Symbolic::Dependence::linear;
  };
  for (const char *text : {"u", "sin(x)*w/3 - u + exp(y)", "if(x > 0, u, -w)"})
    EXPECT_TRUE(is_linear(text)) << text;
  for (const char *text : {"u*w", "1/u", "sign(u)", "u > 0", "if(u > 0, 1, 2)", "max(u, 0)", "abs(u)", "x"})
    EXPECT_FALSE(is_linear(text)) << text;
}
} // namespace
} // namespace dmlpg::internal
