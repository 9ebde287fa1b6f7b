#pragma once

#include "mesh/site_graph.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
template <int dim>
struct WallPoint
{
  Point<dim> point;
  Tensor<1, dim> normal;
};

/** A flat simplex that stands for a face, or for half of one, on the surface of one material. */
template <int dim>
struct Facet
{
  std::array<Point<dim>, dim> corners;
  std::array<unsigned int, dim> vertices; // Of the face's cell.
  Tensor<1, dim> normal;                  // Out of that cell.
  Entity face;
  bool is_flat = true; // Whether the face is.

  std::optional<unsigned int> other_material; // On an interface.
  std::vector<Index> parts;                   // Among the problem's boundaries.
  Tensor<2, dim> free;                        // The projector on the directions that no support prescribes.

  Point<dim> center() const;

  /** The point of the true, perhaps curved, face that a point of the facet stands for. */
  WallPoint<dim> lift(const Mesh<dim> &mesh, const Point<dim> &x) const;
};

/** The boundary and the interfaces between materials: all that the local forms know of the body's shape. */
template <int dim>
class Facets
{
public:
  Facets(const Problem<dim> &problem, const SiteGraph<dim> &graph);

  const Facet<dim> &operator[](const Index facet) const
  {
    AssertIndexRange(facet, facets.size());
    return facets[facet];
  }

  /** The facets of the faces that have the site as a vertex. */
  std::span<const Index> at(const Index site) const { return of_sites[site]; }

private:
  std::vector<Facet<dim>> facets;
  Graph of_sites;
};
} // namespace dmlpg::internal
