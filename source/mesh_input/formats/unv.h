#pragma once

#include "mesh_input/element_mesh.h"

#include <string_view>

namespace dmlpg::internal
{
/** An I-deas universal file, as Salome, NX and Gmsh write it. */
ElementMesh parse_unv(std::string_view bytes, const std::string &file);
} // namespace dmlpg::internal
