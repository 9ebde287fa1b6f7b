#pragma once

#include "physics/timeline.h"

namespace dmlpg::internal
{
/** A time at which a step must end. */
struct Stop
{
  double time = 0;
  bool is_output = false;
  bool is_switch = false; // The data jump or kink there.
};

/** The fixed steps or else the outputs, and the switches. They ascend, and the last is the end. */
std::vector<Stop> stops_of(const Stepping &stepping, const TimeCourse &course);

/** For a fixed step from this time on that Schedule::may_miss_data(). */
std::string warning_of_missed_data(double time);

/** Walks from stop to stop, in steps that are the whole way over a power of two. So few sizes occur, and each
 * keeps its factors. */
class Schedule
{
public:
  /** What the steps must do for the data. */
  enum class Duty
  {
    glance, // Show how large the solution gets.
    follow, // Let no change pass between the stages.
    sample  // Meet each peak, for a body at rest, which has no estimate to shorten its steps.
  };

  /** The course must outlive it. */
  Schedule(const Stepping &stepping, const TimeCourse &course, Duty duty);

  bool has_ended() const { return next == stops.size(); }
  double time() const { return at(position); }
  double step() const;
  bool starts_afresh() const { return position == 0 && (next == 0 || stops[next - 1].is_switch); }

  /** Of the coming step: its end, and the times just within its ends, which no switch has passed. */
  Stop end() const;
  double first_time() const { return time() + margin; }
  double last_time() const;

  /** Whether the data change so much within the step that it may miss a part. */
  bool may_miss_data() const;

  /** Returns false if the step is the shortest already. */
  bool shorten(unsigned int n_halvings);

  /** To the end of the step. The next is longer by up to so many doublings. */
  void advance(unsigned int n_doublings);

private:
  static constexpr unsigned int finest_level = 40;

  double at(std::uint64_t place) const;
  std::uint64_t stride() const { return std::uint64_t(1) << (finest_level - level); }
  bool is_too_long() const;
  void heed_limits();

  const TimeCourse &course;
  std::vector<Stop> stops;
  bool is_fixed;
  Duty duty;
  double margin, shortest, longest, tolerance;
  std::size_t next = 0;       // The stop ahead.
  std::uint64_t position = 0; // On the way to it, in steps of the finest level.
  unsigned int level = 0;
};
} // namespace dmlpg::internal
