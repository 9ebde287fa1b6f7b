#pragma once

#include <dmlpg/solver/operator.h>

#include <functional>

namespace dmlpg::internal
{
/** A preconditioner or another map that is only applied, in the form that deal.II's solvers take. */
struct LinearOperator
{
  /** The result has its size already, and is not x. All ranks call it together. */
  std::function<void(NodalVector &result, const NodalVector &x)> vmult;

  NodalVector operator*(const NodalVector &x) const
  {
    NodalVector result(x);
    vmult(result, x);
    return result;
  }
};

/** Refers to anything that has a vmult(). */
template <typename Matrix>
LinearOperator product_with(const Matrix &matrix)
{
  return {[&matrix](NodalVector &result, const NodalVector &x) { matrix.vmult(result, x); }};
}
} // namespace dmlpg::internal
