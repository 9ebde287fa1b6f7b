#pragma once

#include <dmlpg/base/error.h>

#include <cstdint>
#include <deque>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <vector>

namespace dmlpg::internal
{
/** An entry of the bulk data, with its continuation lines. */
struct NastranCard
{
  const std::string *file;
  unsigned int line;
  std::string name;                     // In capitals, without the star of large fields.
  std::vector<std::string_view> fields; // Those after the name, without the marks of continuations.
  std::string_view mark;                // With which its last line announces another.

  Location location() const { return {*file, line}; }
  [[noreturn]] void fail(const std::string &message) const { throw InputError(location(), message); }

  std::string_view field(const std::size_t i) const { return i < fields.size() ? fields[i] : ""; }

  /** Not negative. Zero if the field is blank. */
  long integer(std::size_t i) const;

  /** Zero if the field is blank. An exponent needs no letter: `7.-1` is 0.7. */
  double real(std::size_t i) const;

  /** Refuses the card if it has fewer fields than this and announces a line that did not come. */
  void check_continued(std::size_t n_fields) const;
};

/** The bulk data of a Nastran file's main model, with its included files in place. */
class NastranDeck
{
public:
  /** The bytes of a file, or nothing if there is no such file. */
  using Loader = std::function<std::optional<std::string>(const std::filesystem::path &)>;

  NastranDeck(const std::filesystem::path &file, Loader load);
  NastranDeck(const NastranDeck &) = delete;
  NastranDeck &operator=(const NastranDeck &) = delete;

  const std::string &source() const { return texts.front(); }

  std::vector<NastranCard> cards;
  std::vector<std::string> notices;
  std::vector<std::string> warnings;

private:
  /** The place in one file. */
  struct Cursor
  {
    const std::string *file;
    std::string_view rest;
    unsigned int line = 0;

    std::string_view next_line();
    [[noreturn]] void fail(const std::string &message) const { throw InputError({*file, line}, message); }
  };

  enum class Section : std::uint8_t
  {
    start, // Control statements if BEGIN BULK follows, and else bulk data.
    bulk,
    other_model,
    beam_section,
    ended
  };

  void scan(const std::filesystem::path &file, const std::string &bytes, unsigned int depth);
  void include(std::string_view statement, Cursor &cursor, unsigned int depth);
  void begin(std::string_view statement, const Cursor &cursor);
  void drop_control_statements();
  void report_unread_rest(const Cursor &cursor);
  std::string_view whole_line(std::string_view line, Cursor &cursor);
  void add_line(std::string_view line, const Cursor &cursor);

  Loader load;
  std::deque<std::string> texts; // Cards point into them. The first is the name of the main file.
  std::size_t n_included = 0;
  std::uintmax_t included_bytes = 0;

  Section section = Section::start;
  const std::string *ending_file = nullptr;           // That has ENDDATA, until what follows is reported.
  std::size_t current = 0;                            // The card of the last line.
  std::map<std::string_view, std::size_t> unanswered; // Cards by the mark of a line that is yet to come.
};
} // namespace dmlpg::internal
