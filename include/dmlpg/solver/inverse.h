#pragma once

#include <dmlpg/solver/operator.h>

#include <vector>

namespace dmlpg
{
struct RightHandSide
{
  NodalVector loads;
  NodalVector prescribed; // The values of the supports, and zero elsewhere.
};

/**
 * Solves A u = f under the problem's constraints, for an Operator whose elements' matrix they make positive
 * definite. It keeps its factors or its multigrid, so later solves are cheaper than the first. The `Solver`
 * section sets its limits.
 */
class Inverse
{
public:
  virtual ~Inverse() = default;

  /**
   * One solution for each right-hand side, with the prescribed values in place. There is a first guess for
   * each, or none. Throws a SolveError if it fails. All ranks call it.
   */
  virtual std::vector<NodalVector> solve(const std::vector<RightHandSide> &sides,
                                         const std::vector<NodalVector> &guesses) = 0;

  NodalVector solve(const RightHandSide &side) { return solve(std::vector{side}, {}).front(); }
};
} // namespace dmlpg
