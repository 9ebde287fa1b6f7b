#pragma once

#include "solver/operator_parts.h"
#include "space/constraints.h"

#include <dmlpg/solver/inverse.h>

#include <string>

namespace dmlpg::internal
{
class Solver;

/** A relative error by round-off gets a warning from here on. The estimate is good to a factor of a few, so
 * no error of 1% passes. */
inline constexpr double noticeable_round_off = 1e-3;

/** From here on it also upsets the other checks, whose advice to refine would then make it worse. */
inline constexpr double dominant_round_off = 1e-2;

/** The causes and the cures, as whole sentences. */
inline constexpr const char *round_off_advice =
    "The body is very thin or barely held, or its materials differ by too many orders of magnitude. A finer "
    "mesh makes it worse. Use fewer cells, lower the contrast, or model a thicker or shorter piece.";

/** "Round-off spoils this result: the error reaches about 2%." with the advice. */
std::string round_off_warning(const std::string &subject, double error);

/**
 * ε |u|ᵀ |A| |u| / |work|: the most energy that the rounding of A's entries can add, relative to the work
 * uᵀ A u. Their errors mostly cancel, so the true share is 10 to 1,000 times lower. Communicates.
 */
double round_off_bound(const BlockMatrix &matrix, const NodalVector &values, double work);

/**
 * Estimates the relative error that rounding leaves in the solutions of A u = f.
 *
 * Where a stiff part moves far and deforms little, the force in each row is a small difference of large
 * terms, and rounding adds two false forces to it. The defect: a row of a stiffness should sum to zero, and
 * what it sums to acts as a spring to the ground. That is measured, since it has one sign all over a regular
 * mesh. The noise of products and factors: ε |A| |u|, with random signs. A third is what the solver has left
 * over unawares.
 *
 * All ranks make the same calls.
 */
class RoundOff
{
public:
  /** The constraints must outlive it. */
  RoundOff(const Operator &matrix, const Constraints &constraints);

  /**
   * The largest of the false forces' share in the work, in the reactions, and in the values. For the last it
   * needs the solver that found them, which may be null. `forces` is A u. An iteration that stopped early
   * has left nothing over unawares.
   */
  double of_solution(const NodalVector &values, NodalVector forces, const RightHandSide &side,
                     const Solver *solver, bool has_stopped_early = false);

  /** Their share in the energy of a field that is zero at the supports, such as a mode. */
  double of_energy(const NodalVector &values, double energy);

private:
  struct FalseForces
  {
    NodalVector defect, noise;

    double work_on(const NodalVector &values) const;
  };

  /** `sizes` is |A| |u|. */
  FalseForces false_forces(const NodalVector &values, const NodalVector &sizes);
  void sum_rows();

  OperatorParts parts;
  const Constraints &constraints;
  std::vector<NodalVector> row_sums; // A times the translation along each axis. Made on first use.
};
} // namespace dmlpg::internal
