#include "mesh_input/stl/facet_sizes.h"

#include "mesh/mesh_topology.h"

namespace dmlpg::internal
{
namespace
{
/** With so many quadratic cells, a circle keeps its area to 0.1%. */
constexpr unsigned int cells_that_keep_a_circle = 8;

/** A face may take about so many squares to keep its shape. That does for a hole, and bounds a long fillet.
 */
constexpr double squares_for_a_face = 2000;

/** Of the distance. Cells that grow by half from one to the next keep a good shape. */
constexpr double size_growth = 0.5;

/** The nearest place alone may be on a gentle bend beside a sharp one. */
constexpr unsigned int places_to_ask = 4;
} // namespace

FacetSizes::FacetSizes(const FacetedSolid &solid, const unsigned int cells_per_circle, const double least,
                       const double largest)
    : cells_per_circle(cells_per_circle), least(least), largest(largest)
{
  add_curved_faces(solid);
  add_curved_ridges(solid);
  tree.emplace(places);
}

double FacetSizes::size_for(const double radius, const double floor) const
{
  const double circle = 2 * std::numbers::pi * radius;
  return std::max(circle / cells_per_circle,
                  std::min(least, std::max(floor, circle / cells_that_keep_a_circle)));
}

void FacetSizes::add_curved_faces(const FacetedSolid &solid)
{
  const Surface &surface = solid.surface;
  std::vector<double> areas(solid.faces.members.size());
  for (Index facet = 0; facet < surface.facets.size(); ++facet)
    areas[solid.faces.group_of[facet]] += surface.area_vector(facet).norm();

  for (const auto &[edge, sides] : solid.edges)
  {
    const double turn = solid.turn(edge);
    if (turn == 0 || turn > crease_angle)
      continue;
    const double floor = std::sqrt(areas[solid.faces.group_of[sides[0]]] / squares_for_a_face);
    const double mean_width =
        (surface.area_vector(sides[0]).norm() + surface.area_vector(sides[1]).norm()) / surface.length(edge);
    const double size = size_for(mean_width / turn, floor);
    if (size >= largest)
      continue;
    constexpr double most_places = 1000; // On one edge. A sliver of a face would ask for no end of them.
    const auto count = Index(std::min(std::ceil(surface.length(edge) / size), most_places));
    const Point<3> &start = surface.points[edge.first], &end = surface.points[edge.second];
    for (Index i = 0; i < count; ++i)
    {
      places.push_back(to_coordinates<3>(start + (i + 0.5) / count * (end - start)));
      sizes.push_back(size);
    }
  }
}

void FacetSizes::add_curved_ridges(const FacetedSolid &solid)
{
  for (const auto &[point, edges, angle] : solid.bends)
    if (angle > 0 && angle <= crease_angle)
    {
      const double radius = (solid.surface.length(edges[0]) + solid.surface.length(edges[1])) / (2 * angle);
      if (const double size = size_for(radius, 0); size < largest)
      {
        places.push_back(to_coordinates<3>(solid.surface.points[point]));
        sizes.push_back(size);
      }
    }
}

double FacetSizes::operator()(const std::array<double, 3> &point) const
{
  double size = largest;
  for (const auto &[distance, place] : tree->nearest(point, places_to_ask))
    size = std::min(size, sizes[place] + size_growth * std::max(0., distance - sizes[place]));
  return size;
}
} // namespace dmlpg::internal
