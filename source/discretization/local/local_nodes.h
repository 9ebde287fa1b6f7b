#pragma once

#include "discretization/local/local_facets.h"
#include "discretization/local/local_form.h"
#include "space/mirrors.h"
#include "space/nodal_space.h"

namespace dmlpg::internal
{
/** The nodes of a local form, and what their equations need to know of them. */
template <int dim>
struct LocalNodes
{
  LocalNodes(const NodalSpace<dim> &space, bool is_mirrored);

  std::shared_ptr<const SiteGraph<dim>> graph;
  Facets<dim> facets;

  Mirrors<dim> mirrors;

  /** Each node's share of the body's volume, and of the area of the facets. In a ring, of its section's. */
  std::vector<double> volumes;
  std::vector<double> areas;
};

/** The loads on points, edges and inner faces, which no subdomain's wall has, gathered at the nodes. */
template <int dim>
std::map<Index, Tensor<1, dim>> gather_concentrated_loads(const Mesh<dim> &mesh,
                                                          std::span<const BoundaryPart<dim>> boundaries);

/** For each node, whether it takes the settings' boundary subdomain. Throws an InputError for an unknown
 * name. */
template <int dim>
std::vector<bool> boundary_subdomain_nodes(const Problem<dim> &problem,
                                           const LocalFormSettings<dim> &settings);
} // namespace dmlpg::internal
