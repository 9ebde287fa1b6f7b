#pragma once

#include "mesh_input/element_mesh.h"
#include "mesh_input/nastran/nastran_deck.h"

namespace dmlpg::internal
{
/** The mesh, with a group for each property number. Refuses each entry that might be more of the body. */
ElementMesh read_nastran(const NastranDeck &deck);
} // namespace dmlpg::internal
