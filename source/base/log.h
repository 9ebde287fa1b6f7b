#pragma once

#include <string>

/** Messages on standard error, from the first rank alone. */
namespace dmlpg::internal::log
{
/** What is being worked on. `--quiet` hides it. */
void progress(const std::string &message);

/** Something was done to the input that the user should know of. */
void notice(const std::string &message);

/** A result may be wrong. */
void warning(const std::string &message);
} // namespace dmlpg::internal::log
