#pragma once

#include <array>
#include <functional>
#include <string>

namespace dmlpg::test
{
using Position = std::array<double, 3>;

/** An irregular mesh of the unit square or cube, with the sides x0, x1, y0, y1, z0 and z1. */
struct BoxMesh
{
  unsigned int dim = 2;
  bool is_simplex = true;
  std::array<unsigned int, 3> divisions{8, 8, 8};
  double roughness = 0.2; // The most that a node moves along an axis, in cell sizes. The sides stay plane.
  unsigned int seed = 1;
  unsigned int shuffle = 0; // If not zero, the seed of a random order of the nodes and the cells.
  std::function<Position(const Position &)> map = [](const Position &x) { return x; };

  /** In Gmsh's format 2.2. */
  std::string text() const;
};
} // namespace dmlpg::test
