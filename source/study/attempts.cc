#include "study/attempts.h"

#include "base/log.h"
#include "base/text.h"
#include "study/failure.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
Attempts::Attempts(const bool has_levels, std::function<bool()> have_all_failed)
    : has_levels(has_levels), have_all_failed(std::move(have_all_failed))
{
}

bool Attempts::succeeds(const std::vector<std::string> &methods, const unsigned int level,
                        const std::function<void()> &work)
{
  try
  {
    work();
    return true;
  }
  catch (...)
  {
    if (!have_all_failed())
      throw;
    const ProgramFailure failure = describe_failure(std::current_exception());

    // An input that was good enough for the first level is not to blame for a later one.
    add_failure(methods, level, failure.message, failure.exit_status == status_bad_input && level == 0);
    return false;
  }
}

void Attempts::add_failure(const std::vector<std::string> &methods, const unsigned int level,
                           const std::string &message, const bool blames_input)
{
  for (const std::string &method : methods)
    failed.push_back({method, level, message});
  is_bad_input = is_bad_input || blames_input;
  const std::string label = join(methods, ", ") + (has_levels ? fmt::format(", level {}", level) : "");
  log::progress("Failed: " + label);
  const std::string shown = blames_input ? message : label + ": " + message;
  if (std::ranges::count(messages, shown) == 0)
    messages.push_back(shown);
}

void Attempts::throw_if_failed() const
{
  if (messages.empty())
    return;
  const std::string text = join(messages, "\n       "); // In line with the first, after "error: ".
  if (is_bad_input)
    throw InputError(text);
  throw SolveError(text);
}
} // namespace dmlpg::internal
