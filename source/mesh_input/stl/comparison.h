#pragma once

#include "mesh/mesh_data.h"
#include "mesh_input/stl/numbering.h"

namespace dmlpg::internal
{
/**
 * Compares the mesh's volume, its area and the area of each face with those of the facets. Adds a notice for
 * any difference beyond round-off, and a warning for one that a result would show.
 */
void compare_with_facets(const FacetedSolid &solid, const StlNumbering &numbering, MeshData &mesh);
} // namespace dmlpg::internal
