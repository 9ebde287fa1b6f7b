#pragma once

#include "mesh_input/formats/numbered_mesh.h"

namespace dmlpg::internal
{
/** A group of a universal file, with its members by the file's numbers. */
struct UnvGroup
{
  Location where;
  Label label;
  std::vector<long> elements;
  std::vector<long> nodes;
};

/**
 * Regions come from the file's groups if any of them has cells, and else from the material of each element or
 * from its property, which is its id in `numbered`. The same holds for sets, apart from the regions.
 */
void add_unv_groups(const std::vector<UnvGroup> &groups, const std::vector<long> &materials,
                    NumberedMesh &numbered);
} // namespace dmlpg::internal
