#include "base/text.h"

#include <dmlpg/physics/boundary_condition.h>

#include <fmt/format.h>

namespace dmlpg
{
template <int dim>
BoundarySection<dim>::BoundarySection(const Section &section, std::optional<ExactSolution<dim>> exact,
                                      const bool has_normal)
    : Section(section), exact(std::move(exact)), has_normal(has_normal)
{
}

template <int dim>
typename BoundaryCondition<dim>::Scalar BoundarySection<dim>::scalar(const std::string &key) const
{
  return scalar(key, components(key, 1).front());
}

template <int dim>
typename BoundaryCondition<dim>::Scalar BoundarySection<dim>::scalar(const std::string &key,
                                                                     const std::string &part) const
{
  const Expression expression = formula(key, part, Variables::position_and_normal);
  try
  {
    formula(key, part, Variables::position);
  }
  catch (const InputError &)
  {
    require_normal(key);
  }
  return [expression](const Point<dim> &x, const Tensor<1, dim> &normal)
  { return expression.value(x, normal); };
}

template <int dim>
void BoundarySection<dim>::prescribe(const std::string &key, const unsigned int n_components,
                                     Condition &condition) const
{
  if (!is_set(key))
    return;
  const std::vector<std::string> parts =
      equals(key, "exact") ? std::vector<std::string>(n_components, "exact") : components(key, n_components);
  for (unsigned int c = 0; c < n_components; ++c)
    if (internal::fold(parts[c]) == "exact")
    {
      require_exact_solution(key);
      condition.prescribed[c] = [u = exact->value, c](const Point<dim> &x, const Tensor<1, dim> &)
      { return u(x)[c]; };
    }
    else if (internal::fold(parts[c]) != "free")
      condition.prescribed[c] = scalar(key, parts[c]);
}

template <int dim>
void BoundarySection<dim>::add_load(const std::string &key, const unsigned int n_components,
                                    Condition &condition) const
{
  if (!is_set(key))
    return;
  if (equals(key, "exact"))
  {
    require_exact_solution(key);
    require_normal(key);
    condition.has_exact_load = true;
    return;
  }
  std::vector<typename Condition::Scalar> formulas;
  for (const std::string &part : components(key, n_components))
    formulas.push_back(scalar(key, part));
  condition.loads.push_back(
      [formulas](const Point<dim> &x, const Tensor<1, dim> &normal)
      {
        Tensor<1, dim> load;
        for (unsigned int c = 0; c < formulas.size(); ++c)
          load[c] = formulas[c](x, normal);
        return load;
      });
}

template <int dim>
void BoundarySection<dim>::require_normal(const std::string &key) const
{
  if (!has_normal)
    fail(key, fmt::format("\"{}\" needs the outward normal, but the boundary \"{}\" has {}, which have none. "
                          "Select only faces on the surface, or give the components without the normal.",
                          key, name(), dim == 2 ? "points or inner curves" : "points, edges or inner faces"));
}

template <int dim>
void BoundarySection<dim>::require_exact_solution(const std::string &key) const
{
  if (!exact)
    fail(key, fmt::format("\"{}\" is \"exact\", but the file has no exact solution. Add the section "
                          "\"Exact solution\", or give the values here.",
                          key));
}

template class BoundarySection<2>;
template class BoundarySection<3>;
} // namespace dmlpg
