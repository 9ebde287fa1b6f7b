#pragma once

#include "mesh_input/cloud/delaunay.h"

#include <set>

namespace dmlpg::internal
{
/** The regions of each point, as ascending positions in `Cloud::regions`. A point on an interface has
 * several. */
using PointRegions = std::vector<std::vector<Index>>;

/** A point that was added to the cloud gets the region of the nearest point that has just one. */
PointRegions regions_of_points(const Cloud &cloud);

/** One region for each cell of a body, and where that is at odds with the points. */
struct CellRegions
{
  std::vector<Index> of_cell;  // `no_index` outside the body.
  std::vector<Index> crossing; // The cells whose vertices share no region. They go by the majority.
  std::vector<std::array<Index, 2>> unreached; // A point and one of its regions, which has no cell there.
  std::size_t n_interface_points = 0;

  /** Where the interfaces turn sharply, and the sum of those turns. */
  std::set<Index> sharp_points;
  double sharpness = 0;

  /** Whether the points trace the interfaces, but for a few faults. */
  bool has_interfaces() const
  {
    return n_interface_points > 0 && 10 * (crossing.size() + unreached.size()) <= n_interface_points;
  }
};

/**
 * A cell is in the region that all its vertices have. If they all lie on an interface, it takes the side that
 * lets each point touch its regions, and then the one that bends the interface least.
 */
CellRegions find_cell_regions(const Delaunay &delaunay, const std::vector<bool> &is_inside,
                              const PointRegions &points);
} // namespace dmlpg::internal
