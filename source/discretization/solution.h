#pragma once

#include "discretization/field.h"
#include "discretization/joints/joint_result.h"
#include "physics/supports.h"

namespace dmlpg::internal
{
/** One mode of free vibration or of buckling. */
struct Mode
{
  double value = 0;           // Its frequency in cycles per unit time, or its factor.
  std::vector<double> shape;  // A whole vector of nodal values, whose largest nodal length is one.
  bool is_rigid = false;      // Its frequency is round-off.
  double round_off = 0;       // The relative error that round-off leaves in the frequency of an elastic mode.
  bool has_lost_fits = false; // It is that of the elements, since the method's own could not be trusted.
  std::array<double, 3> effective_masses{}; // Of a vibration along each axis, per unit thickness.
};

/** What became of the fit of one site. */
struct FitState
{
  Index site = 0;
  unsigned int degree = 0;
  unsigned int size = 0;    // The nodes of its stencil.
  double amplification = 0; // The most that a coefficient can be, in spacings, for values of at most one.
};

struct Diagnostics;

struct StepSeconds
{
  double setup = 0;
  double assemble = 0;
  double solve = 0;
  double recover = 0; // Counts as post-processing.
};

/** One frame to post-process: a load case, a combination, or a state of another analysis. The same on every
 * rank. */
template <int dim>
struct Solution
{
  std::shared_ptr<const Field<dim>> field;
  Index n_nodes = 0;
  std::size_t n_unknowns = 0;

  /** For each of the problem's boundaries, per unit thickness; zero for one that is no support. None if the
   * frame is not static. */
  std::vector<Reaction<dim>> reactions;
  double equilibrium_defect = 0;
  std::vector<JointResult> joints, heat_through_joints;   // The second in thermoelasticity.
  std::vector<std::pair<Index, float>> contact_pressures; // The mean on a face of each of these cells.
  std::optional<Resultant<dim>> inertia;                  // The load of inertia relief.
  std::vector<std::string> warnings;

  /** The estimated relative error of the values and the reactions that is due to round-off. Zero if unknown.
   */
  double round_off = 0;

  /** The share of the sites that have a fit, for a method that is quadratic FEM where they have none. */
  std::optional<double> fitted_share;

  /** The first frame has these for the whole run. The modes ascend, and lie on the nodes of
   * Mesh::layout(node_degree). */
  std::vector<Mode> modes;
  unsigned int node_degree = 1;
  std::vector<std::pair<std::string, double>> quantities;

  std::vector<Mode> buckling_modes; // Under this frame's loads.

  /** A mode whose error is to be estimated. */
  struct WatchedMode
  {
    std::string subject; // "frequency 2"
    double value;
    std::optional<double> tolerance;
    std::optional<double> last_wanted; // Set for a spare one, which only has to stay above this value.
    std::shared_ptr<const Field<dim>> field;
  };
  std::vector<WatchedMode> watched_modes;

  std::shared_ptr<const Diagnostics> diagnostics; // Null unless they were asked for.

  /** Equations near a resonance make of an estimated error e one of about `factor` e^`power`. */
  struct Magnification
  {
    double factor = 0, power = 1;
  } magnification;

  /** Of equations: gradient_ratios() of each unknown of this block, or of this frame's alone. */
  std::vector<std::vector<double>> gradient_ratios;

  std::vector<UnresolvedData> unresolved; // What only the solution shows. A frame has it in its problem.

  /** Of a nonlinear solid that is not in time: how much of its loads it carries. */
  std::optional<double> load_share;
  std::string stop; // If it has ended short of its loads or its time: where, and why.

  std::string name; // Empty for the only load case of a file that names none.
  bool is_static = true;
  bool is_lower = false;                       // An unknown of one degree less.
  std::shared_ptr<const Problem<dim>> problem; // With this frame's loads and temperature.
};
} // namespace dmlpg::internal
