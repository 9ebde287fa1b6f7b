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

double sign_of(const double x)
{
  return x > 0 ? 1 : x < 0 ? -1 : x;
}

double erf_slope(const double x)
{
  return 2 * std::numbers::inv_sqrtpi * std::exp(-x * x);
}

constexpr auto periodic = ElementaryFunction::Course::periodic, stepped = ElementaryFunction::Course::stepped;

// In a derivative, f is the function's value.
// clang-format off
constexpr auto function_table = std::to_array<ElementaryFunction>({
  {"sqrt",  [](double x) { return std::sqrt(x); },     [](double, double f) { return 0.5 / f; }},
  {"cbrt",  [](double x) { return std::cbrt(x); },     [](double, double f) { return 1 / (3 * f * f); }},
  {"exp",   [](double x) { return std::exp(x); },      [](double, double f) { return f; }},
  {"log",   [](double x) { return std::log(x); },      [](double x, double) { return 1 / x; }},
  {"ln",    [](double x) { return std::log(x); },      [](double x, double) { return 1 / x; }},
  {"log2",  [](double x) { return std::log2(x); },     [](double x, double) { return std::numbers::log2e / x; }},
  {"log10", [](double x) { return std::log10(x); },    [](double x, double) { return std::numbers::log10e / x; }},
  {"sin",   [](double x) { return std::sin(x); },      [](double x, double) { return std::cos(x); }, periodic},
  {"cos",   [](double x) { return std::cos(x); },      [](double x, double) { return -std::sin(x); }, periodic},
  {"tan",   [](double x) { return std::tan(x); },      [](double, double f) { return 1 + f * f; }, periodic},
  {"cot",   [](double x) { return 1 / std::tan(x); },  [](double, double f) { return -1 - f * f; }, periodic},
  {"sec",   [](double x) { return 1 / std::cos(x); },  [](double x, double f) { return f * std::tan(x); }, periodic},
  {"csc",   [](double x) { return 1 / std::sin(x); },  [](double x, double f) { return -f / std::tan(x); }, periodic},
  {"asin",  [](double x) { return std::asin(x); },     [](double x, double) { return 1 / std::sqrt(1 - x * x); }},
  {"acos",  [](double x) { return std::acos(x); },     [](double x, double) { return -1 / std::sqrt(1 - x * x); }},
  {"atan",  [](double x) { return std::atan(x); },     [](double x, double) { return 1 / (1 + x * x); }},
  {"sinh",  [](double x) { return std::sinh(x); },     [](double x, double) { return std::cosh(x); }},
  {"cosh",  [](double x) { return std::cosh(x); },     [](double x, double) { return std::sinh(x); }},
  {"tanh",  [](double x) { return std::tanh(x); },     [](double, double f) { return 1 - f * f; }},
  {"asinh", [](double x) { return std::asinh(x); },    [](double x, double) { return 1 / std::sqrt(x * x + 1); }},
  {"acosh", [](double x) { return std::acosh(x); },    [](double x, double) { return 1 / std::sqrt(x * x - 1); }},
  {"atanh", [](double x) { return std::atanh(x); },    [](double x, double) { return 1 / (1 - x * x); }},
  {"erf",   [](double x) { return std::erf(x); },      [](double x, double) { return erf_slope(x); }},
  {"erfc",  [](double x) { return std::erfc(x); },     [](double x, double) { return -erf_slope(x); }},
  {"abs",   [](double x) { return std::abs(x); },      [](double x, double) { return sign_of(x); }},
  {"sign",  sign_of,                                   no_slope, stepped},
  {"floor", [](double x) { return std::floor(x); },    no_slope, stepped},
  {"ceil",  [](double x) { return std::ceil(x); },     no_slope, stepped},
  {"round", [](double x) { return std::round(x); },    no_slope, stepped},
  {"int",   [](double x) { return std::round(x); },    no_slope, stepped}, // It rounds in deal.II's FunctionParser too.
  {"rint",  [](double x) { return std::floor(x + 0.5); }, no_slope, stepped}});
// clang-format on
} // namespace

std::span<const ElementaryFunction> elementary_functions()
{
  return function_table;
}
} // namespace dmlpg::internal
