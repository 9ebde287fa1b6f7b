#pragma once

#include "mesh_input/formats/numbered_mesh.h"
#include "mesh_input/nastran/nastran_deck.h"

namespace dmlpg::internal
{
/** Adds the node of each GRID, at its place in the basic coordinate system. */
void add_nastran_grids(const std::vector<NastranCard> &cards, NumberedMesh &numbered);
} // namespace dmlpg::internal
