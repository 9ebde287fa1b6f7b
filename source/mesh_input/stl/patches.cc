#include "mesh_input/stl/patches.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

namespace dmlpg::internal
{
namespace
{
/** In radians. Six digits leave the normals of small facets this uncertain. */
constexpr double turn_within_plane = 1e-3;

/** A plane with room for fewer squares of the size is just a facet of a curved face. */
constexpr double least_cells_on_plane = 10;

/** Beyond a right angle, so that a rounded edge is not cut from the face beside it just short of its end. */
constexpr double widest_turn = 100 * std::numbers::pi / 180;

/** A Condition that selects more planes in one piece selects a part of a curved face, which has no border. */
constexpr std::size_t most_selected_planes = 8;

bool is_within_patch(const FacetedSolid &solid, const Surface::Edge &edge, const Index a, const Index b)
{
  return solid.turn(edge) <= crease_angle &&
         solid.surface.facets[a].solids == solid.surface.facets[b].solids &&
         (solid.selections.empty() || solid.selections[a] == solid.selections[b]);
}

Grouping find_planes(const FacetedSolid &solid)
{
  return group_facets(solid.surface, solid.edges,
                      [&](const Surface::Edge &edge, const Index a, const Index b)
                      { return is_within_patch(solid, edge, a, b) && solid.turn(edge) < turn_within_plane; });
}

/**
 * Gmsh maps a plane patch without distortion, whatever holes it has. And planes that are about as wide as the
 * cells are the shape itself, so the cells should follow the kinks between them.
 */
Grouping split_off_planes(const FacetedSolid &solid, const double size)
{
  const Grouping planes = find_planes(solid);
  std::vector<double> areas(planes.members.size()), perimeters(planes.members.size());
  for (Index facet = 0; facet < planes.group_of.size(); ++facet)
    areas[planes.group_of[facet]] += solid.surface.area_vector(facet).norm();
  for (const auto &[edge, sides] : solid.edges)
    if (planes.group_of[sides[0]] != planes.group_of[sides[1]])
      for (const Index facet : sides)
        perimeters[planes.group_of[facet]] += solid.surface.length(edge);
  const auto is_narrow = [&](const Index facet)
  {
    const Index plane = planes.group_of[facet];
    return 2 * areas[plane] / perimeters[plane] < size / 2 ||
           areas[plane] < least_cells_on_plane * size * size;
  };
  return group_facets(solid.surface, solid.edges,
                      [&](const Surface::Edge &edge, const Index a, const Index b)
                      {
                        return planes.group_of[a] == planes.group_of[b] ||
                               (is_within_patch(solid, edge, a, b) && is_narrow(a) && is_narrow(b));
                      });
}

/** A facet that juts into another part of its patch goes over to that, since sharp teeth make flat cells. */
void remove_teeth(const FacetedSolid &solid, const Grouping &patches, std::vector<Index> &part_of)
{
  for (bool has_changed = true; std::exchange(has_changed, false);) // Each change shortens the seams.
    for (Index facet = 0; facet < part_of.size(); ++facet)
    {
      std::map<Index, double> shared; // The length of the facet's edges at each part.
      for (unsigned int a = 0; a < 3; ++a)
        for (const Index other : solid.edges.at(solid.surface.facets[facet].edge(a)))
          if (other != facet && patches.group_of[other] == patches.group_of[facet])
            shared[part_of[other]] += solid.surface.length(solid.surface.facets[facet].edge(a));
      constexpr double least_gain = 1.1; // The two long sides of a sliver are about equal.
      const double own = shared[part_of[facet]];
      const auto [part, length] =
          *std::ranges::max_element(shared, {}, &std::pair<const Index, double>::second);
      if (length > least_gain * own)
      {
        part_of[facet] = part;
        has_changed = true;
      }
    }
}

/**
 * A tube or a ball would be distorted beyond use on a disc. So each part grows from its largest facet only as
 * far as the normals stay near that facet's.
 */
Grouping split_by_normals(const FacetedSolid &solid, const Grouping &patches)
{
  const Surface &surface = solid.surface;
  std::vector<Index> order(surface.facets.size()), seed_of(surface.facets.size(), no_index);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](const Index facet) { return surface.area_vector(facet).norm(); });
  for (const Index seed : order)
    for (std::vector<Index> front = {seed}; !front.empty();)
    {
      const Index facet = front.back();
      front.pop_back();
      if (seed_of[facet] != no_index || patches.group_of[facet] != patches.group_of[seed] ||
          angle_between(surface.area_vector(facet), surface.area_vector(seed)) > widest_turn)
        continue;
      seed_of[facet] = seed;
      for (unsigned int a = 0; a < 3; ++a)
        std::ranges::copy(solid.edges.at(surface.facets[facet].edge(a)), std::back_inserter(front));
    }
  remove_teeth(solid, patches, seed_of);
  return group_facets(surface, solid.edges,
                      [&](const Surface::Edge &, const Index a, const Index b)
                      { return seed_of[a] == seed_of[b]; });
}

/** Where the outline of a patch touches itself, Gmsh cannot follow it. Returns a facet at each such point. */
std::set<Index> find_pinches(const FacetedSolid &solid, const Grouping &patches)
{
  std::map<std::pair<Index, Index>, unsigned int> n_outline_edges; // Of a patch at a point.
  std::set<Index> facets;
  for (const auto &[edge, sides] : solid.edges)
    if (patches.group_of[sides[0]] != patches.group_of[sides[1]])
      for (const Index facet : sides)
        for (const Index point : {edge.first, edge.second})
          if (++n_outline_edges[{patches.group_of[facet], point}] == 3)
            facets.insert(facet);
  return facets;
}

/** The neighbours of each point along the lines between patches. */
std::map<Index, std::vector<Index>> link_seam_points(const FacetedSolid &solid, const Grouping &patches)
{
  std::map<Index, std::vector<Index>> links;
  for (const auto &[edge, sides] : solid.edges)
    if (patches.group_of[sides[0]] != patches.group_of[sides[1]])
    {
      links[edge.first].push_back(edge.second);
      links[edge.second].push_back(edge.first);
    }
  return links;
}
} // namespace

void select_planes(const std::vector<Section> &boundaries, const double scale, FacetedSolid &solid)
{
  const Surface &surface = solid.surface;
  const Grouping planes = find_planes(solid);
  std::vector<std::vector<Index>> selections(surface.facets.size());
  for (Index b = 0; b < boundaries.size(); ++b)
  {
    if (!boundaries[b].is_set("Condition"))
      continue;
    const Expression condition = boundaries[b].field("Condition", Section::Variables::position_and_normal);
    std::vector<bool> is_selected(planes.members.size(), true);
    for (Index facet = 0; facet < surface.facets.size(); ++facet)
      for (const Tensor<1, 3> area = surface.area_vector(facet); const Point<3> &x : surface.corners(facet))
        if (condition.value<3>(scale * x, area / area.norm()) != 1)
          is_selected[planes.group_of[facet]] = false;

    const Grouping pieces = group_facets(surface, solid.edges,
                                         [&](const Surface::Edge &edge, const Index first, const Index second)
                                         {
                                           return solid.turn(edge) <= crease_angle &&
                                                  is_selected[planes.group_of[first]] &&
                                                  is_selected[planes.group_of[second]];
                                         });
    for (const std::vector<Index> &piece : pieces.members)
    {
      std::set<Index> own;
      for (const Index facet : piece)
        own.insert(planes.group_of[facet]);
      if (is_selected[*own.begin()] && own.size() <= most_selected_planes)
        for (const Index facet : piece)
          selections[facet].push_back(b);
    }
  }
  solid.selections = std::move(selections);
}

Grouping find_patches(const FacetedSolid &solid)
{
  return group_facets(solid.surface, solid.edges, std::bind_front(is_within_patch, std::cref(solid)));
}

Grouping find_mappable_patches(const FacetedSolid &solid, const double size)
{
  Grouping patches = split_by_normals(solid, split_off_planes(solid, size));
  for (std::set<Index> loose; !(loose = find_pinches(solid, patches)).empty();)
    patches = group_facets(solid.surface, solid.edges,
                           [&](const Surface::Edge &, const Index a, const Index b) {
                             return patches.group_of[a] == patches.group_of[b] && !loose.contains(a) &&
                                    !loose.contains(b);
                           });
  return patches;
}

std::vector<std::vector<Index>> find_seams(const FacetedSolid &solid, const Grouping &patches)
{
  const std::vector<Point<3>> &x = solid.surface.points;
  std::map<Index, std::vector<Index>> links = link_seam_points(solid, patches);
  std::set<Index> ends;
  for (const auto &[point, next] : links)
    if (next.size() != 2 || angle_between(x[point] - x[next[0]], x[next[1]] - x[point]) > crease_angle)
      ends.insert(point);

  std::vector<std::vector<Index>> seams;
  const auto follow_all_from = [&](const Index start)
  {
    while (!links.at(start).empty())
    {
      std::vector<Index> &seam = seams.emplace_back(1, start);
      do
      {
        const Index next = links.at(seam.back()).back();
        links.at(seam.back()).pop_back();
        std::erase(links.at(next), seam.back());
        seam.push_back(next);
      } while (seam.back() != start && !ends.contains(seam.back()));
    }
  };
  std::ranges::for_each(ends, follow_all_from);
  for (const auto &[point, next] : links) // What is left are closed loops.
    follow_all_from(point);
  return seams;
}
} // namespace dmlpg::internal
