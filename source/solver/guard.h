#pragma once

#include "solver/solver.h"

namespace dmlpg::internal
{
/** ρ. The result may lie up to three times the elements' estimated error from their solution. */
inline constexpr double least_kept_stiffness = 1. / 3;

/** With the elements' factors, GMRES takes 10 to 30 steps where the fits are sound. */
inline constexpr unsigned int factorized_iteration_limit = 60;

/**
 * Makes sure that a solution of (K + C) u = f is no worse than that of the elements K alone, u₂.
 *
 * The distance δ = -K⁻¹ C u from u₂ obeys (K + C) δ = -C u₂, whose right side estimates the elements' error.
 * So if δ · (K + C) δ ≥ ρ δ · K δ, then δ is at most 1 / ρ times that estimate, in the norm of K. Where ρ is
 * small, or GMRES stalls, the fits are to be dropped in the cells that cause it.
 */
struct Verdict
{
  NodalVector field; // δ, or what GMRES could not reduce, with a largest entry of one.
  bool is_too_soft;
};

/** `elements` is K without constraints, and `found` the iteration for this right-hand side. Communicates. */
Verdict judge_solution(const Solver &solver, const BlockMatrix &elements, const Constraints &constraints,
                       const RightHandSide &side, const Iterated &found, double tolerance);
} // namespace dmlpg::internal
