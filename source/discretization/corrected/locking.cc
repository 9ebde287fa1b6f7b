#include "discretization/corrected/locking.h"

#include "solver/operator_parts.h"

namespace dmlpg::internal
{
template <int dim>
bool linear_elements_lock(const StaticState<dim> &state)
{
  constexpr double trusted_ratio = 4;
  const Operator elements = elements_of(state.stiffness);
  const double linear_work = state.values * (elements * state.values);

  // A body that its supports only carry along does work of the size of round-off.
  NodalVector works = elements * state.side.prescribed;
  works.scale(state.side.prescribed);
  return linear_work > 1e-8 * works.l1_norm() &&
         linear_work > trusted_ratio * (state.values * (state.stiffness * state.values));
}

template <int dim>
void warn_if_locked(const Problem<dim> &problem, Solution<dim> &solution)
{
  CellPoints<dim> points(*problem.mesh, reference_rule<dim>(problem.mesh->is_simplex(), 2));
  const auto sampler = solution.field->sampler(points.reference_points());
  const IndexRange cells = problem.ranks.share(problem.mesh->n_cells());
  double squared_error = 0, squared_flux = 0;
  const auto add_cells = [&]
  {
    for (Index cell = cells.begin; cell < cells.end; ++cell)
    {
      const Material<dim> &material = problem.material(cell);
      points.reinit(cell);
      squared_error += sampler->squared_flux_error(points, material);
      const std::span<const FieldValue<dim>> values = sampler->evaluate(points, Gradient::own);
      for (unsigned int q = 0; q < points.size(); ++q)
        squared_flux += apply_tangent(material.tangent(points.point(q)), values[q].gradient).norm_square() *
                        points.JxW(q);
    }
  };
  problem.ranks.all_or_none(add_cells);

  constexpr double trusted_error = 0.03;
  squared_error = problem.ranks.sum(squared_error);
  if (std::sqrt(squared_error / problem.ranks.sum(squared_flux)) > trusted_error)
    solution.warnings.emplace_back("This result cannot be trusted: the part is too few cells thick, or "
                                   "nearly incompressible, for test degree 1. Take dmlpg1 with Test degree = "
                                   "2, or Type = fem, or a mesh with several cells through the thickness.");
}

template bool linear_elements_lock(const StaticState<2> &);
template bool linear_elements_lock(const StaticState<3> &);
template void warn_if_locked(const Problem<2> &, Solution<2> &);
template void warn_if_locked(const Problem<3> &, Solution<3> &);
} // namespace dmlpg::internal
