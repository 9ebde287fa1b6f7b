#include "parameters/formula.h"

#include <cmath>
#include <numbers>

namespace dmlpg::internal
{
namespace
{
double no_slope(double, double)
{
  return 0;
}

double no_curvature(double, double, double)
{
  return 0;
}

double sign_of(const double x)
{
  return x > 0 ? 1 : x < 0 ? -1 : x;
}

double erf_slope(const double x)
{
  return 2 * std::numbers::inv_sqrtpi * std::exp(-x * x);
}

constexpr auto periodic = ElementaryFunction::Course::periodic, stepped = ElementaryFunction::Course::stepped;

// In a derivative, f is the function's value and d its first derivative.
// clang-format off
constexpr auto function_table = std::to_array<ElementaryFunction>({
  {"sqrt",  [](double x) { return std::sqrt(x); },     [](double, double f) { return 0.5 / f; },
                                         [](double x, double, double d) { return -d / (2 * x); }},
  {"cbrt",  [](double x) { return std::cbrt(x); },     [](double, double f) { return 1 / (3 * f * f); },
                                         [](double x, double, double d) { return -2 * d / (3 * x); }},
  {"exp",   [](double x) { return std::exp(x); },      [](double, double f) { return f; },
                                         [](double, double f, double) { return f; }},
  {"log",   [](double x) { return std::log(x); },      [](double x, double) { return 1 / x; },
                                         [](double x, double, double d) { return -d / x; }},
  {"ln",    [](double x) { return std::log(x); },      [](double x, double) { return 1 / x; },
                                         [](double x, double, double d) { return -d / x; }},
  {"log2",  [](double x) { return std::log2(x); },     [](double x, double) { return std::numbers::log2e / x; },
                                         [](double x, double, double d) { return -d / x; }},
  {"log10", [](double x) { return std::log10(x); },    [](double x, double) { return std::numbers::log10e / x; },
                                         [](double x, double, double d) { return -d / x; }},
  {"sin",   [](double x) { return std::sin(x); },      [](double x, double) { return std::cos(x); },
                                         [](double, double f, double) { return -f; }, periodic},
  {"cos",   [](double x) { return std::cos(x); },      [](double x, double) { return -std::sin(x); },
                                         [](double, double f, double) { return -f; }, periodic},
  {"tan",   [](double x) { return std::tan(x); },      [](double, double f) { return 1 + f * f; },
                                         [](double, double f, double d) { return 2 * f * d; }, periodic},
  {"cot",   [](double x) { return 1 / std::tan(x); },  [](double, double f) { return -1 - f * f; },
                                         [](double, double f, double d) { return -2 * f * d; }, periodic},
  {"sec",   [](double x) { return 1 / std::cos(x); },  [](double x, double f) { return f * std::tan(x); },
                                         [](double, double f, double) { return f * (2 * f * f - 1); }, periodic},
  {"csc",   [](double x) { return 1 / std::sin(x); },  [](double x, double f) { return -f / std::tan(x); },
                                         [](double, double f, double) { return f * (2 * f * f - 1); }, periodic},
  {"asin",  [](double x) { return std::asin(x); },     [](double x, double) { return 1 / std::sqrt(1 - x * x); },
                                         [](double x, double, double d) { return x * d * d * d; }},
  {"acos",  [](double x) { return std::acos(x); },     [](double x, double) { return -1 / std::sqrt(1 - x * x); },
                                         [](double x, double, double d) { return x * d * d * d; }},
  {"atan",  [](double x) { return std::atan(x); },     [](double x, double) { return 1 / (1 + x * x); },
                                         [](double x, double, double d) { return -2 * x * d * d; }},
  {"sinh",  [](double x) { return std::sinh(x); },     [](double x, double) { return std::cosh(x); },
                                         [](double, double f, double) { return f; }},
  {"cosh",  [](double x) { return std::cosh(x); },     [](double x, double) { return std::sinh(x); },
                                         [](double, double f, double) { return f; }},
  {"tanh",  [](double x) { return std::tanh(x); },     [](double, double f) { return 1 - f * f; },
                                         [](double, double f, double d) { return -2 * f * d; }},
  {"asinh", [](double x) { return std::asinh(x); },    [](double x, double) { return 1 / std::sqrt(x * x + 1); },
                                         [](double x, double, double d) { return -x * d * d * d; }},
  {"acosh", [](double x) { return std::acosh(x); },    [](double x, double) { return 1 / std::sqrt(x * x - 1); },
                                         [](double x, double, double d) { return -x * d * d * d; }},
  {"atanh", [](double x) { return std::atanh(x); },    [](double x, double) { return 1 / (1 - x * x); },
                                         [](double x, double, double d) { return 2 * x * d * d; }},
  {"erf",   [](double x) { return std::erf(x); },      [](double x, double) { return erf_slope(x); },
                                         [](double x, double, double d) { return -2 * x * d; }},
  {"erfc",  [](double x) { return std::erfc(x); },     [](double x, double) { return -erf_slope(x); },
                                         [](double x, double, double d) { return -2 * x * d; }},
  {"abs",   [](double x) { return std::abs(x); },      [](double x, double) { return sign_of(x); }, no_curvature},
  {"sign",  sign_of,                                   no_slope, no_curvature, stepped},
  {"floor", [](double x) { return std::floor(x); },    no_slope, no_curvature, stepped},
  {"ceil",  [](double x) { return std::ceil(x); },     no_slope, no_curvature, stepped},
  {"round", [](double x) { return std::round(x); },    no_slope, no_curvature, stepped},
  {"int",   [](double x) { return std::round(x); },    no_slope, no_curvature, stepped}, // It rounds in deal.II's FunctionParser too.
  {"rint",  [](double x) { return std::floor(x + 0.5); }, no_slope, no_curvature, stepped}});
// clang-format on
} // namespace

std::span<const ElementaryFunction> elementary_functions()
{
  return function_table;
}
} // namespace dmlpg::internal
