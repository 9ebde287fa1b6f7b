#pragma once

#include <dmlpg/solver/operator.h>

#include <cmath>
#include <deque>

namespace dmlpg::internal
{
/** Values u that meet the supports, and the forces f - A u that they leave at all nodes, the supported too.
 */
struct Iterate
{
  NodalVector values, imbalance;
};

/**
 * Directions s with sᵢ · A sⱼ = 0 for i < j. A step along each in turn leaves an imbalance that does no work
 * on any of them. For a symmetric A these are conjugate, and for a nearly symmetric one the steps nearly
 * minimize the energy of the error.
 *
 * deal.II's GMRES minimizes the residual, which says little on a thin part, and has no iterate until it ends.
 */
class Directions
{
public:
  /** `forces` is A `shape`. Returns false, and adds nothing, if A has no positive energy left in it. */
  bool add(NodalVector shape, NodalVector forces);

  std::size_t size() const { return kept.size(); }

  /** Conjugate gradients need only the last. */
  void forget_earlier() { kept.erase(kept.begin(), kept.end() - 1); }

  /** Returns the largest change of a value. */
  double step_along_last(Iterate &iterate) const
  {
    return std::abs(step(kept.back(), iterate)) * kept.back().shape.linfty_norm();
  }
  void step_along_all(Iterate &iterate) const;

private:
  struct Direction
  {
    NodalVector shape, forces;
    double energy;
  };

  /** Returns its length. */
  static double step(const Direction &direction, Iterate &iterate);

  std::deque<Direction> kept;
};
} // namespace dmlpg::internal
