#include "forms/form_check.h"

#include "forms/form_values.h"
#include "physics/boundaries/entity_shape.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
using TermIndices = std::array<unsigned int, 4>;

/** What is wrong with these terms, or nothing. */
template <int dim>
std::string fault_of(const std::vector<FormTerm> &terms, const FormValues<dim> &form)
{
  std::map<TermIndices, double> sums;
  double largest = 0;
  for (const auto &[c, i, d, j, value] : terms)
  {
    if (std::max(c, d) >= form.n_components() || std::max(i, j) >= form.n_channels())
      return fmt::format("has the term ({}, {}, {}, {}), but there are only {} component(s) and {} channels",
                         c, i, d, j, form.n_components(), form.n_channels());
    if (!std::isfinite(value))
      return "is not finite";
    sums[{c, i, d, j}] += value;
    largest = std::max(largest, std::abs(value));
  }

  const auto differs = [&](const TermIndices &other, const double value)
  { return std::abs((sums.contains(other) ? sums.at(other) : 0) - value) > 1e-10 * largest; };
  for (const auto &[indices, value] : sums)
  {
    const auto [c, i, d, j] = indices;
    if (differs({d, j, c, i}, value))
      return "is not symmetric";
    for (unsigned int other = 0; other < form.n_components() && form.form().is_componentwise(); ++other)
      if (c != d || differs({other, i, other, j}, value))
        return "says that it is componentwise, but its components differ or are coupled";
  }
  return {};
}
} // namespace

template <int dim>
void check_form(const Form<dim> &form, const Problem<dim> &problem)
{
  FormValues<dim> values(form, problem);
  for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
  {
    const Point<dim> centre = vertex_mean(*problem.mesh, cell);
    if (const std::string fault = fault_of(values.tangent(cell, centre), values); !fault.empty())
      throw InputError(fmt::format("at {}, the form of an analysis {}.", describe<dim>(centre), fault));
  }
}

template void check_form(const Form<2> &, const Problem<2> &);
template void check_form(const Form<3> &, const Problem<3> &);
} // namespace dmlpg::internal
