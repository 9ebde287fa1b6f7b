#pragma once

#include "discretization/joints/joint_terms.h"

namespace dmlpg::internal
{
/** Chooses the contacts' closed points for the next step: by Newton's method, those that the last pressed. */
template <int dim>
class Closing
{
public:
  /** The terms must outlive it. */
  explicit Closing(const JointTerms<dim> &terms);

  /** A part has landed on a few points. They sink far too deep, so let the contacts grow by degrees. */
  void land() { is_landing = true; }

  /** The equations change, so earlier misfits say nothing. */
  void restart();

  /** Returns the share of the points that are closed. */
  double choose(const Traces<dim> &traces, double misfit, JointState &state);

private:
  /** Keeps the deepest of the points that would close. Returns whether that left any out. */
  bool limit_growth(const JointState &state);

  const JointTerms<dim> &terms;
  std::vector<double> pressures;
  std::vector<bool> has_changed; // In the last step.
  bool is_landing = false;
  double least_misfit = INFINITY;
  unsigned int n_setbacks = 0;
};
} // namespace dmlpg::internal
