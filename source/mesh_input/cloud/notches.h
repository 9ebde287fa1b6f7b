#pragma once

#include "mesh_input/cloud/walls.h"

#include <optional>

namespace dmlpg::internal
{
/** Points without a normal or a name that lie on the recovered surface, amid those of a named boundary. */
struct Notch
{
  Index point; // One of them.
  std::string boundary;
};

std::vector<Notch> find_notches(const Cloud &cloud, const Walls &walls,
                                const std::vector<Delaunay::Face> &surface);

/** Two neighbours on the surface that lie on different named sides of a crease, with no point on it between.
 */
std::optional<std::array<Index, 2>> find_cut_crease(const Cloud &cloud, const Walls &walls,
                                                    const std::vector<Delaunay::Face> &surface);
} // namespace dmlpg::internal
