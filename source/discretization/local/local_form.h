#pragma once

#include "physics/problem.h"
#include "space/support_weights.h"

#include <dmlpg/discretization/method.h>
#include <dmlpg/weak_form/weak_form.h>

namespace dmlpg::internal
{
template <int dim>
struct SubdomainChoice
{
  std::shared_ptr<const SubdomainShape<dim>> shape;
  std::optional<double> size; // In local spacings. Nothing: automatic.
};

template <int dim>
struct LocalFormSettings
{
  bool is_classical = false; // MLPG instead of DMLPG.
  unsigned int degree = 2;
  std::shared_ptr<const WeakForm<dim>> form;
  SupportWeights weights;
  bool is_mirrored = true; // In planes of symmetry. The indices of fits() are then nodes and their images.
  unsigned int quadrature_points = 0; // Per axis. Zero: the fewest that are exact, or 10 for MLPG.

  SubdomainChoice<dim> subdomain;

  /** For the nodes on the named boundaries, or on the whole boundary if none is named. */
  std::optional<SubdomainChoice<dim>> boundary_subdomain;
  std::vector<std::string> boundary_names;
  Location boundary_names_location;

  Location location;
  std::string description;
};

/** The methods of Mirzaei's paper, which doc/paper.md cites: DMLPG or MLPG on independent subdomains, such as
 * cubes and balls. */
template <int dim>
std::unique_ptr<Method<dim>> make_local_form(LocalFormSettings<dim> settings);
} // namespace dmlpg::internal
