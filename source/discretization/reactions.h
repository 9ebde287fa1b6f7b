#pragma once

#include "discretization/solution.h"
#include "solver/element_inverse.h"
#include "space/nodal_space.h"

#include <dmlpg/discretization/method.h>
#include <dmlpg/solver/inverse.h>

namespace dmlpg::internal
{
/** The term M r of an equation in time, with r a rate or an acceleration. */
template <int dim>
struct Storage
{
  const Form<dim> &form;
  const NodalVector &rates;
  const NodalVector &forces; // M r
  double scale;              // Such forces would take the whole solution away in the whole time.
};

/** A solution of K u = f, or of K u + M r = f, for Method::balance(). */
template <int dim>
struct StaticState
{
  const Form<dim> &form;
  const Operator &stiffness;
  const ElementInverse &elements; // Of the stiffness.
  const RightHandSide &side;
  const NodalVector &values;
  const NodalVector &forces; // K u
  const Storage<dim> *storage = nullptr;
};

/** Forces on the nodes of test functions that sum to one. */
struct NodalBalance
{
  NodalVector internal, loads;
  NodalVector lifting;                   // Those of the prescribed values alone, as a yardstick.
  const NodalVector *stored = nullptr;   // They count as loads with the opposite sign.
  double scale = 0;                      // As in Storage.
  std::span<const double> displacements; // At finite strain: a whole vector.
  bool has_own_loads = false; // The internal forces have loads that depend on the solution, as a film's do.
};

/** The part of these forces that each of the space's supports takes, on every rank. Ties pass theirs on.
 * Communicates. */
template <int dim>
std::vector<Tensor<1, dim>> supported_forces(const NodalSpace<dim> &space, NodalVector forces);

/** Fills in the reactions and the equilibrium defect. Communicates. */
template <int dim>
void find_reactions(const NodalSpace<dim> &space, const NodalBalance &forces, Solution<dim> &solution);
} // namespace dmlpg::internal
