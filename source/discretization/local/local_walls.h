#pragma once

#include "discretization/local/local_facets.h"
#include "discretization/local/subdomain/clipped_shape.h"
#include "mesh/stencil_search.h"

namespace dmlpg::internal
{
/** Facets near a node that face nearly the same way, and the plane that stands for them. */
template <int dim>
struct Wall
{
  HalfSpace<dim> plane;                   // With the node as the origin.
  std::vector<const Facet<dim> *> facets; // The nearest first.

  /** The facet that is closest to x, and its closest point. */
  std::pair<const Facet<dim> *, Point<dim>> locate(const Point<dim> &x) const;

  /** Whether the facets differ in their loads or supports. */
  bool is_mixed() const;
};

/** Finds the walls around a site. One per thread. */
template <int dim>
class WallFinder
{
public:
  WallFinder(const SiteGraph<dim> &graph, const Facets<dim> &facets);

  /** The distance to the nearest facet, if that is less than `reach`; else `reach`. */
  double clearance(Index site, double reach);

  /** The walls within reach, the nearest first. A reach of zero gives those through the site. */
  std::vector<Wall<dim>> walls(Index site, double reach);

private:
  struct NearFacet
  {
    double distance;
    Index facet;
    Tensor<1, dim> offset; // From the site to the facet's closest point.
  };

  void find_facets(Index site, double reach);

  const SiteGraph<dim> &graph;
  const Facets<dim> &facets;
  StencilSearch<dim> search;
  std::vector<Index> candidates;
  std::vector<NearFacet> near;
};

/** Cut c is wall c. The numbers are rounded, so that equal subdomains have equal cuts. */
template <int dim>
Clipping<dim> clipping_by(const std::vector<Wall<dim>> &walls, const Point<dim> &node, double radius,
                          const ShapeClipper<dim> &clipper);
} // namespace dmlpg::internal
