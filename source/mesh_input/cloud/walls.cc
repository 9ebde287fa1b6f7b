#include "mesh_input/cloud/walls.h"

#include "mesh/point_tree.h"
#include "mesh_input/cloud/sides.h"

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
// By the dimension. On a regular surface, the next neighbours of a point are among the first so many. Random
// points leave wider gaps, but hardly ever one that reaches past the second number at all its ends.
constexpr std::array<unsigned int, 4> n_near_neighbours = {0, 0, 2, 8}, n_far_neighbours = {0, 0, 8, 36};
constexpr double reach_margin = 1.2; // For the ties of a lattice.

/** Of the normals of a face's vertices with its own. At the corners of a tetrahedron it is 1/3. */
constexpr double least_mean_cosine = 0.3;
} // namespace

Walls::Walls(const Cloud &cloud)
    : cloud(cloud), names(cloud.points.size()), near_reaches(names.size()), far_reaches(names.size())
{
  for (const auto &[name, members] : cloud.sets)
    for (const Index member : members)
      if (names[member].empty() || names[member].back() != name)
        names[member].emplace_back(name);

  std::vector<PointTree::Coordinates> places;
  for (Index i = 0; i < names.size(); ++i)
    if (has_point(i))
      places.push_back(cloud.points[i]);
  const PointTree tree(places);
  for (Index i = 0; i < names.size(); ++i)
    if (has_point(i))
    {
      const auto neighbours = tree.nearest(cloud.points[i], n_far_neighbours[cloud.dim] + 1);
      far_reaches[i] = neighbours.back().distance;
      if (neighbours.size() > n_near_neighbours[cloud.dim])
        near_reaches[i] = neighbours[n_near_neighbours[cloud.dim]].distance;
    }
}

std::vector<std::string_view> Walls::shared_names(const std::span<const Index> points) const
{
  std::vector<std::string_view> shared = names[points.front()];
  for (const Index point : points)
    std::erase_if(shared, [&](const std::string_view name)
                  { return !std::ranges::binary_search(names[point], name); });
  return shared;
}

bool Walls::has_face(const Delaunay::Face &face) const
{
  const std::span<const Index> vertices(face.vertices.data(), cloud.dim);
  if (std::ranges::max(vertices) >= names.size())
    return false;
  if (!std::ranges::all_of(vertices, [&](const Index v) { return has_normal(v); }))
    return !shared_names(vertices).empty() && is_tight(face);
  return agreement(cloud, face) > least_mean_cosine && is_within(face, far_reaches);
}

bool Walls::is_tight(const Delaunay::Face &face) const
{
  return is_within(face, near_reaches);
}

bool Walls::is_within(const Delaunay::Face &face, const std::vector<double> &reaches) const
{
  double reach = 0, longest = 0;
  for (unsigned int k = 0; k < cloud.dim; ++k)
  {
    const Index from = face.vertices[k], to = face.vertices[(k + 1) % cloud.dim];
    reach = std::max(reach, reaches[from]);
    longest = std::max(longest, to_point(cloud.points[from]).distance(to_point(cloud.points[to])));
  }
  return longest <= reach_margin * reach;
}
} // namespace dmlpg::internal
