#pragma once

#include "mesh_input/element_mesh.h"

#include <filesystem>

namespace dmlpg::internal
{
/** Gmsh's own format, in the versions 1, 2 and 4. */
ElementMesh read_msh(const std::filesystem::path &file);
} // namespace dmlpg::internal
