#include "library/function_values.h"

#include "mesh/mesh.h"

#include <dmlpg/base/error.h>

#include <deal.II/lac/vector.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
template <int dim>
std::function<Tensor<1, dim>(const Point<dim> &)>
checked_values(const FunctionHandle<dim> &function, const unsigned int n_components, const std::string &name)
{
  if (function->n_components != n_components)
    throw InputError(fmt::format("the function for the {} has {} components. It needs {}.", name,
                                 function->n_components, n_components));
  return [function, name](const Point<dim> &x)
  {
    // A function may override either value() or vector_value(). In Release, the other value() returns zero.
    thread_local dealii::Vector<double> components;
    components.reinit(function->n_components);
    function->vector_value(x, components);

    Tensor<1, dim> value;
    for (unsigned int c = 0; c < components.size(); ++c)
      value[c] = components[c];
    if (!std::isfinite(value.norm_square()))
      throw InputError(fmt::format("the function for the {} is not finite at {}.", name, describe<dim>(x)));
    return value;
  };
}

template std::function<Tensor<1, 2>(const Point<2> &)> checked_values(const FunctionHandle<2> &, unsigned int,
                                                                      const std::string &);
template std::function<Tensor<1, 3>(const Point<3> &)> checked_values(const FunctionHandle<3> &, unsigned int,
                                                                      const std::string &);
} // namespace dmlpg::internal
