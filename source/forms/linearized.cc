#include "forms/linearized.h"

namespace dmlpg::internal
{
template <int dim>
Linearized<dim>::Linearized(const Equations<dim> &equations, const Block &rows, const IndexRange columns,
                            LawState<dim> given)
    : problem(*rows.problem),
      first_row(rows.unknowns.begin),
      first_column(columns.begin),
      state(std::move(given)),
      boundary_parts(linearized_boundaries(equations, rows, columns, state))
{
  const IndexRange loaded = first_row == first_column ? rows.unknowns : IndexRange();
  for (unsigned int m = 0; m < problem.materials.size(); ++m)
  {
    parts.push_back({equations.law->part(m, tangent_entries<dim>(rows.unknowns, columns)),
                     equations.law->part(m, row_entries<dim>(loaded, {0, dim}, LawEntry::offset)),
                     equations.law->part(m, row_entries<dim>(loaded, {dim, dim + 1}, LawEntry::offset))});
    for (const typename Equations<dim>::Inflow &inflow : equations.inflows)
      has_fixed_inflows = has_fixed_inflows && inflow.law->is_linear() &&
                          !inflow.law->part(m, tangent_entries<dim>(rows.unknowns, columns)).has_time;
    for (const auto [row, column] : parts.back().tangent.entries)
      uses_values = uses_values || row % (dim + 1) == dim || column % (dim + 1) == dim;
  }
}

template <int dim>
Linearized<dim> Linearized<dim>::definite_part(const Equations<dim> &equations, const Block &block,
                                               LawState<dim> state)
{
  Linearized form(equations, block, block.unknowns, std::move(state));
  form.is_definite_part = true;
  // The films of conduction are positive, and may be all that holds it.
  if (std::ranges::none_of(equations.inflows, &Equations<dim>::Inflow::adds_to_own))
    form.boundary_parts.clear();
  for (Parts &own : form.parts)
    own.flux = own.source = {};
  return form;
}

template <int dim>
bool Linearized<dim>::has_tangent() const
{
  return std::ranges::any_of(parts, [](const Parts &own) { return !own.tangent.entries.empty(); }) ||
         std::ranges::any_of(boundary_parts, [](const BoundaryPart<dim> &part) { return bool(part.film); });
}

template <int dim>
bool Linearized<dim>::has_fixed_tangent() const
{
  return has_fixed_inflows && std::ranges::none_of(parts, [](const Parts &own)
                                                   { return own.tangent.has_state || own.tangent.has_time; });
}

template <int dim>
template <typename Use>
void Linearized<dim>::evaluate(const LawPart<dim> &part, const FormPoints<dim> &points, const Use &use) const
{
  const double *value = state.evaluate(part, points.cell, {points.positions.data(), points.positions.size()});
  for (const LawEntry &entry : part.entries)
    for (unsigned int q = 0; q < points.positions.size(); ++q, ++value)
      if (*value != 0)
        use(entry, q, *value);
}

template <int dim>
void Linearized<dim>::tangent(const FormPoints<dim> &points,
                              const ArrayView<std::vector<FormTerm>> &terms) const
{
  evaluate(in(points.cell).tangent, points,
           [&](const LawEntry &entry, const unsigned int q, const double value)
           {
             const unsigned int c = entry.row / (dim + 1) - first_row, i = entry.row % (dim + 1);
             const unsigned int d = entry.column / (dim + 1) - first_column, j = entry.column % (dim + 1);
             if (!is_definite_part || (entry.row == entry.column && (i < dim || value > 0)))
               terms[q].push_back({c, i, d, j, value});
             else if (i < dim && j < dim)
               terms[q].insert(terms[q].end(), {{c, i, d, j, value / 2}, {d, j, c, i, value / 2}});
           });
}

template <int dim>
void Linearized<dim>::initial_flux(const FormPoints<dim> &points,
                                   const ArrayView<Tensor<2, dim>> &fluxes) const
{
  evaluate(in(points.cell).flux, points,
           [&](const LawEntry &entry, const unsigned int q, const double value)
           { fluxes[q][entry.row / (dim + 1) - first_row][entry.row % (dim + 1)] = value; });
}

template <int dim>
void Linearized<dim>::source(const FormPoints<dim> &points, const ArrayView<Tensor<1, dim>> &sources) const
{
  evaluate(in(points.cell).source, points,
           [&](const LawEntry &entry, const unsigned int q, const double value)
           { sources[q][entry.row / (dim + 1) - first_row] = -value; });
}

template class Linearized<2>;
template class Linearized<3>;
} // namespace dmlpg::internal
