#include "discretization/elements/element_field.h"
#include "discretization/elements/galerkin.h"
#include "discretization/reactions.h"
#include "solver/operator_parts.h"

#include <dmlpg/discretization/method.h>

namespace dmlpg
{
template <int dim>
unsigned int Space<dim>::n_components() const
{
  return nodes->problem().n_components();
}

template <int dim>
const dealii::DoFHandler<dim, dim> &Space<dim>::dof_handler() const
{
  return nodes->layout()->dof_handler(n_components());
}

template <int dim>
const dealii::Mapping<dim, dim> &Space<dim>::mapping() const
{
  return nodes->problem().mesh->mapping();
}

template <int dim>
bool Space<dim>::is_axisymmetric() const
{
  return nodes->problem().mesh->is_axisymmetric();
}

template <int dim>
NodalVector Space<dim>::vector() const
{
  return nodes->partition().vector();
}

template <int dim>
Operator Space<dim>::assemble(const Form<dim> &form) const
{
  internal::TestSpace tests = internal::element_tests(nodes->degree());
  if (form.has_values() || nodes->problem().is_coupled)
    tests.degree_of_loads = tests.cell_load_degree(*nodes->problem().mesh);
  const internal::BlockMatrix matrix = internal::assemble_tangent(*nodes, form, tests);
  return Operator({matrix, matrix});
}

template <int dim>
Operator Space<dim>::assemble(const Form<dim> &form, const std::function<CellMatrix()> &make_worker) const
{
  const internal::BlockMatrix matrix = internal::assemble_cell_matrices(*nodes, form, make_worker);
  return Operator({matrix, matrix});
}

template <int dim>
NodalVector Space<dim>::loads(const Form<dim> &form) const
{
  return internal::assemble_loads(*nodes, form, internal::element_tests(nodes->degree()));
}

template <int dim>
double Method<dim>::bytes_per_vertex(const unsigned int n_components) const
{
  // The solver of linear elements as measured, and the matrix in double and in single precision.
  const double n_blocks = std::pow(node_degree() * (node_degree() + 1), dim);
  return n_components * n_components * ((dim == 2 ? 350 : 900) + n_blocks * (sizeof(double) + sizeof(float)));
}

template <int dim>
std::vector<internal::FitState> Method<dim>::fit_states() const
{
  return {};
}

template <int dim>
std::shared_ptr<const internal::Field<dim>> Method<dim>::field(const Space<dim> &space,
                                                               const NodalVector &values) const
{
  return internal::make_element_field(space.definition(), values);
}

template <int dim>
std::vector<double> Method<dim>::values_at_nodes(const Space<dim> &space, const NodalVector &values) const
{
  return space.definition().partition().gather(values);
}

template <int dim>
void Method<dim>::balance(const Space<dim> &space, const internal::StaticState<dim> &state,
                          internal::Solution<dim> &solution) const
{
  const NodalVector &prescribed = state.side.prescribed;
  internal::find_reactions(
      space.definition(),
      {state.forces, state.side.loads,
       prescribed.all_zero() ? prescribed : internal::elements_of(state.stiffness) * prescribed,
       state.storage != nullptr ? &state.storage->forces : nullptr,
       state.storage != nullptr ? state.storage->scale : 0},
      solution);
}

template class Space<2>;
template class Space<3>;
template class Method<2>;
template class Method<3>;
} // namespace dmlpg
