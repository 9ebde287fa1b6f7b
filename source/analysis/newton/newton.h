#pragma once

#include "analysis/newton/discrete_equations.h"

namespace dmlpg::internal
{
/**
 * Newton's method, which for linear equations is one solve. A step is shortened until the next correction
 * with the same Jacobian is smaller (Deuflhard, Newton Methods for Nonlinear Problems). Unlike the size of
 * the residual, that does not depend on the units of the equations.
 */
template <int dim>
class Newton
{
public:
  /** Linearizes about the start. The equations must outlive it. */
  Newton(DiscreteEquations<dim> &discrete, const SolverSettings &settings, NodalVector start);

  /** Throws a SolveError that names the unknown and the likely cure. */
  void run();

  NodalVector values;
  typename DiscreteEquations<dim>::Linearization linear; // About the values, or all but.
  std::shared_ptr<CoupledInverse> inverse;               // Of the last step.
  unsigned int n_steps = 0, n_iterations = 0;

private:
  void solve_linear();

  void iterate();
  void invert();
  NodalVector correction(double tolerance);

  /** Takes as much of the step as brings the solution nearer. Returns that share, and the next correction. */
  std::pair<double, NodalVector> advance(const NodalVector &step, double first_share);

  /** The largest relative change that a step makes in an unknown whose equation is not yet met to round-off.
   * It sets `restless`. */
  double change_by(const NodalVector &step);

  [[noreturn]] void fail(const std::string &cause) const;

  DiscreteEquations<dim> &discrete;
  SolverSettings settings;
  std::vector<double> largest_sizes; // Of each unknown so far.

  unsigned int restless = 0; // The unknown that changes the most.
};
} // namespace dmlpg::internal
