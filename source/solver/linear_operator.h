#pragma once

#include <functional>

namespace dmlpg::internal
{
/** result = A x, for owned vectors that do not overlap. All ranks call it together. */
using LinearOperator = std::function<void(const double *x, double *result)>;
} // namespace dmlpg::internal
