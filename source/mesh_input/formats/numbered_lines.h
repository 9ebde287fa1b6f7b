#pragma once

#include "base/text.h"
#include "mesh_input/fields.h"

#include <dmlpg/base/error.h>

namespace dmlpg::internal
{
/** Hands out the lines or words of a text, and names the current line in errors. */
class NumberedLines
{
public:
  NumberedLines(const std::string_view bytes, std::string file)
      : text(decode_text(bytes)), where{std::move(file)}
  {
  }
  NumberedLines(const NumberedLines &) = delete;
  NumberedLines &operator=(const NumberedLines &) = delete;

  bool is_at_end() const { return rest.empty(); }
  const Location &location() const { return where; }

  [[noreturn]] void fail(const std::string &message) const { throw InputError(where, message); }

  std::string_view line()
  {
    if (rest.empty())
      fail("the file ends too early. It is cut off; save it again.");
    ++where.line;
    return take_line(rest);
  }

  /** Those of the next line that has any, without a comment after `#`. None at the end. */
  std::vector<std::string_view> words()
  {
    std::vector<std::string_view> found;
    while (found.empty() && !is_at_end())
    {
      const std::string_view whole = line();
      found = split_fields(whole.substr(0, whole.find('#')), ' ');
    }
    return found;
  }

  long integer(const std::string_view word) const
  {
    const std::optional<long> value = parse_integer(word);
    if (!value || *value > largest_integer || *value < -largest_integer)
      fail(quote(word) + " is not a whole number of up to nine digits. Is the file damaged?");
    return *value;
  }

  long count(const std::string_view word) const
  {
    const long value = integer(word);
    if (value < 0)
      fail(quote(word) + " is a count, so it cannot be negative. Is the file damaged?");
    return value;
  }

  double real(const std::string_view word) const
  {
    const std::optional<double> value = parse_real(word);
    if (!value)
      fail(quote(word) + " is not a finite number. Is the file damaged?");
    return *value;
  }

private:
  static constexpr long largest_integer = 999999999;

  std::string text;
  std::string_view rest = text;
  Location where;
};
} // namespace dmlpg::internal
