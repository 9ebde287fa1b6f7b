#include "physics/laws/material_axes.h"

#include "mesh/mesh.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
template <int dim>
MaterialAxes<dim>::MaterialAxes(const Section &material) : location(material.location("First axis"))
{
  for (const char *key : {"First axis", "Second axis"})
    if (follows_temperature(material, {key}))
      material.fail(key, fmt::format("\"{}\" must not depend on T. Give it in x, y and z.", key));
  if (material.is_set("First axis"))
    first = read_coefficients<dim>(material, "First axis", dim, dim);
  if (dim == 3 && material.is_set("Second axis"))
    second = read_coefficients<dim>(material, "Second axis", dim, dim);
}

template <int dim>
bool MaterialAxes<dim>::is_constant() const
{
  return std::ranges::all_of(first, &Coefficient<dim>::is_constant) &&
         std::ranges::all_of(second, &Coefficient<dim>::is_constant);
}

template <int dim>
std::array<Tensor<1, dim>, dim> MaterialAxes<dim>::at(const Point<dim> &x) const
{
  const auto given = [&](const std::vector<Coefficient<dim>> &components, const unsigned int standard)
  {
    Tensor<1, dim> axis = Point<dim>::unit_vector(standard);
    for (unsigned int i = 0; i < components.size(); ++i)
      axis[i] = components[i].value(x);
    return axis;
  };
  const auto place = [&] { return is_constant() ? "" : " at " + describe<dim>(x); };

  std::array<Tensor<1, dim>, dim> axes{given(first, 0), given(second, 1)};
  if (!(axes[0].norm() > 0))
    throw InputError(
        location,
        fmt::format("\"First axis\" is zero{}. Give it a direction everywhere in the material.", place()));
  axes[0] /= axes[0].norm();

  if constexpr (dim == 2)
    axes[1] = -dealii::cross_product_2d(axes[0]);
  else
  {
    axes[2] = dealii::cross_product_3d(axes[0], axes[1]);
    if (!(axes[2].norm() > 1e-6 * axes[1].norm()))
      throw InputError(location, fmt::format("the second axis {} is zero or parallel to the first{}. Set "
                                             "\"Second axis\" to another direction.",
                                             describe<dim>(axes[1]), place()));
    axes[2] /= axes[2].norm();
    axes[1] = dealii::cross_product_3d(axes[2], axes[0]);
  }
  return axes;
}

template <int dim>
Tensor<2, dim> MaterialAxes<dim>::diagonal(const Point<dim> &x, const std::array<double, dim> &values) const
{
  const std::array<Tensor<1, dim>, dim> axes = at(x);
  Tensor<2, dim> sum;
  for (unsigned int a = 0; a < dim; ++a)
    sum += values[a] * dealii::outer_product(axes[a], axes[a]);
  return sum;
}

template class MaterialAxes<2>;
template class MaterialAxes<3>;
} // namespace dmlpg::internal
