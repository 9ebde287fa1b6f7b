#include <dmlpg/base/expression.h>

#include "base/text.h"
#include "parameters/expression_program.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace dmlpg
{
namespace
{
using internal::ExpressionProgram;
using internal::Formula;

template <int dim>
Formula::Arguments formula_arguments(const ExpressionProgram &program, const Point<dim> &x,
                                     const Tensor<1, dim> &normal)
{
  if (dim == 2 && (program.formula.uses(2) || program.formula.uses(5)))
    throw InputError(program.location, internal::quote(program.text) +
                                           " depends on z or nz, but the problem is 2D. Use x and y.");
  return internal::to_arguments(x, normal);
}

template <int dim>
[[noreturn]] void fail_not_finite(const ExpressionProgram &program, const char *what, const double result,
                                  const Point<dim> &x)
{
  std::vector<std::string> coordinates(dim);
  for (unsigned int d = 0; d < dim; ++d)
    coordinates[d] = fmt::format("{:g}", x[d]);
  const std::vector<internal::FormulaStep> &steps = program.formula.all_steps();
  const auto clock =
      std::ranges::find(steps, internal::FormulaStep::Operation::time, &internal::FormulaStep::operation);
  throw InputError(
      program.location,
      fmt::format("{}{} is {} at ({}). Look for a division by zero, or a root or logarithm out of "
                  "its range, and guard it with if() or max().",
                  what, internal::quote(program.text), std::isnan(result) ? "NaN" : "infinite",
                  internal::join(coordinates, ", ") +
                      (clock != steps.end() ? fmt::format("; t = {:g}", *clock->clock) : "")));
}
} // namespace

Expression::Expression(const double constant)
    : program(std::make_shared<const ExpressionProgram>(
          ExpressionProgram{Formula(std::vector{internal::FormulaStep{.constant = constant}}),
                            fmt::format("{}", constant),
                            {}}))
{
}

Expression::Expression(std::shared_ptr<const ExpressionProgram> program) : program(std::move(program)) {}

bool Expression::is_constant() const
{
  return program->formula.is_constant();
}

template <int dim>
double Expression::value(const Point<dim> &x, const Tensor<1, dim> &normal) const
{
  const double result = program->formula.value(formula_arguments(*program, x, normal));
  if (!std::isfinite(result))
    fail_not_finite(*program, "", result, x);
  return result;
}

template <int dim>
Tensor<1, dim> Expression::gradient(const Point<dim> &x) const
{
  const std::array<double, 3> slopes = program->formula.gradient(formula_arguments<dim>(*program, x, {}));
  Tensor<1, dim> result;
  for (unsigned int d = 0; d < dim; ++d)
  {
    if (!std::isfinite(slopes[d]))
      fail_not_finite(*program, "the gradient of ", slopes[d], x);
    result[d] = slopes[d];
  }
  return result;
}

template double Expression::value(const Point<2> &, const Tensor<1, 2> &) const;
template double Expression::value(const Point<3> &, const Tensor<1, 3> &) const;
template Tensor<1, 2> Expression::gradient(const Point<2> &) const;
template Tensor<1, 3> Expression::gradient(const Point<3> &) const;
} // namespace dmlpg
