#pragma once

#include "parameters/declared_keys.h"
#include "parameters/expression_program.h"
#include "parameters/formula_parser.h"
#include "parameters/parameter_text.h"

#include <dmlpg/base/section.h>

#include <memory>
#include <mutex>
#include <optional>

namespace dmlpg::internal
{
/** What became of a key. It tells which keys had no effect, and which values a run used. */
struct KeyUse
{
  std::mutex mutex;
  bool was_asked_for = false;
  std::optional<std::string> value; // As a getter last took it, with paths made absolute.
  std::vector<std::shared_ptr<const ExpressionProgram>> fields; // The formulas in it that vary.
};

struct SectionEntry
{
  DeclaredKey declaration;
  ParameterText::Setting setting; // Its value is empty unless the user gave one.
  std::shared_ptr<KeyUse> use = std::make_shared<KeyUse>();
};

struct SectionData
{
  std::string kind;
  std::string name;
  Location location;
  std::vector<SectionEntry> entries;
  std::shared_ptr<const Definitions> definitions;

  /** As in SectionKind. May be empty. */
  std::function<bool(const std::string &key, Section::Variables)> takes_time;

  static const SectionData &of(const Section &section) { return *section.data; }

  /** What the user gave a key, which does not count as read by that. Empty if there is no such key. */
  std::string value_of(const std::string &key) const
  {
    for (const SectionEntry &entry : entries)
      if (entry.declaration.name == key)
        return entry.setting.value;
    return {};
  }

  std::string heading() const { return name.empty() ? kind : kind + " " + name; }
};
} // namespace dmlpg::internal
