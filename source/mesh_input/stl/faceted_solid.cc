#include "mesh_input/stl/faceted_solid.h"

#include "mesh/mesh_topology.h"
#include "mesh_input/stl/repair.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Of the diameter. Exporters work in single precision, even where they write more digits. */
constexpr double least_round_off = 2e-7;

/** Of the diameter. However few the digits are, a larger feature is taken as meant. */
constexpr double most_round_off = 1e-4;

/** Of the diameter. Coarse facets of tangent faces cross by less, and a new mesh need not. */
constexpr double deepest_harmless_crossing = 1e-3;

Rounding rounding_of(const Surface &surface)
{
  std::vector<std::array<double, 3>> points(surface.points.size());
  std::ranges::transform(surface.points, points.begin(), to_coordinates<3>);
  return Rounding(points);
}

/** The distance by which two roundings of one point can differ. */
double find_round_off(const Surface &surface, const Rounding &rounding)
{
  double error = 0;
  for (const Point<3> &x : surface.points)
    error = std::max(error, std::hypot(rounding.error(x[0]), rounding.error(x[1]), rounding.error(x[2])));
  const double diameter = surface.diameter();
  return std::clamp(2 * error, least_round_off * diameter, most_round_off * diameter);
}
} // namespace

FacetedSolid::FacetedSolid(const StlFile &stl, const std::string &file)
    : notices(stl.notices),
      warnings(stl.warnings),
      exported(join_facets(stl)),
      rounding(rounding_of(exported))
{
  const double round_off = find_round_off(exported, rounding);
  surface = close_surface(exported, round_off, file, notices);
  edges = surface.find_edges();
  bodies = find_bodies(surface, edges, round_off, file);
  crossing = find_crossing(surface, bodies.shells, round_off);
  if (crossing &&
      (!crossing->is_within_shell || crossing->depth > deepest_harmless_crossing * surface.diameter()))
    throw InputError({file}, crossing->describe_with_cure());
  if (crossing)
    warnings.push_back(crossing->describe_with_cure());

  const auto hollow = std::ranges::find_if(bodies.shells_of, [](const auto &own) { return own.size() > 1; });
  if (hollow != bodies.shells_of.end())
    notices.push_back(
        fmt::format("{} surface(s) lie within a body, and bound cavities. One passes through {}.",
                    bodies.shells.members.size() - bodies.shells_of.size(),
                    describe<3>(surface.center(bodies.shells.members[hollow->at(1)].front()))));

  faces = group_facets(surface, edges,
                       [&](const Surface::Edge &edge, Index, Index) { return turn(edge) <= crease_angle; });
  find_ridges();
}

double FacetedSolid::turn(const Surface::Edge &edge) const
{
  const std::vector<Index> &sides = edges.at(edge);
  return angle_between(surface.area_vector(sides[0]), surface.area_vector(sides[1]));
}

void FacetedSolid::find_ridges()
{
  std::map<Index, std::vector<Index>> borders_of_point;
  for (const auto &[edge, sides] : edges)
    if (faces.group_of[sides[0]] != faces.group_of[sides[1]])
    {
      borders_of_point[edge.first].push_back(borders.size());
      borders_of_point[edge.second].push_back(borders.size());
      borders.push_back(edge);
    }

  std::vector<std::pair<Index, Index>> pairs;
  for (const auto &[point, own] : borders_of_point)
  {
    const auto direction = [&, point = point](const Surface::Edge &edge)
    { return surface.points[edge.first == point ? edge.second : edge.first] - surface.points[point]; };
    const double angle = angle_between(-direction(borders[own[0]]), direction(borders[own.back()]));
    // Gmsh does not end a curve where it turns right back.
    if (own.size() != 2 || (angle > crease_angle && angle < std::numbers::pi - crease_angle))
      corners.push_back(point);
    else
    {
      pairs.emplace_back(own[0], own[1]);
      bends.push_back({point, {borders[own[0]], borders[own[1]]}, angle});
    }
  }
  ridges = join_pairs(borders.size(), pairs);
}
} // namespace dmlpg::internal
