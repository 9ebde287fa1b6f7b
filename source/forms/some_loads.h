#pragma once

#include "physics/problem.h"

#include <dmlpg/forms/form.h>

namespace dmlpg::internal
{
/** A form with its loads in the volume alone, or with those on the boundaries. The form must outlive it. */
template <int dim>
class SomeLoads final : public Form<dim>
{
public:
  enum Place
  {
    in_volume,
    on_boundaries
  };

  SomeLoads(const Form<dim> &form, const Place place) : form(form), has_volume(place == in_volume) {}

  void tangent(const FormPoints<dim> &points, const ArrayView<std::vector<FormTerm>> &terms) const override
  {
    form.tangent(points, terms);
  }

  void initial_flux(const FormPoints<dim> &points, const ArrayView<Tensor<2, dim>> &fluxes) const override
  {
    if (has_volume)
      form.initial_flux(points, fluxes);
  }

  void source(const FormPoints<dim> &points, const ArrayView<Tensor<1, dim>> &sources) const override
  {
    if (has_volume)
      form.source(points, sources);
  }

  bool has_initial_flux(const unsigned int cell) const override
  {
    return has_volume && form.has_initial_flux(cell);
  }
  bool has_source(const unsigned int cell) const override { return has_volume && form.has_source(cell); }
  bool has_values() const override { return form.has_values(); }
  bool is_uniform(const unsigned int cell) const override { return form.is_uniform(cell); }
  const std::vector<BoundaryPart<dim>> *boundaries() const override
  {
    return has_volume ? nullptr : form.boundaries();
  }

private:
  const Form<dim> &form;
  bool has_volume;
};
} // namespace dmlpg::internal
