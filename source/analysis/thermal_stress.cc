#include "analysis/thermal_stress.h"

#include "discretization/cell_polynomials.h"
#include "physics/solid.h"

namespace dmlpg::internal
{
template <int dim>
void heat_materials(Problem<dim> &problem, const Field<dim> &field, const double n_references)
{
  const auto temperature = std::make_shared<const CellPolynomials<dim>>(*problem.mesh, field);
  const double zero = n_references * problem.reference_temperature;
  problem.temperature =
      [temperature, surplus = zero - problem.reference_temperature](const Index cell, const Point<dim> &x)
  { return (*temperature)(cell, x) - surplus; };
  std::vector<std::shared_ptr<const Material<dim>>> by_cell(problem.mesh->n_cells());
  for (Index cell = 0; cell < by_cell.size(); ++cell)
    by_cell[cell] = as_solid(problem.material(cell))
                        .heated_by([temperature, cell, zero](const Point<dim> &x)
                                   { return (*temperature)(cell, x) - zero; });
  problem.heated_materials = std::move(by_cell);
}

template <int dim>
std::shared_ptr<const Problem<dim>> at_temperatures(const Problem<dim> &problem,
                                                    const std::vector<Solution<dim>> &temperatures)
{
  AssertDimension(temperatures.size(), std::max<std::size_t>(problem.cases.size(), 1));
  auto heated = std::make_shared<Problem<dim>>(problem);
  if (problem.cases.empty())
    heat_materials(*heated, *temperatures[0].field);
  for (std::size_t k = 0; k < problem.cases.size(); ++k)
  {
    const std::vector<double> &factors = problem.cases[k].factors;
    const auto one = std::make_shared<Problem<dim>>(*problem.cases[k].problem);
    heat_materials(*one, *temperatures[k].field,
                   factors.empty() ? 1 : std::reduce(factors.begin(), factors.end()));
    heated->cases[k].problem = one;
  }
  return heated;
}

template void heat_materials(Problem<2> &, const Field<2> &, double);
template void heat_materials(Problem<3> &, const Field<3> &, double);
template std::shared_ptr<const Problem<2>> at_temperatures(const Problem<2> &,
                                                           const std::vector<Solution<2>> &);
template std::shared_ptr<const Problem<3>> at_temperatures(const Problem<3> &,
                                                           const std::vector<Solution<3>> &);
} // namespace dmlpg::internal
