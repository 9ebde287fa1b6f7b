#include "parameters/patterns.h"

#include "base/text.h"

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

#include <limits>
#include <sstream>

namespace dmlpg::internal
{
namespace
{
bool is_accepted(const SectionEntry &entry, const std::string &value, dealii::ParameterHandler &handler)
{
  try
  {
    handler.set(entry.declaration.name, value);
    return true;
  }
  catch (const dealii::ParameterHandler::ExcValueDoesNotMatchPattern &)
  {
    return false;
  }
}

/** The value as deal.II writes those of its pattern. The getters throw if it is of another kind. */
std::string in_plain_form(const SectionData &data, const SectionEntry &entry)
{
  // A copy, so that the key does not count as read.
  auto copy = std::make_shared<SectionData>(data);
  copy->entries = {{entry.declaration, entry.setting}};
  const Section section(copy);
  const std::string &key = entry.declaration.name;
  const std::string &pattern = entry.declaration.pattern;

  if (pattern.starts_with("[Bool"))
    return section.flag(key) ? "true" : "false";
  if (pattern.starts_with("[Double"))
    return fmt::format("{}", section.number(key));
  if (constexpr std::string_view start = "[Selection "; pattern.starts_with(start))
    return section.choice(key, split(pattern.substr(start.size(), pattern.size() - start.size() - 1), '|'));
  if (!pattern.starts_with("[Integer"))
    return entry.setting.value;

  // As in "[Integer range 1...100 (inclusive)]".
  std::istringstream words(pattern);
  std::string word;
  int smallest = 0;
  int largest = 0;
  if ((words >> word >> word >> smallest).ignore(3) >> largest && smallest >= 0 &&
      largest < std::numeric_limits<int>::max())
    return std::to_string(section.integer(key, smallest, largest));
  return fmt::format("{}", section.number(key));
}
} // namespace

void apply_patterns(SectionData &section, dealii::ParameterHandler &handler)
{
  for (SectionEntry &entry : section.entries)
  {
    if (entry.setting.value.empty() || is_accepted(entry, entry.setting.value, handler))
      continue;
    const std::string plain = in_plain_form(section, entry);
    if (!is_accepted(entry, plain, handler))
      throw InputError(entry.setting.location,
                       fmt::format("{} cannot be {}. {}", quote(entry.declaration.name),
                                   quote(entry.setting.value), entry.declaration.description));
    entry.setting.value = plain;
  }
}
} // namespace dmlpg::internal
