#pragma once

#include "analysis/time/evolution.h"

#include <functional>

/* Runge-Kutta schemes whose last stage is the result. All their stages have one τ, and so one matrix. */
namespace dmlpg::internal
{
/** τ over the step, 1 - 1/√2. With it, the schemes of second order damp the stiffest parts wholly. */
inline constexpr double implicit_share = 0.29289321881345247560;

/** The values u and their derivatives, up to one beyond what the equations need. */
struct Motion
{
  NodalVector values, rates, accelerations;
};

struct TimeScheme
{
  /** Each stage's weights on the rates at the start and at the stages before it. Its own has
   * `implicit_share`. */
  std::vector<std::vector<double>> stages;

  /** Those of the estimate of the local error, with the last stage's too. */
  std::vector<double> error;
  unsigned int error_order;
};

/**
 * TR-BDF2: a stage of the trapezoidal rule and one of BDF2 (Hosea and Shampine, Appl. Numer. Math. 20, 1996).
 * No mode grows at any step, so neither does the energy of a symmetric problem.
 */
const TimeScheme &tr_bdf2();

/** For the start and after a jump, where no derivative is known. Alexander's scheme acts on each mode as
 * TR-BDF2 does. */
const TimeScheme &start_of_motion();

/** The same for equations of first order. It is made of Euler's steps, so a shock does not ring (Rannacher).
 * One such step keeps the order 2. */
const TimeScheme &start_of_diffusion();

struct TakenStep
{
  Motion motion;
  Motion error; // Its estimate, without accelerations.
};

/** `solve` is one of Evolution's. The data of the last stage are those of `last_time`. */
TakenStep take_step(const TimeScheme &scheme, const Motion &start, unsigned int order, double time,
                    double step, double last_time, const std::function<NodalVector(const Stage &)> &solve);
} // namespace dmlpg::internal
