#include "mesh_input/stl/crossing.h"

#include "mesh/mesh.h"
#include "mesh_input/stl/box_tree.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
using Triangle = std::array<Point<3>, 3>;

/** Of the depth to which a facet is sunk. With this margin it stays in the material at an edge of 6 degrees.
 */
constexpr double margin_of_sunk_facet = 10;

/**
 * The facet, made smaller and sunk into the material. Then it misses a body that only touches its own, and
 * meets one that overlaps it with flush sides. Nothing is left of a sliver.
 */
std::optional<Triangle> sink_facet(const Surface &surface, const Index facet, const double depth)
{
  Triangle corners = surface.corners(facet);
  const auto [a, b, c] = corners;
  const Tensor<1, 3> area = surface.area_vector(facet);
  const double perimeter = a.distance(b) + b.distance(c) + c.distance(a);
  const double share = 1 - margin_of_sunk_facet * depth / (2 * area.norm() / perimeter);
  if (!(share > 0))
    return std::nullopt;
  const Point<3> incenter = a + (c.distance(a) * (b - a) + a.distance(b) * (c - a)) / perimeter;
  for (Point<3> &corner : corners)
    corner = incenter + share * (corner - incenter) - depth * area / area.norm();
  return corners;
}

/** Where an edge of one triangle passes through the other, with both ends further off than the clearance. */
std::optional<Crossing> pierce(const Triangle &edges, const Triangle &target, const double clearance)
{
  Tensor<1, 3> normal = cross_product_3d(target[1] - target[0], target[2] - target[0]);
  normal /= normal.norm();
  for (unsigned int a = 0; a < 3; ++a)
  {
    const Point<3> &from = edges[a], &to = edges[(a + 1) % 3];
    const double start = (from - target[0]) * normal, end = (to - target[0]) * normal;
    const double depth = std::min(std::abs(start), std::abs(end));
    if (!(start * end < 0 && depth > clearance))
      continue;
    const Point<3> place = from + start / (start - end) * (to - from);
    const auto is_within = [&](const unsigned int side)
    { return cross_product_3d(target[(side + 1) % 3] - target[side], place - target[side]) * normal >= 0; };
    if (is_within(0) && is_within(1) && is_within(2))
      return Crossing{place, depth, false};
  }
  return std::nullopt;
}

bool share_a_corner(const Surface::Facet &a, const Surface::Facet &b)
{
  return std::ranges::find_first_of(a.corners, b.corners) != a.corners.end();
}
} // namespace

std::string Crossing::describe_with_cure() const
{
  return fmt::format(
      "the surface cuts itself at {}{}", describe<3>(place),
      is_within_shell ? ". Repair it there, export it with finer facets, or export the solid as STEP."
                      : ", where two bodies overlap. Unite them before the export, or export them as STEP.");
}

std::optional<Crossing> find_crossing(const Surface &surface, const Grouping &shells, const double round_off)
{
  std::vector<dealii::BoundingBox<3>> boxes;
  for (Index facet = 0; facet < surface.facets.size(); ++facet)
  {
    const auto [a, b, c] = surface.corners(facet);
    boxes.push_back(padded_box({a, b, c}, round_off));
  }
  const BoxTree tree(boxes);

  std::optional<Crossing> worst;
  for (Index facet = 0; facet < surface.facets.size(); ++facet)
  {
    const std::optional<Triangle> sunk = sink_facet(surface, facet, round_off);
    for (const Index other : tree.meeting(boxes[facet]))
      if (shells.group_of[facet] != shells.group_of[other])
      {
        if (const auto crossing = sunk ? pierce(*sunk, surface.corners(other), 0) : std::nullopt)
          return crossing;
      }
      else if (!share_a_corner(surface.facets[facet], surface.facets[other]))
        if (const auto crossing = pierce(surface.corners(facet), surface.corners(other), round_off);
            crossing && (!worst || crossing->depth > worst->depth))
          worst = {crossing->place, crossing->depth, true};
  }
  return worst;
}
} // namespace dmlpg::internal
