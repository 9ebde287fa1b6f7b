#pragma once

#include <dmlpg/base/types.h>

#include <array>
#include <memory>

namespace dmlpg
{
namespace internal
{
class ExpressionProgram;
}

/**
 * A scalar formula in x, y, z and, on a boundary, nx, ny, nz. It is cheap to copy, and many threads may
 * evaluate it at once. A value that is not finite throws an InputError with the formula's line.
 */
class Expression
{
public:
  explicit Expression(double constant = 0);
  explicit Expression(std::shared_ptr<const internal::ExpressionProgram> program);

  /** Whether the value is the same everywhere. */
  bool is_constant() const;

  template <int dim>
  double value(const Point<dim> &x, const Tensor<1, dim> &normal = Tensor<1, dim>()) const;

  /** The exact gradient, by automatic differentiation. */
  template <int dim>
  Tensor<1, dim> gradient(const Point<dim> &x) const;

  /** For dmlpg itself. */
  const internal::ExpressionProgram &definition() const { return *program; }

private:
  std::shared_ptr<const internal::ExpressionProgram> program;
};
} // namespace dmlpg
