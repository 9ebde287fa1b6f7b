#pragma once

#include "parameters/formula_parser.h"

/* How formulas vary in time. Interval arithmetic finds a pulse however short it is. */
namespace dmlpg::internal
{
/** Of the whole time: instants that are closer are one. */
inline constexpr double time_resolution = 1e-12;

/** What the steps must follow between the time 0 and an end. */
class TimeCourse
{
public:
  TimeCourse() = default;

  /** Of data that are known only by their switches. */
  explicit TimeCourse(std::vector<double> switches);

  /** A part of a formula that also varies in space is watched at these places. Throws an InputError for a
   * formula that switches or swings more often than steps could follow. */
  TimeCourse(const std::vector<TimedFormula> &formulas, double end,
             std::span<const Formula::Arguments> places);

  /** The times of the jumps and kinks, ascending. */
  const std::vector<double> &switches() const { return switch_times; }

  /** The shortest time between these two in which a part of a formula changes by a third of its range. */
  double shortest_change(double from, double to) const;

private:
  std::vector<double> switch_times;
  std::vector<std::vector<double>> marks; // For each part, the ends of such times, ascending.
};

/** The values of a formula's largest parts in the time alone. While they stay, it is the same field. */
void append_time_state(const Formula &formula, std::vector<double> &state);

/** The field that a formula is at one time. */
Formula at_time(const Formula &formula, double time);

/** Whether it is more than a sum of fixed fields with factors in time. */
bool moves_in_space(const Formula &formula);
} // namespace dmlpg::internal
