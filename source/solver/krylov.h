#pragma once

#include "solver/linear_operator.h"
#include "solver/settings.h"

namespace dmlpg::internal
{
struct Iterated
{
  NodalVector values;
  unsigned int iterations = 0;
  double residual = 0; // Relative to the right-hand side.
  bool has_converged = true;
};

/** What to iterate on. */
struct KrylovSystem
{
  bool is_symmetric; // Then conjugate gradients take the place of GMRES.
  LinearOperator matrix, preconditioner;
};

/** Multigrid that needs more steps than this has stalled. */
inline constexpr unsigned int multigrid_iteration_limit = 198;

/** Stops at a residual relative to the right-hand side, or returns its last values. The guess may be null. */
Iterated iterate(const KrylovSystem &system, const NodalVector &right_hand_side, double tolerance,
                 unsigned int max_iterations, const NodalVector *guess = nullptr);

/** Runs GMRES. Returns whether it has converged, and whether it has met a negative real eigenvalue of the
 * preconditioned matrix. Once it converges on noise, it has met all that there are. */
struct Spectrum
{
  bool has_converged, has_negative;
};
Spectrum probe_spectrum(const KrylovSystem &system, const NodalVector &right_hand_side, double tolerance,
                        unsigned int max_iterations);

/** Throws a SolveError with the cure. */
void refuse_unconverged(const Iterated &found, const SolverSettings &settings);
} // namespace dmlpg::internal
