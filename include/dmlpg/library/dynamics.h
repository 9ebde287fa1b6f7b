#pragma once

#include <dmlpg/library/function_handle.h>

#include <deal.II/lac/vector.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

/* What System takes and gives for modes, buckling, harmonic response and time. Later releases may add
 * members. */
namespace dmlpg
{
/** The lowest modes of free vibration. */
struct Modes
{
  std::vector<double> frequencies;            // Ascending, in cycles per unit time.
  std::vector<dealii::Vector<double>> shapes; // On the DoFHandler. The largest displacement of a node is one.
  unsigned int n_rigid = 0;                   // The first so many have a frequency near zero.
  std::vector<std::string> warnings;
  std::vector<Tensor<1, 3>> effective_masses = {}; // Of each mode, along each axis.
};

/** The lowest positive factors on all loads at which the body buckles. There may be fewer than were asked
 * for. */
struct BucklingModes
{
  std::vector<double> factors;
  std::vector<dealii::Vector<double>> shapes; // As in Modes.
  std::vector<std::string> warnings;
};

/** Under loads and supports that swing as cos Ωt, the body moves as `real` cos Ωt - `imaginary` sin Ωt. */
struct HarmonicResponse
{
  double frequency; // Ω / 2π
  dealii::Vector<double> real, imaginary;
};

template <int dim>
struct TimeSettings
{
  double end = 0;          // The time starts at 0.
  double step = 0;         // With zero, the steps follow the tolerance.
  double tolerance = 1e-3; // Relative to the largest change of the solution.

  /** For a solid. Without inertia it follows its loads at rest. The damping is α M + β K. */
  bool inertia = false;
  double mass_damping = 0, stiffness_damping = 0;

  /** Default: zero. A rate needs inertia. */
  std::optional<FunctionHandle<dim>> initial_value, initial_rate;

  /** Is called before the loads, the films or `support_values` are evaluated. Call Function::set_time() in
   * it. */
  std::function<void(double time)> set_time;

  /** Replaces the values that the constraints prescribe. It does not go with hanging or periodic nodes. */
  std::optional<FunctionHandle<dim>> support_values;

  /** Where the data jump or kink, or a pulse starts and ends. No step passes over these. */
  std::vector<double> switches;
};

/** The state after a step. */
struct TimeStep
{
  double time;
  dealii::Vector<double> values, rates; // On the DoFHandler. A body at rest has no rates.
  double estimated_error;               // Of all steps so far, relative to the largest change.
  double energy;                        // With inertia: kinetic and elastic.
};
} // namespace dmlpg
