#pragma once

#include "discretization/local/subdomain/polygon.h"

#include <cstdint>

namespace dmlpg::internal
{
/** What the walls near a node take away from its subdomain, in the coordinates of the shape. */
template <int dim>
struct Clipping
{
  /** Bit c stands for cut c. */
  using CutSet = std::uint32_t;

  std::vector<HalfSpace<dim>> cuts;

  /**
   * A point is outside the body if it is beyond all the cuts of one obstacle. At a convex edge each cut is an
   * obstacle of its own; at a re-entrant one, two make an obstacle together.
   */
  std::vector<CutSet> obstacles;

  bool is_outside(CutSet beyond) const;
};

/** Gauss points per axis. */
struct RuleSize
{
  unsigned int product; // For the shape's own rule.
  unsigned int cones;   // For the general one.
};

/** Quadrature on what clipping leaves of a shape. */
template <int dim>
class ShapeClipper
{
public:
  explicit ShapeClipper(const SubdomainShape<dim> &shape);

  /** The largest distance of the shape from its centre. */
  double outer_radius() const { return farthest; }

  /** Whether some of the shape lies beyond the cut. */
  bool is_cut_by(const HalfSpace<dim> &cut) const;

  SubdomainRule<dim> rule(const Clipping<dim> &clipping, RuleSize size) const;

private:
  SubdomainRule<dim> convex_rule(const std::vector<HalfSpace<dim>> &cuts, RuleSize size) const;

  const SubdomainShape<dim> *shape;
  bool is_ball;
  std::vector<HalfSpace<dim>> sides; // For the ball, those of the cube around it.
  std::vector<Point<dim>> corners;
  double farthest = 1;
};
} // namespace dmlpg::internal
