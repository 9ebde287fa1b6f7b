#pragma once

#include <functional>
#include <string>

namespace dmlpg::internal
{
/** Does the work and returns its wall time in seconds. While it takes long, the log tells that it goes on. */
double timed_step(const std::string &description, const std::function<void()> &work);
} // namespace dmlpg::internal
