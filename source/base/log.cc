#include "base/log.h"

#include "base/parallel.h"

#include <algorithm>
#include <iostream>
#include <mutex>
#include <optional>

namespace dmlpg::internal::log
{
namespace
{
struct LogState
{
  std::ostream *stream = &std::cerr;
  bool shows_progress = false; // A user's own program wants none.
  std::optional<std::vector<std::string>> written;
  std::optional<bool> is_first_rank; // Kept, since only one thread may call MPI.
};

std::mutex log_mutex;
LogState log_state;

void write(const std::string &line)
{
  if (log_state.is_first_rank ? *log_state.is_first_rank : Ranks::world().is_first())
    *log_state.stream << line + '\n' << std::flush;
}

void write_once(const std::string &line)
{
  const std::scoped_lock lock(log_mutex);
  if (log_state.written)
  {
    if (std::ranges::count(*log_state.written, line) > 0)
      return;
    log_state.written->push_back(line);
  }
  write(line);
}

std::vector<std::string> written_with(const std::string &prefix)
{
  const std::scoped_lock lock(log_mutex);
  std::vector<std::string> messages;
  if (log_state.written)
    for (const std::string &line : *log_state.written)
      if (line.starts_with(prefix))
        messages.push_back(line.substr(prefix.size()));
  return messages;
}
} // namespace

void progress(const std::string &message)
{
  const std::scoped_lock lock(log_mutex);
  if (log_state.shows_progress)
    write(message);
}

void notice(const std::string &message)
{
  write_once("notice: " + message);
}

void warning(const std::string &message)
{
  write_once("warning: " + message);
}

std::vector<std::string> shown_notices()
{
  return written_with("notice: ");
}

std::vector<std::string> shown_warnings()
{
  return written_with("warning: ");
}

Destination::Destination(std::ostream &stream, const bool shows_progress)
{
  const std::scoped_lock lock(log_mutex);
  log_state = {&stream, shows_progress, std::vector<std::string>(), Ranks::world().is_first()};
}

Destination::~Destination()
{
  const std::scoped_lock lock(log_mutex);
  log_state = {};
}
} // namespace dmlpg::internal::log
