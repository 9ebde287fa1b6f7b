#pragma once

#include "mesh_input/element_mesh.h"

#include <string_view>

namespace dmlpg::internal
{
/** Medit's text format, as Mmg, FreeFEM, TetGen and CGAL write it. */
ElementMesh parse_medit(std::string_view bytes, const std::string &file);
} // namespace dmlpg::internal
