#pragma once

#include "analysis/time/schedule.h"
#include "analysis/time/schemes.h"

namespace dmlpg::internal
{
/**
 * Takes an Evolution from 0 to the end. The estimates of the steps' own errors are carried along by the same
 * equations, so they add up in a wave and fade in heat. Without a fixed step, that sum stays within the
 * tolerance. All ranks make the same calls.
 */
class Stepper
{
public:
  /** The arguments must outlive it. With `has_follower`, the steps also sample the data for a body at rest.
   * For that, the instant after a switch counts as a step of its own. */
  Stepper(Evolution &evolution, const Stepping &stepping, const TimeCourse &course, bool has_follower);

  /** Takes one step, and returns false if none was left. Throws a SolveError that names the time. */
  bool advance();

  const Motion &motion() const { return now; }

  /** Of the last step: its end, and the time of its data. */
  Stop stop;
  double data_time = 0;

  /** Of the motion, relative to its largest change so far. */
  std::optional<double> error() const;

  /** That of each step so far, relative to the largest change as it is known now. */
  std::vector<double> errors_in_hindsight() const;

  /** Once it has ended: why its steps may have been too long. */
  std::vector<std::string> warnings() const;

  /** The angle that a harmonic swing of the same way would have turned through. Zero without an estimate. */
  double phase() const;

private:
  /** Gives a motion the supports that hold after the start or a switch. In a diffusion the first stage meets
   * them, and so keeps all heat. */
  void restart(const Schedule &at, Motion &motion);
  const TimeScheme &scheme_at(const Schedule &at) const;
  TakenStep try_step(const Schedule &at, const Motion &start);

  /** The longest steps show how large the solution gets. A part that is far smaller need not be followed. */
  void look_ahead();

  bool may_miss_growth() const;
  bool shows_shock(const TakenStep &taken) const;
  void sample_after_switch();
  TakenStep accepted_step(unsigned int &n_doublings);
  void include_in_scales(const NodalVector &values, double share = 1);
  double relative_size(const std::vector<Extent> &error) const;
  double relative_size(const NodalVector &error) const { return relative_size(evolution.extents(error)); }
  double allowed_error() const;
  double shortest_useful_step();
  void carry_error(const Motion &local);

  Evolution &evolution;
  const Stepping &stepping;
  const TimeCourse &course;
  unsigned int order = evolution.order();
  bool samples;
  Schedule schedule;
  bool is_adaptive = order > 0 && stepping.step == 0;
  bool estimates = is_adaptive || (order > 0 && stepping.estimates);

  NodalVector first_values;
  std::vector<Extent> first_extents;
  NodalVector zeros;
  Motion now;
  struct Scale
  {
    double whole = 0, varying = 0, noise = 0;
  };
  std::vector<Scale> scales; // The largest changes so far, of each group.
  Motion carried;
  double carried_size = 0;

  /** After each step. That of a wave swings, so its largest so far counts. */
  std::vector<std::vector<Extent>> errors;

  double recent_error = 0; // The largest of the last steps' own, over what they were allowed.
  double way = 0;          // That the motion has gone, apart from its rigid part.
  unsigned int n_forced_steps = 0;
  bool is_shocked = false; // A fixed first step was far too long, so the second must not ring either.
  bool has_sampled = false;

  std::optional<double> data_missed_at, law_missed_at,
      growth_missed_at;          // The first times at which a step may have.
  std::optional<double> torn_at; // The first time at which the supports of a body with inertia jump.
};
} // namespace dmlpg::internal
