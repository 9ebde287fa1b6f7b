#pragma once

#include "mesh_input/cloud/delaunay.h"

namespace dmlpg::internal
{
/**
 * Which cells make the body. The normals of a cell's vertices say on which side of the surface it lies. Where
 * there are none, a cell is outside if its empty ball is much larger than those of the cells around it. That
 * never takes a cell from behind a face that the normals or names show to be on the surface.
 */
std::vector<bool> carve_body(const Delaunay &delaunay, const Cloud &cloud);

/** The faces between the body and the other cells. */
std::vector<Delaunay::Face> surface_of(const Delaunay &delaunay, const std::vector<bool> &is_inside);
} // namespace dmlpg::internal
