#pragma once

#include "physics/problem.h"

#include <dmlpg/forms/form.h>

namespace dmlpg::internal
{
/** Evaluates a form, and holds each result until the next call of its kind. One per thread. */
template <int dim>
class FormValues
{
public:
  using Points = std::span<const Point<dim>>;

  FormValues(const Form<dim> &form, const Problem<dim> &problem)
      : law(&form), is_ring(problem.mesh->is_axisymmetric()), components(problem.n_components())
  {
  }

  const Form<dim> &form() const { return *law; }

  /** The channels that the terms use are the first so many. */
  unsigned int n_channels() const { return law->has_values() ? dim + 1 : dim; }

  unsigned int n_components() const { return components; }

  /** The components that a matrix must store: of a componentwise form only the first. */
  unsigned int block_size() const { return law->is_componentwise() ? 1 : components; }

  /** Whether the terms are in gradients alone, and with the weight of the volume the same all over the cell.
   */
  bool is_uniform(const Index cell) const { return !is_ring && !law->has_values() && law->is_uniform(cell); }

  std::span<const BoundaryPart<dim>> boundaries() const
  {
    return law->boundaries() ? *law->boundaries() : std::span<const BoundaryPart<dim>>();
  }

  std::span<const std::vector<FormTerm>> tangent(const Index cell, const Points points)
  {
    terms.resize(std::max(terms.size(), points.size()));
    for (unsigned int q = 0; q < points.size(); ++q)
      terms[q].clear();
    law->tangent({cell, {points.data(), points.size()}}, {terms.data(), points.size()});
    return {terms.data(), points.size()};
  }

  const std::vector<Tensor<2, dim>> &initial_flux(const Index cell, const Points points)
  {
    fluxes.assign(points.size(), {});
    law->initial_flux({cell, {points.data(), points.size()}}, {fluxes.data(), points.size()});
    return fluxes;
  }

  const std::vector<Tensor<1, dim>> &source(const Index cell, const Points points)
  {
    sources.assign(points.size(), {});
    law->source({cell, {points.data(), points.size()}}, {sources.data(), points.size()});
    return sources;
  }

  const std::vector<FormTerm> &tangent(const Index cell, const Point<dim> &x)
  {
    return tangent(cell, Points(&x, 1))[0];
  }
  const Tensor<2, dim> &initial_flux(const Index cell, const Point<dim> &x)
  {
    return initial_flux(cell, Points(&x, 1))[0];
  }
  const Tensor<1, dim> &source(const Index cell, const Point<dim> &x)
  {
    return source(cell, Points(&x, 1))[0];
  }

private:
  const Form<dim> *law;
  bool is_ring;
  unsigned int components;
  std::vector<std::vector<FormTerm>> terms;
  std::vector<Tensor<2, dim>> fluxes;
  std::vector<Tensor<1, dim>> sources;
};

/** A_cidj of the terms in gradients alone. */
template <int dim>
Tensor<4, dim> gradient_tangent(const std::vector<FormTerm> &terms)
{
  Tensor<4, dim> tangent;
  for (const auto &[c, i, d, j, value] : terms)
    if (i < dim && j < dim)
      tangent[c][i][d][j] += value;
  return tangent;
}
} // namespace dmlpg::internal
