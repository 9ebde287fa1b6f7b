#pragma once

#include "analysis/computation.h"

namespace dmlpg::internal
{
/** The motion Re(u e^{iΩt}) under loads and supports that swing as cos Ωt. */
struct HarmonicMotion
{
  double frequency = 0;
  NodalVector real, imaginary;
  double sensitivity = 0; // Its relative change for one in the natural frequencies.
};

/**
 * The steady answer at each of the problem's frequencies. With G = K⁻¹ M, whose eigenvalues are 1 / ω², the
 * sum over all modes is a function of G:
 *
 *     u = H(G) u_f + u_g + Ω² H(G) G u_g,    H(μ) = 1 / (1 - Ω² μ + 2 i ζ Ω √μ).
 *
 * u_f and u_g are the static answers to the loads and to the supports. Arnoldi's method evaluates this. Its
 * basis starts from the static answer, so that remainder is exact, and takes in only the modes that the loads
 * excite. It follows the statics, which have settled the fits.
 */
template <int dim>
void respond_harmonically(Computation<dim> &computation,
                          const std::function<void(const HarmonicMotion &)> &use);
} // namespace dmlpg::internal
