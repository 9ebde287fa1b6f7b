#pragma once

#include "mesh/mesh_data.h"
#include "mesh_input/rounding.h"

#include <dmlpg/base/section.h>

namespace dmlpg::internal
{
/**
 * Puts the nodes of each `Symmetry` boundary on their plane, if they miss it only by the rounding of their
 * file. The other plane faces then follow. This comes before `Scale` and refinement, which hide the digits.
 * Without a rounding, the mesh's own vertices show it.
 */
void flatten_symmetry_faces(MeshData &mesh, const std::vector<Section> &boundaries, double scale,
                            const std::optional<Rounding> &rounding = std::nullopt);

/** What a section `Boundary` selects by name or number. Nothing if it has a `Condition` instead. */
std::vector<std::string> names_of_boundary(const Section &boundary);
} // namespace dmlpg::internal
