#pragma once

#include "mesh_input/cloud/cloud.h"

namespace dmlpg::internal
{
/**
 * The points without a normal or a name that lie too near a face of the surface. The Delaunay cells would
 * lack that face, or the cell on it would be flat or inverted. The faces are found from the other points
 * alone, so the surface does not depend on the points inside.
 */
std::vector<bool> find_points_against_walls(const Cloud &cloud);

/**
 * In 3D, the points of one side of a crease that lie almost on an edge of it. Where it is curved, they may
 * stand out of the other side, whose name they lack.
 */
std::vector<bool> find_points_against_creases(const Cloud &cloud);

/** The others, with their normals, sets and regions. */
Cloud without_points(const Cloud &cloud, const std::vector<bool> &is_left_out);
} // namespace dmlpg::internal
