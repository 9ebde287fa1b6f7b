#include "parameters/formula_parser.h"
#include "support/solve.h"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <cmath>
#include <complex>
#include <numbers>

namespace dmlpg::internal
{
namespace
{
using testing::ElementsAre;
using testing::HasSubstr;

Formula compile(const std::string &text, const std::string &definitions = "")
{
  return parse_formula(text, parse_definitions(definitions, {"f.prm", 1}), {"f.prm", 7});
}

std::string repeat(const std::string &text, const unsigned int count)
{
  std::string result;
  for (unsigned int i = 0; i < count; ++i)
    result += text;
  return result;
}

TEST(Formula, FollowsTheRulesOfArithmetic)
{
  const std::vector<std::pair<std::string, double>> cases{{"1 + 2*3", 7},
                                                          {"1/4", 0.25},
                                                          {"8/4/2", 1},
                                                          {"8 - 4 - 2", 2},
                                                          {"-x^2", -4},
                                                          {"2^3^2", 512},
                                                          {"x^-2", 0.25},
                                                          {"x**3", 8},
                                                          {"(-x)^3", -8},
                                                          {"x^0", 1},
                                                          {"2*-y", -6},
                                                          {"1.5D3", 1500},
                                                          {".5e+1 + 2.", 7},
                                                          {"\u2212x", -2},
                                                          {"COS(Pi)", -1},
                                                          {"X + Y", 5},
                                                          {"log(_e)", 1},
                                                          {"log10(1000)", 3},
                                                          {"int(1.6)", 2},
                                                          {"min(y, x, z)", 2},
                                                          {"max(x, -z)", 2},
                                                          {"avg(x, y, z + 2)", 4},
                                                          {"hypot(y, 4)", 5},
                                                          {"pow(x, y)", 8},
                                                          {"atan2(x, -x)", 0.75 * std::numbers::pi},
                                                          {"x < 2", 0},
                                                          {"x <= 2", 1},
                                                          {"y > x", 1},
                                                          {"x >= y", 0},
                                                          {"x + 1 == y", 1},
                                                          {"x != y", 1},
                                                          {"!x", 0},
                                                          {"1 || 0 && 0", 1},
                                                          {"x > 1 & y > 5", 0},
                                                          {"0 | x", 1},
                                                          {"if(x > y, 1, 2)", 2},
                                                          {"x > 3 ? 1 : x > 1 ? 2 : 3", 2},
                                                          {"nx - 2*ny + nz", 4}};
  for (const auto &[text, expected] : cases)
    EXPECT_NEAR(compile(text).value({2, 3, 5, 1, 0, 3}), expected, 1e-14) << text;
}

TEST(Formula, DefinitionsAreCaseSensitiveAndUseEarlierOnes)
{
  EXPECT_EQ(compile("A - a + E*ν", "a = 1; A = a + 9; E = 2e1; ν = x/4;").value({1}), 14);
  EXPECT_TRUE(compile("2*a", "r = sqrt(x); a = cos(0)").is_constant());
  EXPECT_THAT(test::input_error_of([] { compile("A", "a = 1"); }), HasSubstr("Did you mean \"a\"?"));
  for (const char *definitions :
       {"a = b; b = 1", "a = a", "a = 1; a = 2", "x = 1", "a", "2a = 1", "a = 1, b = 2"})
    EXPECT_THAT(test::input_error_of([&] { compile("1", definitions); }), HasSubstr("f.prm:1: "));
}

TEST(Formula, RefusesWhatCouldBeMisread)
{
  const std::vector<std::pair<std::string, std::string>> cases{{"1,5", "decimal comma"},
                                                               {"2*(0,5 + x)", "decimal comma"},
                                                               {"sqrt(0,5)", "decimals with a point"},
                                                               {"max(0,5*x, 1)", "decimal comma"},
                                                               {"x = 5", "=="},
                                                               {"0 < x < 1", "chained"},
                                                               {"2x", "product with *"},
                                                               {"210 GPa", "units"},
                                                               {"210 000", "expected an operator"},
                                                               {"1.2.3", "not a number"},
                                                               {"1e999", "not a number"},
                                                               {"1; 2", "one value"},
                                                               {"(1 + x", "\")\" is missing"},
                                                               {"1 +", "missing at the end"},
                                                               {"", "missing"},
                                                               {"sqr(x)", "Did you mean \"sqrt\"?"},
                                                               {"atan2(x)", "takes 2 arguments"},
                                                               {"nan", "not defined"}};
  for (const auto &example : cases)
    EXPECT_THAT(test::input_error_of([&] { compile(example.first); }),
                AllOf(HasSubstr("f.prm:7: "), HasSubstr(example.second)));
}

TEST(Formula, NestingIsLimitedButLengthIsNot)
{
  const auto nest = [](const unsigned int depth) { return repeat("(", depth) + "x" + repeat(")", depth); };
  EXPECT_EQ(compile(nest(max_formula_nesting)).value({3}), 3);
  for (const std::string &text : {nest(max_formula_nesting + 1), repeat("-", 100000), repeat("x^", 100000),
                                  repeat("x?1:", 100000), repeat("sin(", 100000)})
    EXPECT_THAT(test::input_error_of([&] { compile(text); }), HasSubstr("levels deep"));
  EXPECT_EQ(compile(repeat("x + ", 50000) + "0").gradient({})[0], 50000);
}

TEST(Formula, ADefinitionIsEvaluatedOnce)
{
  // Written out, the last would have 2^100 terms.
  std::string definitions = "a0 = x";
  for (unsigned int i = 0; i < 100; ++i)
    definitions += fmt::format("; a{} = a{} + a{}", i + 1, i, i);
  EXPECT_EQ(compile("a100", definitions).value({1}), std::ldexp(1, 100));
}

TEST(Formula, NaNIsHiddenOnlyByABranchThatIsNotTaken)
{
  for (const char *text : {"log(x) < 1", "max(0, log(x))", "min(log(x), 0)", "if(log(x), 1, 2)", "1^log(x)",
                           "sign(log(x))", "1 && log(x)"})
    EXPECT_TRUE(std::isnan(compile(text).value({-1}))) << text;
  for (const char *text : {"if(x > 0, log(x), 0)", "x > 0 && log(x) < 1", "!(x < 0 || log(x))"})
    EXPECT_EQ(compile(text).value({-1}), 0) << text;
}

TEST(Formula, GradientsAreFiniteWhereTheFunctionIsSmooth)
{
  for (const char *text : {"x^2", "pow(x, 2.5)", "r^3", "x*r", "r^2*cos(2*a)", "x^0", "if(r > 1, 1/r, 0)"})
    EXPECT_THAT(compile(text, "r = sqrt(x^2 + y^2); a = atan2(y, x); unused = 1/r").gradient({}),
                ElementsAre(0, 0, 0))
        << text;
  EXPECT_THAT(compile("x^20").gradient({-1}), ElementsAre(-20, 0, 0));
}

TEST(Formula, EveryDerivativeMatchesADifferenceQuotient)
{
  std::vector<std::string> texts{"atan2(x, 1 - x)", "hypot(x, 2*x - 3)", "x^x", "max(x, x^2)", "min(x, x^2)"};
  for (const ElementaryFunction &function : elementary_functions())
    texts.push_back(std::string(function.name) + (function.name == "acosh" ? "(1 + x)" : "(x)"));
  const double x = 0.3, h = 1e-6;
  for (const std::string &text : texts)
  {
    const Formula formula = compile(text);
    EXPECT_NEAR(formula.gradient({x})[0], (formula.value({x + h}) - formula.value({x - h})) / (2 * h), 1e-8)
        << text;
  }
}

/** A formula with its value at a complex point, whose small imaginary part carries the derivative. */
struct RandomFormula
{
  std::string text;
  std::complex<double> value;
};

RandomFormula random_formula(const std::array<std::complex<double>, 3> &x, const unsigned int depth)
{
  const auto draw = [](const int count) { return *rc::gen::resize(100, rc::gen::inRange(0, count)); };
  if (depth == 0)
  {
    const int leaf = draw(6);
    return leaf < 3 ? RandomFormula{std::string(Formula::variable_names[leaf]), x[leaf]}
                    : RandomFormula{fmt::format("{}", leaf / 4.), leaf / 4.};
  }
  const RandomFormula a = random_formula(x, depth - 1), b = random_formula(x, depth - 1);
  const std::array<RandomFormula, 6> choices{
      {{fmt::format("({} + {})", a.text, b.text), a.value + b.value},
       {fmt::format("({}-{})", a.text, b.text), a.value - b.value},
       {fmt::format("{} * {}", a.text, b.text), a.value * b.value},
       {fmt::format("{}/(1 + ({})^2)", a.text, b.text), a.value / (1. + b.value * b.value)},
       {fmt::format("-sin({})", a.text), -std::sin(a.value)},
       {fmt::format("({} < 0.123 ? {} : 2)", a.text, b.text), a.value.real() < 0.123 ? b.value : 2.}}};
  return choices.at(draw(choices.size()));
}

TEST(Formula, ARangeHoldsEveryValueInItsBox)
{
  std::vector<std::string> texts{"x^y",
                                 "x^-2",
                                 "x^18",
                                 "atan2(y, x)",
                                 "hypot(x, y)",
                                 "x/y",
                                 "min(x, y) - max(x, 1)",
                                 "x <= y ? x*x : -y",
                                 "x == x && y > 0"};
  for (const ElementaryFunction &function : elementary_functions())
    texts.push_back(fmt::format("{}(2*x - y)", function.name));
  EXPECT_TRUE(rc::check(
      [&]
      {
        const auto number = [](const int low, const int high)
        { return *rc::gen::resize(100, rc::gen::inRange(low, high)) / 97.; };
        const double x = number(-300, 300), y = number(-300, 300), width = number(1, 200);
        for (const std::string &text : texts)
        {
          const Formula formula = compile(text);
          const Interval range = formula.range({Interval{x, x + width}, Interval{y, y + width}});
          for (unsigned int i = 0; i < 49; ++i)
            if (const double value = formula.value(
                    {x + width * (i % 7 + 0.5) / 7, y + width * (std::floor(i / 7.) + 0.5) / 7});
                std::isfinite(value) && (text != "x^y" || x > 0))
              RC_ASSERT(range.low - 1e-9 * std::abs(value) <= value &&
                        value <= range.high + 1e-9 * std::abs(value));
        }
      }));
}

TEST(Formula, ARangeShowsANarrowPeakOnlyWhereItIs)
{
  const Formula spike = compile("3*exp(-((x - 0.3)/1e-6)^2)");
  EXPECT_EQ(spike.range({Interval{0, 1}}).high, 3);
  EXPECT_EQ(spike.range({Interval{0.31, 1}}).high, 0);
}

TEST(Formula, RandomFormulasMatchComplexStepDifferentiation)
{
  EXPECT_TRUE(rc::check(
      []
      {
        const double step = 1e-30;
        const unsigned int d = *rc::gen::element(0, 1, 2);
        std::array<std::complex<double>, 3> x{0.7, -0.4, 1.1};
        x[d].imag(step);
        const RandomFormula expected = random_formula(x, 4);
        const Formula formula = compile(expected.text);
        RC_ASSERT(std::abs(formula.value({0.7, -0.4, 1.1}) - expected.value.real()) < 1e-11);
        RC_ASSERT(std::abs(formula.gradient({0.7, -0.4, 1.1})[d] - expected.value.imag() / step) < 1e-10);

        // The last point lies in a second batch.
        std::vector<Formula::Arguments> points(11, {0.2, 0.3, 0.4});
        points.back() = {0.7, -0.4, 1.1};
        std::vector<std::array<double, 4>> results(points.size());
        formula.differentiate(points, results);
        RC_ASSERT(std::abs(results.back()[3] - expected.value.real()) < 1e-11);
        RC_ASSERT(std::abs(results.back()[d] - expected.value.imag() / step) < 1e-10);
      }));
}
} // namespace
} // namespace dmlpg::internal
