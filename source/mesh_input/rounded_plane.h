#pragma once

#include "base/index.h"
#include "mesh_input/rounding.h"

#include <dmlpg/base/types.h>

#include <set>

namespace dmlpg::internal
{
/** The plane of least squares through some points of a mesh, whose coordinates a file has rounded. */
template <int dim>
struct RoundedPlane
{
  using Positions = std::vector<std::array<double, 3>>;

  RoundedPlane(std::vector<Index> points, const Positions &positions, const Rounding &rounding);

  Point<dim> center(const Positions &positions) const;

  /** How far the points lie from the plane through their center that has this normal. */
  double height(const Positions &positions, const Tensor<1, dim> &direction) const;

  /** Whether the points miss the plane, but by no more than the rounding explains. */
  bool is_uneven_by_rounding(const Positions &positions) const;

  std::vector<Index> points;
  Tensor<1, dim> normal;
  double radius = 0;    // Of the points about their center.
  double allowance = 0; // The height that rounding explains.
  double round_off = 0; // The height that double precision explains.
};

/** Points, each with an axis along which it should not move. */
using HeldCoordinates = std::set<std::pair<Index, unsigned int>>;

/**
 * Moves the points onto their planes. Planes that are parallel or square to each other within their
 * allowances become exactly so. Returns the longest way that a point has moved.
 */
template <int dim>
double put_on_planes(std::vector<RoundedPlane<dim>> planes, const HeldCoordinates &held,
                     std::vector<std::array<double, 3>> &positions);
} // namespace dmlpg::internal
