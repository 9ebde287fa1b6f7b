#pragma once

#include <stdexcept>
#include <string>

namespace dmlpg
{
/** A place in an input file. A line of zero stands for the whole file. */
struct Location
{
  std::string file;
  unsigned int line = 0;
};

/** The input is wrong. The message gives the place, the cause and the cure. The program exits with 2. */
class InputError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;

  InputError(const Location &where, const std::string &message)
      : std::runtime_error(where.file + (where.line > 0 ? ":" + std::to_string(where.line) : "") +
                           (where.file.empty() ? "" : ": ") + message)
  {
  }
};

/** A valid problem could not be solved. The program exits with 1. */
class SolveError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};
} // namespace dmlpg
