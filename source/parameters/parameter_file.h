#pragma once

#include "parameters/parameter_text.h"

#include <dmlpg/base/section.h>

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include <algorithm>

namespace dmlpg::internal
{
struct Definitions;
struct TimedFormula;

/** The declaration of a section. Each stage of a run declares its own. */
struct SectionKind
{
  std::string name; // Empty for the top level.
  bool is_named;    // Written `Material NAME`, any number of times.
  std::string description;

  /** Declares the keys. Values are checked by Section's getters, so the patterns accept anything. */
  std::function<void(dealii::ParameterHandler &)> declare;

  /** If there are any, formulas may use each NAME with each of these endings as a symbol. They count from
   * Formula::first_symbol, by section and then ending. */
  std::vector<std::string> symbol_endings;

  /** If the file has a section with `gives_time`, formulas may use the time in the keys that `takes_time`
   * accepts. */
  bool gives_time = false;
  std::function<bool(const std::string &key, Section::Variables)> takes_time;
};

/** A parameter file, checked against the declarations. */
class ParameterFile
{
public:
  /** Throws an InputError for an unknown section or key. The top level always has the key `Definitions`. */
  ParameterFile(const ParameterText &text, std::vector<SectionKind> kinds);

  /** For text that is in no file. Messages call it `input.prm`. */
  static ParameterFile from_text(const std::string &text, std::vector<SectionKind> kinds);

  const std::filesystem::path &path() const { return file; }
  const ParameterText &text() const { return source; }

  /** The section of this kind, with its defaults if the file has none. An empty kind is the top level. */
  Section section(const std::string &kind) const;

  bool has_kind(const std::string &kind) const
  {
    return std::ranges::count(kinds, kind, &SectionKind::name) > 0;
  }

  /** The named sections of this kind, in the order of the file. */
  std::vector<Section> sections(const std::string &kind) const;

  /** A named section that is not in the file, with these keys and values and defaults for the rest. */
  Section make_section(const std::string &kind, const std::string &name,
                       const std::vector<std::pair<std::string, std::string>> &values = {}) const;

  /** What the time in its formulas reads, or null; and those formulas that have been read so far. */
  std::shared_ptr<double> clock() const;
  std::vector<TimedFormula> timed_formulas() const;

  /** Every value used, as the text of a parameter file. */
  std::string print() const;

  /** Throws an InputError for the first key that the user set and that nothing has read. A definition that
   * was changed and that nothing uses gets a notice. */
  void refuse_unread_keys() const;

private:
  const SectionKind &find_kind(const std::string &name) const;
  std::shared_ptr<SectionData> parse(const SectionKind &kind, const std::string &name,
                                     const ParameterText::Block &block) const;
  void add(const ParameterText::Block &block);

  ParameterText source;
  std::filesystem::path file;
  std::vector<SectionKind> kinds;
  std::map<std::string, unsigned int> symbols;

  std::shared_ptr<const Definitions> definitions;
  std::vector<std::shared_ptr<const SectionData>> given;
  mutable std::vector<std::shared_ptr<const SectionData>> made; // Kept for print().
};

/** The keys of a kind of section, with `Definitions` at the top level. */
void declare_section(const SectionKind &kind, dealii::ParameterHandler &handler);
} // namespace dmlpg::internal
