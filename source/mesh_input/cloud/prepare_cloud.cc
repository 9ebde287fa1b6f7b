#include "mesh_input/cloud/prepare_cloud.h"

#include "mesh/mesh_topology.h"
#include "mesh/point_tree.h"
#include "mesh_input/cloud/delaunay.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <numeric>

namespace dmlpg::internal
{
namespace
{
constexpr double thinnest_cloud = 1e-5;   // Of its length. Coordinates with six digits make a plane so thick.
constexpr double merging_distance = 1e-3; // Of that to the neighbours.

/** The dimension of the smallest line, plane or space that holds the points. */
unsigned int spanned_dimension(const Cloud &cloud)
{
  std::vector<Tensor<1, 3>> offsets;
  offsets.reserve(cloud.points.size());
  for (const std::array<double, 3> &point : cloud.points)
    offsets.push_back(to_point(point) - to_point(cloud.points[0]));
  double length = 0;
  for (unsigned int dim = 0; dim < 3; ++dim)
  {
    const Tensor<1, 3> axis =
        std::ranges::max(offsets, {}, [](const auto &offset) { return offset.norm_square(); });
    length = std::max(length, axis.norm());
    if (length > 1e30)
      throw InputError({cloud.source},
                       "a point lies over 1e30 from the others. Does that stand for a missing value?");
    if (axis.norm() <= std::max(thinnest_cloud * length, 1e-30))
      return dim;
    for (Tensor<1, 3> &offset : offsets)
      offset -= (offset * axis) / axis.norm_square() * axis;
  }
  return 3;
}

void flatten_if_plane(Cloud &cloud)
{
  double width = 0, height = 0;
  for (Index i = 0; i < cloud.points.size(); ++i)
  {
    const Tensor<1, 3> offset = to_point(cloud.points[i]) - to_point(cloud.points[0]);
    width = std::max(width, offset.norm());
    height = std::max(height, std::abs(offset[2]));
  }
  if (height > 1e-9 * width ||
      std::ranges::any_of(cloud.normals, [](const auto &n) { return std::abs(n[2]) > 1e-6; }))
    return;
  cloud.dim = 2;
  for (Index i = 0; i < cloud.points.size(); ++i)
    cloud.points[i][2] = cloud.normals[i][2] = 0;
  cloud.notices.emplace_back("all points have the same z, so the body is 2D.");
}

/** Each point goes to `firsts[i] <= i`, with its sets. Normals add up, since a corner may come once per face.
 */
void merge_into_firsts(const std::vector<Index> &firsts, Cloud &cloud)
{
  std::vector<Index> merged(firsts.size());
  Index count = 0;
  for (Index i = 0; i < firsts.size(); ++i)
  {
    merged[i] = firsts[i] == i ? count++ : merged[firsts[i]];
    if (firsts[i] == i)
    {
      cloud.points[merged[i]] = cloud.points[i];
      cloud.normals[merged[i]] = cloud.normals[i];
    }
    else
      cloud.normals[merged[i]] =
          to_coordinates<3>(to_point(cloud.normals[merged[i]]) + to_point(cloud.normals[i]));
  }
  cloud.points.resize(count);
  cloud.normals.resize(count);
  for (auto *groups : {&cloud.sets, &cloud.regions})
    for (auto &[name, members] : *groups)
      for (Index &member : members)
        member = merged[member];
}

void merge_repeated_points(Cloud &cloud)
{
  const std::size_t n_given = cloud.points.size();
  std::vector<Index> firsts(n_given);
  std::map<std::array<double, 3>, Index> equals;
  for (Index i = 0; i < n_given; ++i)
    firsts[i] = equals.try_emplace(cloud.points[i], i).first->second;
  merge_into_firsts(firsts, cloud);

  const PointTree tree(cloud.points);
  firsts.resize(cloud.points.size());
  std::iota(firsts.begin(), firsts.end(), 0);
  for (Index i = 0; i < firsts.size(); ++i)
  {
    const std::vector<PointTree::Neighbour> neighbours = tree.nearest(cloud.points[i], 10);
    for (const PointTree::Neighbour &neighbour : neighbours)
      if (neighbour.distance < merging_distance * neighbours.back().distance)
        firsts[i] = std::min(firsts[i], neighbour.point);
  }
  merge_into_firsts(firsts, cloud);

  for (std::array<double, 3> &normal : cloud.normals)
  {
    const double length = to_point(normal).norm(); // The two faces of a crack cancel.
    normal = length < 0.1 ? std::array<double, 3>{} : to_coordinates<3>(to_point(normal) / length);
  }
  if (cloud.points.size() < n_given)
    cloud.notices.push_back(fmt::format("{} repeated point(s) were merged.", n_given - cloud.points.size()));
}

void complete_regions(Cloud &cloud)
{
  // Release 1.0 passed over this column, so it may hold anything.
  if (cloud.regions.size() > 2 && cloud.regions.size() > cloud.points.size() / 2)
  {
    cloud.notices.push_back(fmt::format(
        "the column \"region\" is not read: its {} different values are too many to be regions of {} points.",
        cloud.regions.size(), cloud.points.size()));
    cloud.regions.clear();
  }
  if (cloud.regions.empty())
    return;
  std::vector<bool> has_region(cloud.points.size());
  for (const auto &[name, members] : cloud.regions)
    for (const Index member : members)
      has_region[member] = true;
  for (Index i = 0; i < has_region.size(); ++i)
    if (!has_region[i])
      cloud.regions[unnamed_region].push_back(i);
  if (const auto count = std::ranges::count(has_region, false); count > 0)
    cloud.notices.push_back(
        fmt::format("{} point(s) have no region, so theirs is \"{}\".", count, unnamed_region));
}
} // namespace

void prepare_cloud(Cloud &cloud, const std::optional<unsigned int> dim)
{
  const unsigned int spanned = spanned_dimension(cloud);
  if (cloud.dim == 3 && spanned == 2 && dim != 3U)
    flatten_if_plane(cloud);
  if (spanned < cloud.dim)
    throw InputError(
        {cloud.source},
        fmt::format("the points span no {}: they all lie {}. A cloud must fill the body, and have no "
                    "stray point far from it.",
                    cloud.dim == 2 ? "area" : "volume",
                    std::array{"at one place", "on one line", "in one plane"}[spanned]));
  merge_repeated_points(cloud);
  complete_regions(cloud);
}
} // namespace dmlpg::internal
