#pragma once

#include <iosfwd>
#include <string>
#include <vector>

/** Messages on standard error, from the first rank alone. */
namespace dmlpg::internal::log
{
/** What is being worked on. `--quiet` hides it. */
void progress(const std::string &message);

/** Something was done to the input that the user should know of. */
void notice(const std::string &message);

/** A result may be wrong. */
void warning(const std::string &message);

/** Those that the present Destination has had, in order, and without their first word. */
std::vector<std::string> shown_notices();
std::vector<std::string> shown_warnings();

/** While it lives, messages go to the stream, and each notice or warning is written only once. */
class Destination
{
public:
  Destination(std::ostream &stream, bool shows_progress);
  Destination(const Destination &) = delete;
  Destination &operator=(const Destination &) = delete;
  ~Destination();
};
} // namespace dmlpg::internal::log
