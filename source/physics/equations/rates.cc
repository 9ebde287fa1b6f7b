#include "physics/equations/rates.h"

#include "physics/boundaries/entity_shape.h"
#include "physics/timeline.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
template <int dim>
unsigned int order_in_time(const PointwiseLaw<dim> &law, const unsigned int n_materials, const unsigned int n,
                           const unsigned int unknown)
{
  for (const unsigned int order : {2, 1})
    for (unsigned int m = 0; m < n_materials; ++m)
      if (!law.part(m, tangent_entries<dim>({0, n}, rates_of({unknown, unknown + 1}, order, n)))
               .entries.empty())
        return order;
  return 0;
}

template <int dim>
bool has_rate_in_flux(const PointwiseLaw<dim> &law, const unsigned int n_materials, const unsigned int n,
                      const unsigned int unknown)
{
  for (unsigned int m = 0; m < n_materials; ++m)
    for (const LawEntry &entry :
         law.part(m, tangent_entries<dim>({unknown, unknown + 1}, {n, 3 * n})).entries)
      if (entry.row % (dim + 1) < dim)
        return true;
  return false;
}

template <int dim>
unsigned int Equations<dim>::order_of_nonlinear_rates() const
{
  const Index n = unknowns.size();
  for (unsigned int m = 0; m < any_problem().materials.size(); ++m)
    if (law->part(m, tangent_entries<dim>({0, n}, {n, 3 * n})).has_state)
      return any_problem().timeline->order;
  return 0;
}

template <int dim>
void refuse_backward_time(const Equations<dim> &equations)
{
  const Problem<dim> &problem = equations.any_problem();
  const unsigned int n = equations.unknowns.size();
  std::vector<Expression> initial;
  std::ranges::transform(equations.unknowns, std::back_inserter(initial),
                         &Equations<dim>::Unknown::initial_value);
  const LawState<dim> state = state_of_formulas<dim>(initial);

  std::vector<bool> is_tried(problem.materials.size());
  for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
    if (const unsigned int m = problem.cell_materials[cell]; !is_tried[m])
    {
      is_tried[m] = true;
      const Point<dim> x = vertex_mean(*problem.mesh, cell);
      for (unsigned int c = 0; const typename Equations<dim>::Unknown &unknown : equations.unknowns)
      {
        constexpr auto channel = NonlinearForm<dim>::channel;
        const LawPart<dim> part = equations.law->part(
            m, {{channel(c, 0), channel(c, 0)}, {channel(c, dim), channel(c + unknown.order * n, dim)}});
        if (unknown.order > 0 && part.entries.size() == 2)
          if (const double *slopes = state.evaluate(part, cell, {&x, 1}); slopes[0] * slopes[1] < 0)
            throw InputError(
                unknown.location,
                fmt::format("with these signs each ripple of {0} grows without bound. The equation is -div F "
                            "= b, so Flux = {0}_x; {0}_y goes with Source = -{0}_{1}.",
                            unknown.name, std::string(unknown.order, 't')));
        ++c;
      }
    }
}

template unsigned int order_in_time(const PointwiseLaw<2> &, unsigned int, unsigned int, unsigned int);
template unsigned int order_in_time(const PointwiseLaw<3> &, unsigned int, unsigned int, unsigned int);
template bool has_rate_in_flux(const PointwiseLaw<2> &, unsigned int, unsigned int, unsigned int);
template bool has_rate_in_flux(const PointwiseLaw<3> &, unsigned int, unsigned int, unsigned int);
template unsigned int Equations<2>::order_of_nonlinear_rates() const;
template unsigned int Equations<3>::order_of_nonlinear_rates() const;
template void refuse_backward_time(const Equations<2> &);
template void refuse_backward_time(const Equations<3> &);
} // namespace dmlpg::internal
