#pragma once

#include <dmlpg/base/types.h>

namespace dmlpg::internal
{
/** A place with its temperature, on which properties may depend. */
template <int dim>
struct MaterialPoint : Point<dim>
{
  MaterialPoint() = default;
  MaterialPoint(const Point<dim> &x, const double temperature = 0) // NOLINT(google-explicit-constructor)
      : Point<dim>(x), temperature(temperature)
  {
  }

  double temperature = 0;
};
} // namespace dmlpg::internal
