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

/** Walks from stop to stop, in steps that are the whole way over a power of two. So few sizes occur, and each
 * keeps its factors. */
class Schedule
{
public:
  /** A step is at most this share of the time in which the data change. The course must outlive it. */
  Schedule(const Stepping &stepping, const TimeCourse &course, double share_of_change);

  bool has_ended() const { return next == stops.size(); }
  double time() const { return at(position); }
  double step() const;
  bool starts_afresh() const { return position == 0 && (next == 0 || stops[next - 1].is_switch); }

  /** Of the coming step: its end, and the times just within its ends, which no switch has passed. */
  Stop end() const;
  double first_time() const { return time() + margin; }
  double last_time() const;

  /** Returns false if the step is the shortest already. */
  bool shorten(unsigned int n_halvings);

  /** To the end of the step. The next is longer by up to so many doublings. */
  void advance(unsigned int n_doublings);

private:
  static constexpr unsigned int finest_level = 40;

  double at(std::uint64_t place) const;
  std::uint64_t stride() const { return std::uint64_t(1) << (finest_level - level); }
  void heed_limits();

  const TimeCourse &course;
  std::vector<Stop> stops;
  bool is_fixed;
  double margin, shortest, longest, share_of_change;
  std::size_t next = 0;       // The stop ahead.
  std::uint64_t position = 0; // On the way to it, in steps of the finest level.
  unsigned int level = 0;
};
} // namespace dmlpg::internal
