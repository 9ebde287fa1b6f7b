#pragma once

#include "base/index.h"

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace dmlpg::internal
{
/** What a user may call a region or a set. Either part may be missing. */
struct Label
{
  std::string name;
  std::optional<long> id;
};

/** A mesh as every reader delivers it. Points that no cell uses are allowed. */
struct MeshData
{
  /** Cells, by their position in `cells`. A cell may be in several regions, or in none. */
  struct Region
  {
    Label label;
    std::vector<Index> cells;
  };

  /** Points, edges and faces of the cells, each as its vertices in any order. */
  struct Set
  {
    Label label;
    Graph entities;
  };

  std::string source; // The file, for messages.
  unsigned int dim = 0;
  bool is_simplex = true;
  unsigned int geometry_degree = 1; // Up to 2 on simplices, up to 4 otherwise.
  bool is_axisymmetric = false;     // The file says that x is a radius and y the axis.

  std::vector<std::array<double, 3>> points;

  /**
   * The points of each cell, end to end, in the order of LagrangeShapes of `geometry_degree`. That is the
   * order of deal.II's FE_SimplexP and FE_Q, with the vertices first. Every cell has a positive Jacobian.
   */
  std::vector<Index> cells;

  std::vector<Region> regions;
  std::vector<Set> sets;

  /** The vertices of each boundary face. Only a mesh with hanging nodes needs to give them. */
  std::optional<Graph> boundary_faces;

  std::vector<std::string> notices;
  std::vector<std::string> warnings; // The body may not be the one that was meant.

  unsigned int vertices_per_cell() const { return is_simplex ? dim + 1 : 1U << dim; }

  unsigned int points_per_cell() const
  {
    unsigned int count = 1;
    for (unsigned int d = 1; d <= dim; ++d)
      count = is_simplex ? count * (geometry_degree + d) / d : count * (geometry_degree + 1);
    return count;
  }

  Index n_cells() const { return cells.size() / points_per_cell(); }
};

/** For each cell, the position of the smallest region that has it, or no_index. That is its solid. */
template <typename Region>
std::vector<Index> smallest_regions(const std::vector<Region> &regions, const Index n_cells)
{
  std::vector<Index> smallest(n_cells, no_index);
  for (Index r = 0; r < regions.size(); ++r)
    for (const Index cell : regions[r].cells)
      if (smallest[cell] == no_index || regions[r].cells.size() < regions[smallest[cell]].cells.size())
        smallest[cell] = r;
  return smallest;
}
} // namespace dmlpg::internal
