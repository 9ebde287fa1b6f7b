#pragma once

#include "mesh/point_tree.h"
#include "mesh_input/stl/faceted_solid.h"

namespace dmlpg::internal
{
/** Sizes of cells that follow the curvature which the facets stand for. Gmsh sees none on facets. */
class FacetSizes
{
public:
  /** Only small circles, such as those of holes, go below the least size. */
  FacetSizes(const FacetedSolid &solid, unsigned int cells_per_circle, double least, double largest);

  /** At a point of the surface. */
  double operator()(const std::array<double, 3> &point) const;

private:
  double size_for(double radius, double floor) const;
  void add_curved_faces(const FacetedSolid &solid);
  void add_curved_ridges(const FacetedSolid &solid);

  unsigned int cells_per_circle;
  double least, largest;
  std::vector<std::array<double, 3>> places;
  std::vector<double> sizes;
  std::optional<PointTree> tree;
};
} // namespace dmlpg::internal
