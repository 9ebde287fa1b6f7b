#pragma once

#include "discretization/solution.h"

namespace dmlpg::internal
{
/** The state after a step in time, which the problem's clock shows; or after an increment, at its share of
 * the loads. */
template <int dim>
struct Instant
{
  double time = 0;
  bool is_output = false;
  std::optional<double> time_error; // Of all steps so far, relative to the largest change.

  /** At the end: that of each step again, now that the largest change is known. */
  std::vector<double> time_errors;

  std::optional<double> energy;      // With inertia: kinetic and elastic, per unit thickness.
  double phase = 0;                  // About the angle through which an undamped motion has swung so far.
  std::vector<Solution<dim>> frames; // One, or one for each unknown of equations.
};

/** A HarmonicMotion, with its fields. */
template <int dim>
struct Response
{
  double frequency = 0, sensitivity = 0;
  Solution<dim> real, imaginary;
  double largest_amplitude = 0; // The longest displacement of a node in a cycle.
};

/** Is shown the states that are too many to keep, one by one. All ranks call it. */
template <int dim>
class Observer
{
public:
  virtual ~Observer() = default;

  /** This one looks at nothing. */
  virtual void observe(Instant<dim>) {}
  virtual void observe(Response<dim>) {}
  virtual bool follows_increments() const { return false; }
};
} // namespace dmlpg::internal
