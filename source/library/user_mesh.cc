#include "library/user_mesh.h"

#include "mesh/foreign_dofs.h"
#include "mesh/triangulation.h"
#include "physics/supports.h"

#include <dmlpg/base/error.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/trilinos_vector.h>

#include <fmt/format.h>

#include <boost/serialization/utility.hpp>
#include <boost/serialization/vector.hpp>

namespace dmlpg::internal
{
namespace
{
using UserConstraints = dealii::AffineConstraints<double>;
using Dof = dealii::types::global_dof_index;

template <int dim>
unsigned int checked_components(const dealii::DoFHandler<dim> &dof_handler)
{
  if (!dof_handler.has_active_dofs() || dof_handler.n_dofs() == 0)
    throw InputError("the DoFHandler has no unknowns. Call distribute_dofs() first.");
  if (!lagrange_degree(dof_handler))
    throw InputError(fmt::format("a System has one unknown for each node and component, so it cannot use {}. "
                                 "Use FE_Q or FE_SimplexP on all cells, alone or {} times in an FESystem.",
                                 dof_handler.get_fe().get_name(), dim));
  return dof_handler.get_fe().n_components();
}

template <int dim>
Ranks ranks_of(const dealii::Triangulation<dim> &triangulation)
{
  if (!dealii::Utilities::MPI::job_supports_mpi())
    throw InputError("Trilinos needs MPI. Create a dealii::Utilities::MPI::MPI_InitFinalize first.");
#if DEAL_II_VERSION_GTE(9, 7, 0)
  MPI_Comm communicator = triangulation.get_mpi_communicator();
#else
  MPI_Comm communicator = triangulation.get_communicator();
#endif
  if (dealii::Utilities::MPI::n_mpi_processes(communicator) == 1)
    return {};

  bool is_whole = triangulation.n_active_cells() == triangulation.n_global_active_cells();
  for (const auto &cell : triangulation.active_cell_iterators())
    is_whole = is_whole && !cell->is_artificial();
  if (dealii::Utilities::MPI::min(int(is_whole), communicator) == 0)
    throw InputError(
        "stencils reach beyond one layer of ghost cells, so each rank needs the whole mesh. Use a "
        "parallel::shared::Triangulation without artificial cells.");
  return Ranks(communicator);
}

/** The constraints by unknown. A rank may know only the locally relevant ones, so the owners' are gathered.
 */
template <int dim>
std::map<Index, Constraint> by_unknown(const UserConstraints &constraints, const UserMesh<dim> &user)
{
  std::vector<Index> unknown_of_dof(user.dofs.size());
  for (Index unknown = 0; unknown < user.dofs.size(); ++unknown)
    unknown_of_dof[user.dofs[unknown]] = unknown;
  const auto unknown_of = [&](const Dof dof)
  {
    if (dof >= user.dofs.size())
      throw InputError(
          "the constraints name more unknowns than the DoFHandler has. Make them again for this mesh.");
    return unknown_of_dof[dof];
  };

  using Line = std::pair<Index, std::pair<WeightedSum, double>>;
  std::vector<Line> own;
  user.ranks.all_or_none(
      [&]
      {
        for (const auto &line : constraints.get_lines())
          if (const Index unknown = unknown_of(line.index); user.owned_dofs.is_element(line.index))
          {
            if (!std::isfinite(line.inhomogeneity))
              throw InputError("a constraint has a value that is not finite. Check the boundary values.");
            WeightedSum terms;
            for (const auto &[dof, weight] : line.entries)
              terms.emplace_back(unknown_of(dof), weight);
            own.emplace_back(unknown, std::pair(terms, line.inhomogeneity));
          }
      });

  std::map<Index, Constraint> result;
  for (const std::vector<Line> &of_rank : dealii::Utilities::MPI::all_gather(user.ranks.communicator(), own))
    for (const auto &[unknown, line] : of_rank)
      result[unknown] = {line.first, line.second};
  return result;
}

/** Replaces constrained unknowns in the terms, until only free ones are left. */
void resolve_chains(std::map<Index, Constraint> &constraints)
{
  UserConstraints closed;
  for (const auto &[unknown, constraint] : constraints)
  {
    closed.add_line(unknown);
    closed.add_entries(unknown, {constraint.terms.begin(), constraint.terms.end()});
    closed.set_inhomogeneity(unknown, constraint.offset);
  }
  closed.close();
  for (const auto &line : closed.get_lines())
    constraints[line.index] = {{line.entries.begin(), line.entries.end()}, line.inhomogeneity};
}

bool have_equal_terms(const Constraint &first, const Constraint &second)
{
  std::map<Index, double> differences(first.terms.begin(), first.terms.end());
  for (const auto &[unknown, weight] : second.terms)
    differences[unknown] -= weight;
  return std::ranges::all_of(differences, [](const auto &entry) { return std::abs(entry.second) < 1e-8; });
}

/** A constraint among the components of one node is a support. */
template <int dim>
void sort_out(const Index unknown, const Constraint &constraint, const unsigned int n,
              GivenConstraints<dim> &given)
{
  const Index node = unknown / n;
  if (std::ranges::any_of(constraint.terms, [&](const auto &term) { return term.first / n != node; }))
  {
    given.ties[unknown] = constraint;
    return;
  }

  Tensor<1, dim> direction = Point<dim>::unit_vector(unknown % n);
  for (const auto &[other, weight] : constraint.terms)
    direction[other % n] -= weight;
  if (given.supports.empty() || given.supports.back().node != node)
    given.supports.push_back({node});
  add_constraint<dim>(given.supports.back(), direction / direction.norm(),
                      constraint.offset / direction.norm());
}
} // namespace

template <int dim>
UserMesh<dim>::UserMesh(const dealii::DoFHandler<dim> &dof_handler, const UserConstraints &user_constraints,
                        const dealii::Mapping<dim> *mapping, const bool is_axisymmetric)
    : n_components(checked_components(dof_handler))
{
  ranks = ranks_of(dof_handler.get_triangulation());
  if (is_axisymmetric && dim == 3)
    throw InputError("an axisymmetric body is meshed as its section in the x-y plane, but this mesh is 3D.");
  MeshData data = to_mesh_data(dof_handler.get_triangulation(), mapping);
  data.is_axisymmetric = is_axisymmetric;
  mesh = std::make_shared<const Mesh<dim>>(data);
  layout = mesh->layout(dof_handler.get_fe().degree);
  if (dof_handler.n_dofs() != layout->size() * n_components)
    throw InputError("the DoFHandler does not fit its triangulation. Call distribute_dofs() after refining.");
  dofs = match_unknowns(dof_handler, *layout);
  owned_dofs = dof_handler.locally_owned_dofs();

  if (!user_constraints.is_closed() && user_constraints.n_constraints() > 0)
    throw InputError("the constraints are not closed. Call close() first.");
  const std::map<Index, Constraint> of_user = by_unknown(user_constraints, *this);

  // Closed constraints no longer show which nodes hang, nor from which.
  UserConstraints hanging;
  if (dof_handler.get_triangulation().n_levels() > 1)
    dealii::DoFTools::make_hanging_node_constraints(dof_handler, hanging);
  constraints = by_unknown(hanging, *this);
  const auto sorted = std::make_shared<GivenConstraints<dim>>(GivenConstraints<dim>{layout->degree()});
  given = sorted;
  for (const auto &[unknown, constraint] : constraints)
    if (unknown % n_components == 0)
      for (const auto &[other, weight] : constraint.terms)
        sorted->hanging_nodes[unknown / n_components].emplace_back(other / n_components, weight);
  constraints.insert(of_user.begin(), of_user.end());
  resolve_chains(constraints);

  for (const auto &[unknown, constraint] : of_user)
    if (!have_equal_terms(constraint, constraints.at(unknown)) && hangs(unknown / n_components))
      throw InputError(
          fmt::format("the hanging node at {} has a constraint other than to follow its coarse neighbour. "
                      "Constrain the vertices of that neighbour instead.",
                      describe<dim>(layout->node(unknown / n_components))));

  for (const auto &[unknown, constraint] : constraints)
    if (!hangs(unknown / n_components))
      sort_out(unknown, constraint, n_components, *sorted);
}

template <int dim>
std::vector<double> UserMesh<dim>::from_user(const std::span<const double> values) const
{
  if (values.size() != dofs.size())
    throw InputError(fmt::format("the solution has {} entries, but the system has {} unknowns.",
                                 values.size(), dofs.size()));
  std::vector<double> ours(dofs.size());
  std::ranges::transform(dofs, ours.begin(), [&](const Dof dof) { return values[dof]; });
  return ours;
}

template <int dim>
void UserMesh<dim>::to_user(const std::vector<double> &values,
                            dealii::TrilinosWrappers::MPI::Vector &result) const
{
  AssertDimension(values.size(), dofs.size());
  result.reinit(owned_dofs, ranks.communicator());
  for (std::size_t unknown = 0; unknown < dofs.size(); ++unknown)
    if (owned_dofs.is_element(dofs[unknown]))
      result.begin()[owned_dofs.index_within_set(dofs[unknown])] = values[unknown];
}

template struct UserMesh<2>;
template struct UserMesh<3>;
} // namespace dmlpg::internal
