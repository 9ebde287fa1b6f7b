#pragma once

#include <dmlpg/forms/form.h>

namespace dmlpg::internal
{
/** The mean of a form's tangent and its transpose, with its films. The form must outlive it. */
template <int dim>
class SymmetricPart final : public Form<dim>
{
public:
  explicit SymmetricPart(const Form<dim> &form) : form(form) {}

  void tangent(const FormPoints<dim> &points, const ArrayView<std::vector<FormTerm>> &terms) const override
  {
    form.tangent(points, terms);
    for (std::vector<FormTerm> &at_point : terms)
      for (std::size_t k = 0, count = at_point.size(); k < count; ++k)
      {
        at_point[k].value /= 2;
        const auto [c, i, d, j, value] = at_point[k];
        at_point.push_back({d, j, c, i, value});
      }
  }

  bool has_values() const override { return form.has_values(); }
  bool is_uniform(const unsigned int cell) const override { return form.is_uniform(cell); }
  bool is_componentwise() const override { return form.is_componentwise(); }
  const std::vector<BoundaryPart<dim>> *boundaries() const override { return form.boundaries(); }

private:
  const Form<dim> &form;
};
} // namespace dmlpg::internal
