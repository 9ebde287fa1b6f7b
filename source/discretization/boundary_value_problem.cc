#include "discretization/elements/galerkin.h"
#include "discretization/plugin_dofs.h"
#include "forms/forms.h"
#include "mesh/foreign_dofs.h"

#include <dmlpg/discretization/boundary_value_problem.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/trilinos_vector.h>

namespace dmlpg
{
namespace
{
/** Gauss and Jordan's elimination turns `fixed` u = `value` into one constraint for each prescribed
 * direction. */
template <int dim>
void add_constraints(internal::NodeSupport<dim> support,
                     const std::span<const dealii::types::global_dof_index> dofs,
                     dealii::AffineConstraints<double> &constraints)
{
  Tensor<2, dim> &rows = support.fixed;
  std::vector<unsigned int> pivots, others(dofs.size());
  std::iota(others.begin(), others.end(), 0);
  for (long rank = std::lround(trace(rows)); rank > 0; --rank)
  {
    const unsigned int p = std::ranges::max(others, {}, [&](const unsigned int c) { return rows[c][c]; });
    std::erase(others, p);
    pivots.push_back(p);

    const double diagonal = rows[p][p];
    support.value[p] /= diagonal;
    rows[p] /= diagonal;
    for (unsigned int c = 0; c < dofs.size(); ++c)
      if (const double factor = rows[c][p]; c != p)
      {
        support.value[c] -= factor * support.value[p];
        rows[c] -= factor * rows[p];
      }
  }

  for (const unsigned int p : pivots)
  {
    constraints.add_line(dofs[p]);
    constraints.set_inhomogeneity(dofs[p], support.value[p]);
    for (const unsigned int c : others)
      if (rows[p][c] != 0)
        constraints.add_entry(dofs[p], dofs[c], -rows[p][c]);
  }
}
} // namespace

template <int dim>
std::shared_ptr<const internal::NodeLayout<dim>>
internal::layout_of(const Problem<dim> &problem, const dealii::DoFHandler<dim, dim> &dof_handler)
{
  if (!dof_handler.has_active_dofs() || &dof_handler.get_triangulation() != &problem.mesh->triangulation())
    throw InputError(
        "the DoFHandler of a discretization must have its unknowns on the problem's triangulation.");
  const std::optional<unsigned int> degree = lagrange_degree(dof_handler);
  if (!degree || dof_handler.get_fe().n_components() != problem.n_components())
    throw InputError(fmt::format("a discretization cannot use {} here. Use FE_Q up to degree 4 or "
                                 "FE_SimplexP up to degree 2, with {} component(s).",
                                 dof_handler.get_fe().get_name(), problem.n_components()));
  return problem.mesh->layout(*degree);
}

template <int dim>
const dealii::Triangulation<dim, dim> &BoundaryValueProblem<dim>::triangulation() const
{
  return problem->mesh->triangulation();
}

template <int dim>
const dealii::Mapping<dim, dim> &BoundaryValueProblem<dim>::mapping() const
{
  return problem->mesh->mapping();
}

template <int dim>
unsigned int BoundaryValueProblem<dim>::n_components() const
{
  return problem->n_components();
}

template <int dim>
const Material<dim> &BoundaryValueProblem<dim>::material(const unsigned int active_cell_index) const
{
  if (active_cell_index >= problem->mesh->n_cells())
    throw InputError(
        "a discretization asked for the material of a cell that the triangulation does not have.");
  return problem->material(active_cell_index);
}

template <int dim>
void BoundaryValueProblem<dim>::make_constraints(const dealii::DoFHandler<dim, dim> &dof_handler,
                                                 dealii::AffineConstraints<double> &constraints) const
{
  const auto layout = internal::layout_of(*problem, dof_handler);
  const auto dofs = internal::match_unknowns(dof_handler, *layout);
  const internal::Supports<dim> supports(*problem, *layout);
  for (const internal::NodeSupport<dim> &support : supports.nodes())
    add_constraints(support,
                    std::span(dofs).subspan(std::size_t(support.node) * n_components(), n_components()),
                    constraints);
}

template <int dim>
void BoundaryValueProblem<dim>::compute_loads(const dealii::DoFHandler<dim, dim> &dof_handler,
                                              dealii::TrilinosWrappers::MPI::Vector &loads) const
{
  const auto layout = internal::layout_of(*problem, dof_handler);
  const auto dofs = internal::match_unknowns(dof_handler, *layout);
  const NodalVector ours = internal::assemble_loads(internal::NodalSpace<dim>(*problem, layout->degree()),
                                                    *internal::make_equilibrium(*problem),
                                                    internal::element_tests(layout->degree()));
  loads.reinit(dealii::complete_index_set(dofs.size()), MPI_COMM_SELF);
  for (std::size_t unknown = 0; unknown < dofs.size(); ++unknown)
    loads.begin()[dofs[unknown]] = ours.begin()[unknown];
}

template std::shared_ptr<const internal::NodeLayout<2>> internal::layout_of(const Problem<2> &,
                                                                            const dealii::DoFHandler<2, 2> &);
template std::shared_ptr<const internal::NodeLayout<3>> internal::layout_of(const Problem<3> &,
                                                                            const dealii::DoFHandler<3, 3> &);
template class BoundaryValueProblem<2>;
template class BoundaryValueProblem<3>;
} // namespace dmlpg
