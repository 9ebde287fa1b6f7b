#include "mesh_input/stl/repair.h"

#include "mesh/mesh.h"
#include "mesh_input/stl/box_tree.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <numeric>
#include <set>

namespace dmlpg::internal
{
namespace
{
/** Of the diameter. Corners so near are the same in double precision, even after a chain of sums. */
constexpr double same_corner = 1e-8;

/** Of the diameter. A wider gap is a hole, as in the sewing of CAD faces, unless the digits are coarser. */
constexpr double widest_gap = 1e-4;

/** Gaps are closed from the narrowest up, which changes the surface least. */
constexpr double gap_growth = 4;

std::vector<Surface::Edge> find_open_edges(const Surface &surface)
{
  std::vector<Surface::Edge> open;
  for (const auto &[edge, sides] : surface.find_edges())
    if (sides.size() == 1)
      open.push_back(edge);
  return open;
}

/** The ends of the open edges. */
class Rim
{
public:
  explicit Rim(const Surface &surface)
      : surface(surface), edges(find_open_edges(surface)), points(ends()), tree(boxes())
  {
  }

  /** Those in the box around some others. */
  std::vector<Index> points_near(const std::vector<Point<3>> &places, const double distance) const
  {
    std::vector<Index> found = tree.meeting(padded_box(places, distance));
    for (Index &point : found)
      point = points[point];
    return found;
  }

  const Surface &surface;
  const std::vector<Surface::Edge> edges;
  const std::vector<Index> points;

private:
  std::vector<Index> ends() const
  {
    std::set<Index> all;
    for (const auto &[a, b] : edges)
      all.insert({a, b});
    return {all.begin(), all.end()};
  }

  std::vector<dealii::BoundingBox<3>> boxes() const
  {
    std::vector<dealii::BoundingBox<3>> all;
    all.reserve(points.size());
    for (const Index point : points)
      all.push_back(padded_box({surface.points[point]}, 0));
    return all;
  }

  BoxTree tree;
};

void drop_collapsed_and_repeated(Surface &surface)
{
  std::vector<Surface::Facet> kept;
  std::map<std::array<Index, 3>, Index> places;
  for (const Surface::Facet &facet : surface.facets)
  {
    std::array<Index, 3> key = facet.corners;
    std::ranges::sort(key);
    if (key[0] == key[1] || key[1] == key[2])
      continue;
    if (const auto [first, is_new] = places.try_emplace(key, kept.size()); is_new)
      kept.push_back(facet);
    else
    {
      std::vector<Index> both;
      std::ranges::set_union(kept[first->second].solids, facet.solids, std::back_inserter(both));
      kept[first->second].solids = both;
    }
  }
  surface.facets = std::move(kept);
}

/** The point that most facets have stays, as it is most likely the true one. */
void weld_rim(Surface &surface, const double gap)
{
  const Rim rim(surface);
  std::vector<Index> uses(surface.points.size()), targets(surface.points.size(), no_index);
  for (const Surface::Facet &facet : surface.facets)
    for (const Index corner : facet.corners)
      ++uses[corner];
  std::vector<Index> order = rim.points;
  std::ranges::stable_sort(order, std::greater(), [&](const Index point) { return uses[point]; });
  for (const Index point : order)
    if (targets[point] == no_index)
      for (const Index other : rim.points_near({surface.points[point]}, gap))
        if (targets[other] == no_index)
          targets[other] = point;
  for (Surface::Facet &facet : surface.facets)
    for (Index &corner : facet.corners)
      if (targets[corner] != no_index)
        corner = targets[corner];
  drop_collapsed_and_repeated(surface);
}

/** The points of the rim that lie on an edge, from its first end on. Those near an end are left to welding.
 */
std::vector<Index> find_junctions(const Rim &rim, const Surface::Edge &edge, const double gap,
                                  const double end)
{
  const Point<3> &a = rim.surface.points[edge.first], &b = rim.surface.points[edge.second];
  const double length = a.distance(b);
  const auto along = [&](const Index point) { return (rim.surface.points[point] - a) * (b - a) / length; };
  std::vector<Index> found = rim.points_near({a, b}, gap);
  std::erase_if(found,
                [&](const Index point)
                {
                  return along(point) <= end || along(point) >= length - end ||
                         cross_product_3d(rim.surface.points[point] - a, b - a).norm() > gap * length;
                });
  std::ranges::sort(found, {}, along);
  return found;
}

void split_at_junctions(Surface &surface, const double gap, const double end)
{
  const Rim rim(surface);
  std::map<Surface::Edge, std::vector<Index>> junctions;
  for (const Surface::Edge &edge : rim.edges)
    junctions[edge] = find_junctions(rim, edge, gap, end);

  for (Index facet = 0; facet < surface.facets.size(); ++facet) // The new facets have their turn too.
    for (unsigned int a = 0; a < 3; ++a)
    {
      auto entry = junctions.extract(surface.facets[facet].edge(a));
      if (entry.empty())
        continue;
      if (surface.facets[facet].corners[a] == entry.key().first)
        std::ranges::reverse(entry.mapped());
      for (const Index point : entry.mapped()) // Each cuts a piece off the far end.
      {
        Surface::Facet piece = surface.facets[facet];
        piece.corners[a] = surface.facets[facet].corners[(a + 1) % 3] = point;
        surface.facets.push_back(std::move(piece));
      }
    }
  drop_collapsed_and_repeated(surface);
}

/** Returns the widest gap that was tried, or zero if there was none. */
double close_gaps(Surface &surface, const double narrowest, const double widest)
{
  double gap = 0;
  while (gap < widest && !find_open_edges(surface).empty())
  {
    gap = std::clamp(gap_growth * gap, narrowest, widest);
    weld_rim(surface, gap);
    split_at_junctions(surface, gap, widest);
  }
  return gap;
}

/** Such a facet has no normal to speak of. It fills a junction, or stands for an edge. */
Surface without_flat_facets(const Surface &surface, const double round_off)
{
  Surface rest{surface.points};
  for (Index facet = 0; facet < surface.facets.size(); ++facet)
  {
    const auto [a, b, c] = surface.corners(facet);
    const double base = std::max({a.distance(b), b.distance(c), c.distance(a)});
    if (2 * surface.area_vector(facet).norm() > round_off * base)
      rest.facets.push_back(surface.facets[facet]);
  }
  return rest;
}

[[noreturn]] void refuse_unclosed(const Surface &surface, const std::string &file)
{
  const auto place = [&](const Surface::Edge &edge)
  {
    return fmt::format("the edge from {} to {}", describe<3>(surface.points[edge.first]),
                       describe<3>(surface.points[edge.second]));
  };
  if (const std::vector<Surface::Edge> open = find_open_edges(surface); !open.empty())
    throw InputError({file},
                     fmt::format("the surface is open: it has a hole at {}, and {} open edges in all. "
                                 "Close it, or export the solid as STEP.",
                                 place(open.front()), open.size()));
  for (const auto &[edge, sides] : surface.find_edges())
    if (sides.size() > 2)
      throw InputError({file}, fmt::format("more than two facets share {}, as where bodies touch. Unite the "
                                           "solids, or export them as STEP, which joins them.",
                                           place(edge)));
  throw InputError({file}, "no facet has an area. Export the file again, with more digits.");
}
} // namespace

Surface join_facets(const StlFile &stl)
{
  std::map<std::string, Index> first_of_name;
  std::vector<Index> first_of_solid;
  first_of_solid.reserve(stl.solids.size());
  for (const std::string &name : stl.solids)
    first_of_solid.push_back(first_of_name.try_emplace(name, first_of_solid.size()).first->second);

  Surface surface;
  std::map<std::array<double, 3>, Index> numbers;
  for (const StlFile::Facet &given : stl.facets)
  {
    Surface::Facet facet{{}, Index(surface.facets.size()), {first_of_solid[given.solid]}};
    for (unsigned int a = 0; a < 3; ++a)
    {
      const auto [entry, is_new] = numbers.try_emplace(given.corners[a], numbers.size());
      if (is_new)
        surface.points.emplace_back(given.corners[a][0], given.corners[a][1], given.corners[a][2]);
      facet.corners[a] = entry->second;
    }
    surface.facets.push_back(std::move(facet));
  }
  drop_collapsed_and_repeated(surface);
  weld_rim(surface, same_corner * surface.diameter());
  return surface;
}

bool is_closed(const Surface &surface)
{
  return !surface.facets.empty() &&
         std::ranges::all_of(surface.find_edges(), [](const auto &edge) { return edge.second.size() == 2; });
}

Surface close_surface(const Surface &surface, const double round_off, const std::string &file,
                      std::vector<std::string> &notices)
{
  const double widest = std::max(widest_gap * surface.diameter(), gap_growth * round_off);
  Surface mended = without_flat_facets(surface, round_off);
  std::size_t n_flat = surface.facets.size() - mended.facets.size();
  double gap = close_gaps(mended, round_off, widest);
  if (n_flat > 0 && !is_closed(mended)) // They may be true, as the rim of a foil is.
  {
    mended = surface;
    n_flat = 0;
    gap = close_gaps(mended, round_off, widest);
  }
  if (!is_closed(mended))
    refuse_unclosed(mended, file);
  if (n_flat > 0)
    notices.push_back(fmt::format("{} facet(s) of no area were removed.", n_flat));
  if (gap > (n_flat > 0 ? round_off : 0))
    notices.push_back(fmt::format("gaps of up to {:.1g} between the facets were closed.", gap));
  return mended;
}
} // namespace dmlpg::internal
