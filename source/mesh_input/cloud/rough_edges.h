#pragma once

#include "mesh_input/cloud/delaunay.h"

namespace dmlpg::internal
{
/** A sharp edge of an interface that is on no crease. Cells that cut a notch into a crease leave such edges.
 */
struct RoughEdge
{
  Index vertex;                // An end that is on no crease.
  std::array<Index, 2> apexes; // Of its two faces. The crease may run between these.
};

/** The faces are those of one interface in 3D, with their normals to one side. */
std::vector<RoughEdge> find_rough_edges(const Cloud &cloud, const std::vector<Delaunay::Face> &faces);

/** The same in 2D: where an interface turns aside, and goes straight on from a point about one spacing ahead.
 * The two points are the apexes. Cells that pierce a thin layer leave such a gap. */
std::vector<RoughEdge> find_gaps(const Cloud &cloud, const std::vector<Delaunay::Face> &faces);
} // namespace dmlpg::internal
