#include "study/step_timer.h"

#include "base/clock.h"
#include "base/log.h"

#include <fmt/format.h>

#include <condition_variable>
#include <thread>

namespace dmlpg::internal
{
double timed_step(const std::string &description, const std::function<void()> &work)
{
  using namespace std::chrono_literals;

  const std::jthread reporter(
      [&](const std::stop_token &stop)
      {
        std::mutex mutex;
        std::unique_lock lock(mutex);
        std::condition_variable_any alarm;
        const Clock::time_point start = Clock::now();
        for (auto due = 2s; !alarm.wait_until(lock, stop, start + due, [&] { return stop.stop_requested(); });
             due += std::min(3 * due, 30s))
          log::progress(fmt::format("  {} ({} s so far)", description, due.count()));
      });
  const Clock::time_point start = Clock::now();
  work();
  return seconds_since(start);
}
} // namespace dmlpg::internal
