#pragma once

#include <chrono>

namespace dmlpg::internal
{
using Clock = std::chrono::steady_clock;

inline double seconds_since(const Clock::time_point start)
{
  return std::chrono::duration<double>(Clock::now() - start).count();
}
} // namespace dmlpg::internal
