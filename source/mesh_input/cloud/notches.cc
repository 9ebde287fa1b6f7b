#include "mesh_input/cloud/notches.h"

#include <set>

namespace dmlpg::internal
{
namespace
{
/** A patch with so many rim points for each of its own is a pit, and no side of the body. */
constexpr std::size_t rim_of_pit = 3;

/** A normal within 18° of a face's belongs to that side alone. Those of two sides are over 40° apart. */
constexpr double cosine_of_one_side = 0.95, cosine_of_two_sides = 0.77;

/** Points that are no wall points and hang together on the surface, and the wall points around them. */
struct BarePatch
{
  std::vector<Index> points, rim;
};

std::vector<BarePatch> find_bare_patches(const Cloud &cloud, const Walls &walls,
                                         const std::vector<Delaunay::Face> &surface)
{
  std::map<Index, std::vector<Index>> neighbours;
  for (const Delaunay::Face &face : surface)
    for (const std::span<const Index> vertices(face.vertices.data(), cloud.dim); const Index v : vertices)
      if (!walls.has_point(v))
        std::ranges::copy(vertices, std::back_inserter(neighbours[v]));

  std::vector<BarePatch> patches;
  while (!neighbours.empty())
  {
    BarePatch &patch = patches.emplace_back(BarePatch{{neighbours.begin()->first}});
    std::set<Index> reached = {patch.points[0]};
    for (std::size_t i = 0; i < patch.points.size(); ++i)
      for (const auto entry = neighbours.extract(patch.points[i]); const Index next : entry.mapped())
        if (reached.insert(next).second)
          (walls.has_point(next) ? patch.rim : patch.points).push_back(next);
  }
  return patches;
}

/** The rest of a body's surface also has a named side for its rim, but reaches far beyond that. */
bool lies_within_rim(const Cloud &cloud, const BarePatch &patch)
{
  Point<3> middle;
  for (const Index point : patch.rim)
    middle += to_point(cloud.points[point]) / double(patch.rim.size());
  const auto distance = [&](const Index point) { return middle.distance(to_point(cloud.points[point])); };
  return distance(std::ranges::max(patch.points, {}, distance)) <
         distance(std::ranges::max(patch.rim, {}, distance));
}
} // namespace

std::vector<Notch> find_notches(const Cloud &cloud, const Walls &walls,
                                const std::vector<Delaunay::Face> &surface)
{
  // Other names stand for single points or edges, which have no surface between them to lose.
  std::set<std::string_view> names_of_faces;
  for (const Delaunay::Face &face : surface)
    for (const std::string_view name : walls.shared_names({face.vertices.data(), cloud.dim}))
      names_of_faces.insert(name);

  std::vector<Notch> notches;
  for (const BarePatch &patch : find_bare_patches(cloud, walls, surface))
  {
    const auto named = std::ranges::find_if(patch.rim, [&](const Index v) { return walls.is_named(v); });
    if (named == patch.rim.end() || patch.rim.size() < cloud.dim)
      continue;
    const bool has_normals =
        std::ranges::all_of(patch.rim, [&](const Index v) { return walls.has_normal(v); });
    const bool is_pit = patch.points.size() == 1 || rim_of_pit * patch.points.size() <= patch.rim.size();
    std::vector<std::string_view> names = walls.shared_names(patch.rim);
    if (names.empty() && is_pit && cloud.dim == 3) // It lies across a crease.
      names = {walls.first_name(*named)};
    const auto cut = std::ranges::find_if(names, [&](const std::string_view name)
                                          { return has_normals || names_of_faces.contains(name); });
    if (cut != names.end() && (is_pit || lies_within_rim(cloud, patch)))
      notches.push_back({patch.points[0], std::string(*cut)});
  }
  return notches;
}

std::optional<std::array<Index, 2>> find_cut_crease(const Cloud &cloud, const Walls &walls,
                                                    const std::vector<Delaunay::Face> &surface)
{
  std::vector<bool> is_on_one_side(cloud.points.size());
  for (const Delaunay::Face &face : surface)
    if (const std::span<const Index> vertices(face.vertices.data(), cloud.dim);
        !walls.shared_names(vertices).empty())
      for (const Index vertex : vertices)
        if (to_point(cloud.normals[vertex]) * face.normal > cosine_of_one_side)
          is_on_one_side[vertex] = true;

  for (const Delaunay::Face &face : surface)
    for (unsigned int k = 0; k < cloud.dim; ++k)
      if (const std::array<Index, 2> ends = {face.vertices[k], face.vertices[(k + 1) % cloud.dim]};
          is_on_one_side[ends[0]] && is_on_one_side[ends[1]] && walls.shared_names(ends).empty() &&
          to_point(cloud.normals[ends[0]]) * to_point(cloud.normals[ends[1]]) < cosine_of_two_sides)
        return ends;
  return std::nullopt;
}
} // namespace dmlpg::internal
