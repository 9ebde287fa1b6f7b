#pragma once

#include "mesh_input/element_mesh.h"

#include <optional>

namespace dmlpg::internal
{
/**
 * Makes one node of those that a collapsed element has at one place, as at the tip of a crack, and leaves a
 * notice. Apart, they would give the cells sides of no length. Returns nothing if there are none.
 */
std::optional<ElementMesh> join_collapsed_nodes(const ElementMesh &elements);
} // namespace dmlpg::internal
