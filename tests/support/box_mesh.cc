#include "support/box_mesh.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

namespace dmlpg::test
{
namespace
{
using GridPoint = std::array<unsigned int, 3>;

std::vector<GridPoint> grid_points(const GridPoint &counts)
{
  std::vector<GridPoint> points;
  for (unsigned int i = 0; i < counts[0] * counts[1] * counts[2]; ++i)
    points.push_back({i % counts[0], i / counts[0] % counts[1], i / counts[0] / counts[1]});
  return points;
}

/** The cells of the unit box along these axes: itself, or a simplex for each path along its edges. */
std::vector<std::vector<GridPoint>> split_box(const GridPoint &corner, std::vector<unsigned int> axes,
                                              const bool is_simplex)
{
  std::vector<std::vector<GridPoint>> cells;
  if (!is_simplex)
  {
    constexpr std::array<unsigned int, 8> gmsh_order{0, 1, 3, 2, 4, 5, 7, 6};
    cells.emplace_back(1U << axes.size(), corner);
    for (unsigned int v = 0; v < cells[0].size(); ++v)
      for (unsigned int a = 0; a < axes.size(); ++a)
        cells[0][v][axes[a]] += (gmsh_order[v] >> a) & 1U;
    return cells;
  }
  do
  {
    std::vector<GridPoint> &path = cells.emplace_back(1, corner);
    for (const unsigned int axis : axes)
      ++path.emplace_back(GridPoint(path.back()))[axis];
  } while (std::ranges::next_permutation(axes).found);
  return cells;
}
} // namespace

std::string BoxMesh::text() const
{
  const GridPoint node_counts{divisions[0] + 1, divisions[1] + 1, dim == 3 ? divisions[2] + 1 : 1};
  const std::vector<GridPoint> nodes = grid_points(node_counts);
  std::vector<unsigned int> tags(nodes.size());
  std::iota(tags.begin(), tags.end(), 1);
  std::mt19937 order(shuffle);
  if (shuffle != 0)
    std::ranges::shuffle(tags, order);

  std::mt19937 random(seed);
  std::vector<std::string> node_lines(nodes.size());
  for (unsigned int i = 0; i < nodes.size(); ++i)
  {
    Position x{};
    for (unsigned int d = 0; d < dim; ++d)
    {
      const double move = std::uniform_real_distribution(-roughness, roughness)(random);
      x[d] = (nodes[i][d] + (nodes[i][d] % divisions[d] == 0 ? 0 : move)) / divisions[d];
    }
    node_lines[tags[i] - 1] = fmt::format("{} {}\n", tags[i], fmt::join(map(x), " "));
  }

  std::vector<std::string> elements;
  const auto add =
      [&](const GridPoint &corner, const std::vector<unsigned int> &axes, const unsigned int group)
  {
    const unsigned int type = (is_simplex ? std::array{1, 2, 4} : std::array{1, 3, 5})[axes.size() - 1];
    for (const std::vector<GridPoint> &cell : split_box(corner, axes, is_simplex))
    {
      elements.push_back(fmt::format("{0} 2 {1} {1}", type, group));
      for (const auto &[i, j, k] : cell)
        elements.back() += fmt::format(" {}", tags[i + node_counts[0] * (j + node_counts[1] * k)]);
    }
  };
  std::vector<unsigned int> axes(dim);
  std::iota(axes.begin(), axes.end(), 0);
  for (const GridPoint &corner : grid_points({divisions[0], divisions[1], dim == 3 ? divisions[2] : 1}))
  {
    add(corner, axes, 10);
    for (unsigned int side = 0; side < 2 * dim; ++side)
    {
      GridPoint on_side = corner;
      on_side[side / 2] += side % 2;
      std::vector<unsigned int> along = axes;
      std::erase(along, side / 2);
      if (on_side[side / 2] == side % 2 * divisions[side / 2])
        add(on_side, along, side + 1);
    }
  }
  if (shuffle != 0)
    std::ranges::shuffle(elements, order);

  std::string file = fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n", 2 * dim);
  for (unsigned int side = 0; side < 2 * dim; ++side)
    file += fmt::format("{} {} \"{}{}\"\n", dim - 1, side + 1, "xyz"[side / 2], side % 2);
  file += fmt::format("$EndPhysicalNames\n$Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n", nodes.size(),
                      fmt::join(node_lines, ""), elements.size());
  for (unsigned int i = 0; i < elements.size(); ++i)
    file += fmt::format("{} {}\n", i + 1, elements[i]);
  return file + "$EndElements\n";
}
} // namespace dmlpg::test
