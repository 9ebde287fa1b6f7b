#pragma once

#include "solver/directions.h"
#include "solver/element_inverse.h"
#include "solver/operator_parts.h"

#include <dmlpg/solver/inverse.h>

namespace dmlpg::internal
{
/** A temperature less its mean, which a film would count as a large flow. A displacement stays as it is. */
NodalVector without_level(NodalVector values, const Partition &partition);

/**
 * `Tolerance = auto` for the elements K, with or without a correction C. It iterates until the error, in the
 * norm of the energy, is far below Unknowns::roughness(). It solves K u₂ = f first, since those steps are
 * cheap, and then (K + C) u = f from there. A symmetric K + C has loads of its own, for which u₂ is
 * rough, so conjugate gradients solve it from the start.
 *
 * It only takes the easy way. Whatever else happens is left to the Solver's residual and its guard.
 */
class Descent
{
public:
  enum class End
  {
    sufficient,
    exact,   // The discretization has no error to speak of, or round-off has. The values are a good start.
    slow,    // A factorization would be sooner.
    troubled // The iteration stalls, or the correction takes away too much of the stiffness.
  };

  /** All arguments must outlive it. `n_solves` counts this one and those that will follow. */
  Descent(const OperatorParts &parts, const Unknowns &unknowns, const ElementInverse &inverse,
          const SolverSettings &settings, const RightHandSide &side, std::size_t n_solves);

  /** The guess is a free part, or null. Communicates. */
  End run(const NodalVector *guess);

  Iterate iterate;
  unsigned int n_steps = 0;

private:
  enum class Stage
  {
    elements,
    before_correction,
    correction,
    galerkin // With a symmetric correction, which is the only stage.
  };

  /** How far the values are from the end of a stage, as far as that does not depend on the next cycle. */
  struct Standing
  {
    double roughness = INFINITY;
    double allowed_error = 0;       // In the norm of the energy.
    double other_excess = INFINITY; // Of the last step and of the residual.

    /** The error over what is allowed. `error` is (r · M⁻¹ r)^½, which falls by `rate` in each step. */
    double excess(double error, double rate) const;
  };

  End descend(const LinearOperator &matrix, Stage stage);

  /** `first_error` is that of the stage's first cycle. `change` is the largest that any value has still to
   * make. */
  Standing judge(Stage stage, const Standing &before, double first_error, double residual,
                 double change) const;

  double energy() const;
  bool is_near_round_off() const;
  NodalVector condensed(NodalVector forces) const;

  const OperatorParts &parts;
  const Unknowns &unknowns;
  const ElementInverse &inverse;
  const SolverSettings &settings;
  const RightHandSide &side;
  std::size_t n_solves;
  double load_size = 0;     // Of the forces that the supports' values alone leave.
  double rate_of_cycle = 0; // How the elements alone converged.
};
} // namespace dmlpg::internal
