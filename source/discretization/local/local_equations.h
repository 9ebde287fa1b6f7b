#pragma once

#include "discretization/local/local_nodes.h"
#include "gmls/fit_store.h"
#include "solver/block_matrix.h"

namespace dmlpg::internal
{
/** What all equations of a local form are written from. */
template <int dim>
struct LocalSetup
{
  /** Makes the fits. Communicates. */
  LocalSetup(const NodalSpace<dim> &space, const LocalFormSettings<dim> &settings);

  const NodalSpace<dim> &space;
  const LocalFormSettings<dim> &settings;
  LocalNodes<dim> nodes;
  std::vector<bool> takes_boundary_subdomain;
  std::optional<FitStore<dim>> fits; // Of this rank's sites.
};

struct LocalEquations
{
  BlockMatrix matrix;
  NodalVector loads;
  NodalVector collocation_weights; // See OperatorParts.
};

/**
 * The weak form for the free directions of each node, and collocation for the others. A weak form is scaled
 * to its node's share of the body, so that on smooth fields it acts as the node's row in the matrix of linear
 * elements does. Communicates.
 */
template <int dim>
LocalEquations local_equations(const LocalSetup<dim> &setup, const Form<dim> &form, bool with_matrix);
} // namespace dmlpg::internal
