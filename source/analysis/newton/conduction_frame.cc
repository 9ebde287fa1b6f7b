#include "analysis/newton/conduction_frame.h"

#include "analysis/newton/unknown_frames.h"
#include "discretization/cell_polynomials.h"
#include "discretization/reactions.h"
#include "physics/conductor.h"
#include "physics/laws/nonlinear_heat.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
std::shared_ptr<const Problem<dim>> frozen_at(const Problem<dim> &problem, const Field<dim> &field)
{
  const auto temperature = std::make_shared<const CellPolynomials<dim>>(*problem.mesh, field);
  const auto frozen = std::make_shared<Problem<dim>>(problem);
  if (std::ranges::any_of(problem.materials,
                          [](const auto &material) { return as_conductor(*material).follows_temperature(); }))
    for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
      frozen->heated_materials.push_back(
          as_conductor(problem.material(cell))
              .at_temperature([temperature, cell](const Point<dim> &x) { return (*temperature)(cell, x); }));

  for (BoundaryPart<dim> &part : frozen->boundaries)
    if (part.exchange)
    {
      part.film = [temperature, film = part.exchange->film](const Point<dim> &x, const Tensor<1, dim> &normal,
                                                            const Index cell)
      { return film(x, normal, (*temperature)(cell, x)); };
      part.load = [own = part.load, film = part.film, ambient = part.exchange->ambient](
                      const Point<dim> &x, const Tensor<1, dim> &normal, const Index cell)
      {
        return film(x, normal, cell) * ambient(x, normal) * Point<dim>::unit_vector(0) +
               (own ? own(x, normal, cell) : Tensor<1, dim>());
      };
    }
  return frozen;
}
} // namespace

template <int dim>
Solution<dim> conduction_frame(const Problem<dim> &problem, const DiscreteEquations<dim> &discrete,
                               const Newton<dim> &newton)
{
  Solution<dim> frame = states_of_blocks(discrete, newton).front();
  frame.problem = frozen_at(problem, *frame.field);
  frame.quantities = {{"newton_steps", newton.n_steps}};
  if (!frame.reactions.empty())
  {
    const CoupledOperator &matrix = newton.linear.matrix;
    find_reactions(discrete.nodes(0),
                   {.internal = matrix.forces(newton.values, 0),
                    .loads = matrix.loads[0],
                    .lifting = matrix.forces(newton.values, 0),
                    .has_own_loads = bool(problem.timeline)},
                   frame);
  }

  const NodalVector values = discrete.space().values(newton.values, 0);
  if (problem.nonlinear_heat->radiates && values.min() < -0.01 * values.linfty_norm())
    frame.warnings.emplace_back("The temperature falls below zero, but radiation takes it as absolute. Give "
                                "all temperatures in kelvins.");
  return frame;
}

template Solution<2> conduction_frame(const Problem<2> &, const DiscreteEquations<2> &, const Newton<2> &);
template Solution<3> conduction_frame(const Problem<3> &, const DiscreteEquations<3> &, const Newton<3> &);
} // namespace dmlpg::internal
