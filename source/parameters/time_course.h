#pragma once

#include "parameters/formula_parser.h"

/* How formulas vary in time. Interval arithmetic finds the shortest pulses. */
namespace dmlpg::internal
{
/** Of the whole time: instants that are closer are one. */
inline constexpr double time_resolution = 1e-12;

/** A part of a formula, as a function of the time alone. If it varies in space, its highest value in a box.
 */
class Signal
{
public:
  /** The formula has the time in place of `nz`. */
  Signal(Formula formula, const Formula::Box &box) : formula(std::move(formula)), box(box) {}

  double at(double time) const;
  Interval over(const Interval &times) const;
  bool varies_in_space() const;

  static constexpr unsigned int time_variable = 5;

private:
  Formula formula;
  Formula::Box box;
};

/** What the steps must follow between the time 0 and an end. */
class TimeCourse
{
public:
  TimeCourse() = default;

  /** Of data that are known only by their switches. */
  explicit TimeCourse(std::vector<double> switches);

  /** The box holds the body. Throws an InputError for a formula that is too fast for steps to follow. */
  TimeCourse(const std::vector<TimedFormula> &formulas, double end, const std::array<Interval, 3> &body);

  /** The times of the jumps and kinks, and those at which a moving one enters or leaves the box. They ascend.
   */
  const std::vector<double> &switches() const { return switch_times; }

  /** The shortest time between these two in which a part of a formula changes by a third of its range. */
  double shortest_change(double from, double to) const;

  /** The largest share of its range by which a part lies off the chord between these times, in their middle.
   */
  double sag(double from, double to) const;

  bool has_moving_data() const { return moves; }

private:
  struct Change
  {
    Signal signal;
    double range;
    std::vector<double> marks; // The ends of the times in which it changes by a third, ascending.
  };

  void follow(const Signal &signal, const std::string &text, std::vector<double> marks);
  void refuse_unseen_pulses(const Signal &signal, const std::string &text, double end) const;

  std::vector<double> switch_times;
  std::vector<Change> changes;
  bool moves = false;
};
} // namespace dmlpg::internal
