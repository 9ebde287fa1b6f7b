#include "mesh_input/stl/bodies.h"

#include "mesh/mesh.h"
#include "mesh_input/stl/box_tree.h"

#include <dmlpg/base/error.h>

#include <numeric>

namespace dmlpg::internal
{
namespace
{
void turn_over(Surface::Facet &facet)
{
  std::swap(facet.corners[0], facet.corners[1]);
}

bool runs_along(const Surface::Facet &facet, const Index from, const Index to)
{
  return facet.corners[(std::ranges::find(facet.corners, from) - facet.corners.begin() + 1) % 3] == to;
}

/** Neighbours face the same way if they run along their common edge in opposite directions. */
void turn_like_first(const Index first, const Surface::Edges &edges, const std::string &file,
                     Surface &surface, std::vector<bool> &is_turned)
{
  is_turned[first] = true;
  for (std::vector<Index> front = {first}; !front.empty();)
  {
    const Index facet = front.back();
    front.pop_back();
    const std::array<Index, 3> corners = surface.facets[facet].corners;
    for (unsigned int a = 0; a < 3; ++a)
    {
      const std::vector<Index> &sides = edges.at(surface.facets[facet].edge(a));
      const Index next = sides[sides[0] == facet ? 1 : 0];
      const bool disagrees = runs_along(surface.facets[next], corners[a], corners[(a + 1) % 3]);
      if (disagrees && is_turned[next])
        throw InputError({file},
                         "the surface through " + describe<3>(surface.center(next)) +
                             " has no inside, so it cuts itself. Export the solid again, or as STEP.");
      if (disagrees)
        turn_over(surface.facets[next]);
      if (!is_turned[next])
        front.push_back(next);
      is_turned[next] = true;
    }
  }
}

struct Shell
{
  double volume = 0;
  dealii::BoundingBox<3> box;
  Point<3> inner_point; // Off the surface, since shells may touch.
};

/** Turns the facets, which agree with each other, away from the inside. */
Shell measure_shell(const std::vector<Index> &facets, const double round_off, const std::string &file,
                    Surface &surface)
{
  const auto area_of = [&](const Index facet) { return surface.area_vector(facet).norm(); };
  const Index largest = std::ranges::max(facets, {}, area_of);
  const Point<3> origin = surface.center(largest);
  double volume = 0, area = 0;
  std::vector<Point<3>> points;
  for (const Index facet : facets)
  {
    volume += (surface.center(facet) - origin) * surface.area_vector(facet) / 3;
    area += area_of(facet);
    std::ranges::copy(surface.corners(facet), std::back_inserter(points));
  }
  constexpr double least_share = 1e-9; // Of the volume of a cube of that area. Less is round-off.
  if (!(std::abs(volume) > least_share * area * std::sqrt(area)))
    throw InputError({file}, "the surface through " + describe<3>(origin) +
                                 " encloses no volume, and shells are not supported. Remove it, or give it "
                                 "a thickness.");
  if (volume < 0)
    for (const Index facet : facets)
      turn_over(surface.facets[facet]);
  const double depth = std::min(2 * round_off, std::abs(volume) / area);
  return {std::abs(volume), padded_box(points, round_off),
          origin - depth * surface.area_vector(largest) / area_of(largest)};
}

/** By the solid angle under which the point sees the facets: 4π inside, and 0 outside. */
bool encloses(const Surface &surface, const std::vector<Index> &facets, const Point<3> &point)
{
  double angle = 0;
  for (const Index facet : facets)
  {
    const std::array<Point<3>, 3> corners = surface.corners(facet);
    const Tensor<1, 3> a = corners[0] - point, b = corners[1] - point, c = corners[2] - point;
    angle += 2 * std::atan2(a * cross_product_3d(b, c), a.norm() * b.norm() * c.norm() + a * b * c.norm() +
                                                            b * c * a.norm() + c * a * b.norm());
  }
  return std::abs(angle) > 2 * std::numbers::pi;
}
} // namespace

Bodies find_bodies(Surface &surface, const Surface::Edges &edges, const double round_off,
                   const std::string &file)
{
  Bodies bodies{group_facets(surface, edges, [](const Surface::Edge &, Index, Index) { return true; })};
  const std::vector<std::vector<Index>> &facets_of = bodies.shells.members;
  std::vector<Shell> shells;
  std::vector<bool> is_turned(surface.facets.size());
  for (const std::vector<Index> &facets : facets_of)
  {
    turn_like_first(facets.front(), edges, file, surface, is_turned);
    shells.push_back(measure_shell(facets, round_off, file, surface));
  }

  std::vector<Index> order(shells.size()), body_of_outer(shells.size(), no_index);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](const Index shell) { return shells[shell].volume; });
  for (auto shell = order.begin(); shell != order.end(); ++shell)
  {
    const Point<3> &point = shells[*shell].inner_point;
    const auto around = std::find_if(std::reverse_iterator(shell), order.rend(),
                                     [&](const Index larger) {
                                       return shells[larger].box.point_inside(point) &&
                                              encloses(surface, facets_of[larger], point);
                                     });
    if (around == order.rend() || body_of_outer[*around] == no_index)
    {
      body_of_outer[*shell] = bodies.shells_of.size();
      bodies.shells_of.push_back({*shell});
      bodies.volume += shells[*shell].volume;
      continue;
    }
    bodies.shells_of[body_of_outer[*around]].push_back(*shell);
    bodies.volume -= shells[*shell].volume;
    for (const Index facet : facets_of[*shell])
      turn_over(surface.facets[facet]);
  }
  return bodies;
}
} // namespace dmlpg::internal
