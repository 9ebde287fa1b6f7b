#pragma once

#include "mesh_input/cloud/cell_regions.h"
#include "mesh_input/cloud/rough_edges.h"

#include <unordered_map>

namespace dmlpg::internal
{
/**
 * The points that lie so near an interface that their cells would reach across it, or cut its corners and
 * creases. None if the points do not trace the interfaces even without them.
 */
std::vector<bool> find_points_against_interfaces(const Delaunay &delaunay, const std::vector<bool> &is_inside,
                                                 const Cloud &cloud);

/** Those of all interfaces. None if the points do not trace the interfaces. */
std::vector<RoughEdge> find_rough_interfaces(const Delaunay &delaunay, const Cloud &cloud,
                                             const CellRegions &regions);

/** Adds the bulges of the interfaces to those of the surface, as find_bulges() gives them. */
void add_interface_bulges(const Delaunay &delaunay, const Cloud &cloud, const CellRegions &regions,
                          std::unordered_map<std::uint64_t, Tensor<1, 3>> &bulges);
} // namespace dmlpg::internal
