#pragma once

#include "parameters/time_course.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
inline constexpr double most_time_steps = 1e7;

struct Stepping
{
  double end = 0;
  double step = 0; // Zero if the steps follow the tolerance.
  double tolerance = 1e-3;
  unsigned int n_outputs = 1;
  bool estimates = true; // Whether fixed steps get an estimate of their error.
};

/** What a problem in time has beyond a steady one. The problem's own functions give the data of the time that
 * was last set. */
template <int dim>
struct Timeline
{
  using Scalar = std::function<double(const Point<dim> &)>;

  /** Tells whether data have changed: equal states stand for equal data. */
  using State = std::function<std::vector<double>()>;

  Stepping stepping;
  TimeCourse course;
  std::function<void(double)> set_clock;
  State volume_state, boundary_state;

  /** The highest derivative in time: 0 for a body that follows its loads at rest, 1 for heat, 2 for inertia.
   */
  unsigned int order = 0;

  std::vector<Scalar> capacities; // Its factor, ρ c or ρ, for each Problem::material_section().
  double mass_damping = 0, stiffness_damping = 0;
  typename Problem<dim>::VectorField initial_value, initial_rate; // Empty for zero.
};

/** For a problem with a timeline. No other thread may be at work. */
template <int dim>
void set_time(const Problem<dim> &problem, const double time)
{
  problem.timeline->set_clock(time);
  for (const std::function<void()> &follow : problem.clock_followers)
    follow();
  for (const BoundaryPart<dim> &part : problem.boundaries)
    for (const std::function<void()> &follow : part.clock_followers)
      follow();
}

/** The time whose data the results at the end have. A switch at the very end has not yet happened. */
inline double last_instant(const double end)
{
  return (1 - time_resolution) * end;
}
} // namespace dmlpg::internal
