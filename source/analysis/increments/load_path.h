#pragma once

#include "analysis/increments/solid_newton.h"

namespace dmlpg::internal
{
/**
 * Takes a solid from rest through one loading after another, along straight lines and in increments that it
 * chooses. It halves one that fails, that leaves the stable branch, or that turns the plastic flow too far.
 * All ranks make the same calls.
 */
template <int dim>
class LoadPath
{
public:
  /** The way to one loading. */
  struct Leg
  {
    Loading end;
    double longest = 1; // Of an increment, as a share of the way.
    double behind = 0;  // How many such ways lie behind it. That sets how finely a limit is sought.
    bool is_last = true;

    std::function<std::string(double share)> name; // "30% of the loads"
    std::function<void(double share)> after_increment;
  };

  struct End
  {
    double share;
    std::string cause; // Empty if it has come all the way.
  };

  /** `path_tolerance` limits SolidState::path_error. The equations and any fits must outlive it. */
  LoadPath(SolidEquations<dim> &equations, VertexFits<dim> *fits, const SolverSettings &settings,
           double path_tolerance);

  End follow(const Leg &leg);

  /** The last that has converged. */
  const SolidState &state() const { return reached; }
  const SolidNewton<dim> &newton() const { return solver; }

  unsigned int n_newton_steps = 0;
  double round_off = 0;

private:
  enum class Fault
  {
    none,
    diverges,
    is_unstable,
    jumps,
    turns_flow
  };

  struct Attempt
  {
    Fault fault;
    typename SolidNewton<dim>::Outcome outcome;
    Loading change;
    std::optional<double> ratio; // To the last increment, if it goes on in that direction.
    NodalVector way_back;        // At finite strain.
  };

  Attempt attempt(const Loading &loading, const typename SolidNewton<dim>::Request &request);
  NodalVector guess(double ratio) const;
  void keep(Attempt taken);

  /** If the elements alone get as far as this loading, the fits are to blame, and it drops some. */
  bool blames_fits(const Loading &further);
  std::string explain(const Attempt &failed) const;

  SolidEquations<dim> &equations;
  SolverSettings settings;
  double path_tolerance;
  SolidState reached, trial;
  SolidNewton<dim> solver;

  std::optional<Attempt> last;
  NodalVector last_change;
  double softening = 1; // How many times the compliance has grown, while the loads went one way.
  double size = 1;      // Of the next increment.
};
} // namespace dmlpg::internal
