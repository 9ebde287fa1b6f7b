#pragma once

#include <dmlpg/base/types.h>

#include <deal.II/base/function.h>

#include <memory>
#include <type_traits>

#ifdef DEBUG
#error                                                                                                       \
    "dmlpg uses deal.II's release library, which cannot share a program with the debug one. Build in Release."
#endif

namespace dmlpg
{
/**
 * A dealii::Function as an argument that is kept. A named function is referred to and must outlive its use; a
 * temporary one is moved in; a number or a vector is a constant. Many threads evaluate the function at once.
 */
template <int dim>
class FunctionHandle
{
public:
  using Function = dealii::Function<dim>;

  FunctionHandle(const double constant) : FunctionHandle(dealii::Functions::ConstantFunction<dim>(constant))
  {
  }

  FunctionHandle(const Tensor<1, dim> &constant)
      : FunctionHandle(dealii::Functions::ConstantFunction<dim>(constant.begin_raw(), dim))
  {
  }

  FunctionHandle(const Function &named) : function(&named, [](const Function *) {}) {}

  template <typename Derived, typename = std::enable_if_t<std::is_base_of_v<Function, Derived>>>
  FunctionHandle(Derived &&temporary) : function(std::make_shared<Derived>(std::forward<Derived>(temporary)))
  {
  }

  const Function &operator*() const { return *function; }
  const Function *operator->() const { return function.get(); }

private:
  std::shared_ptr<const Function> function;
};
} // namespace dmlpg
