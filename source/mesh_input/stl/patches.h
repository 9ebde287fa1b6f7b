#pragma once

#include "mesh_input/stl/faceted_solid.h"

#include <dmlpg/base/section.h>

namespace dmlpg::internal
{
/**
 * Gives the solid its `selections`. Cells may run across a soft kink, and a `Condition` on the plane beside
 * it would then lose them. So such a plane becomes a patch of its own.
 */
void select_planes(const std::vector<Section> &boundaries, double scale, FacetedSolid &solid);

/** The facets between the borders of faces and of names, which any mesh must follow. */
Grouping find_patches(const FacetedSolid &solid);

/** Smaller patches, which Gmsh can map onto a disc one by one, for cells of up to this size. */
Grouping find_mappable_patches(const FacetedSolid &solid, double size);

/** The lines between patches, each as its points. They end where they branch or turn sharply. */
std::vector<std::vector<Index>> find_seams(const FacetedSolid &solid, const Grouping &patches);
} // namespace dmlpg::internal
