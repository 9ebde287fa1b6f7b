#pragma once

#include "mesh_input/cloud/delaunay.h"

#include <unordered_map>

namespace dmlpg::internal
{
/** 40 degrees: a chamfer is sharp, and a ten-sided hole is round. */
inline constexpr double cosine_of_sharp_turn = 0.766;

/**
 * How far the middle of each curved edge of the surface is from its chord, by pair_key(). Each end of an edge
 * proposes the circular arc with its own tangent. Where the two disagree the flatter wins, so that plane
 * faces stay plane up to their rims. Creases and corners stay sharp.
 */
std::unordered_map<std::uint64_t, Tensor<1, 3>> find_bulges(const Cloud &cloud,
                                                            const std::vector<Delaunay::Face> &surface);
} // namespace dmlpg::internal
