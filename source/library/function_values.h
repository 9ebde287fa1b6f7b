#pragma once

#include <dmlpg/library/function_handle.h>

#include <functional>
#include <string>

namespace dmlpg::internal
{
/** Throws an InputError for another number of components, and later for a value that is not finite. */
template <int dim>
std::function<Tensor<1, dim>(const Point<dim> &)>
checked_values(const FunctionHandle<dim> &function, unsigned int n_components, const std::string &name);

template <int dim>
std::function<double(const Point<dim> &)> checked_scalar(const FunctionHandle<dim> &function,
                                                         const std::string &name)
{
  return [values = checked_values(function, 1, name)](const Point<dim> &x) { return values(x)[0]; };
}
} // namespace dmlpg::internal
