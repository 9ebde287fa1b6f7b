#pragma once

#include "mesh/mesh_data.h"
#include "parameters/parameter_file.h"

namespace dmlpg::internal
{
/** Parts the cells where a tie or a contact stands between solids that share nodes, and cuts each bolt. */
void part_solids(const ParameterFile &file, MeshData &mesh);
} // namespace dmlpg::internal
