#pragma once

#include "mesh/node_layout.h"
#include "physics/given_constraints.h"

#include <deal.II/base/index_set.h>

#include <map>

namespace dmlpg::internal
{

/** A user's DoFHandler and constraints on a Mesh. Component c of a node is unknown node × n_components + c.
 */
template <int dim>
struct UserMesh
{
  /** Throws an InputError for an element or a triangulation that does not suit. */
  UserMesh(const dealii::DoFHandler<dim, dim> &dof_handler,
           const dealii::AffineConstraints<double> &user_constraints,
           const dealii::Mapping<dim, dim> *mapping, bool is_axisymmetric);

  Ranks ranks;
  std::shared_ptr<const Mesh<dim>> mesh;
  std::shared_ptr<const NodeLayout<dim>> layout; // Of the element's degree.
  unsigned int n_components;

  std::vector<dealii::types::global_dof_index> dofs; // Of each unknown.
  dealii::IndexSet owned_dofs;

  /** By unknown, with those of the elements at hanging nodes. Their terms are free unknowns. */
  std::map<Index, Constraint> constraints;

  /** The same as supports, ties and hanging nodes. */
  std::shared_ptr<const GivenConstraints<dim>> given;
  bool hangs(const Index node) const { return given->hanging_nodes.contains(node); }

  /** A whole vector in our order. Throws an InputError if the size is wrong. */
  std::vector<double> from_user(std::span<const double> values) const;

  /** Fills this rank's part of a vector in the user's order, from a whole one in ours. */
  void to_user(const std::vector<double> &values, dealii::TrilinosWrappers::MPI::Vector &result) const;
};
} // namespace dmlpg::internal
