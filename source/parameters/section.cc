#include <dmlpg/base/section.h>

#include "base/text.h"
#include "parameters/expression_program.h"
#include "parameters/section_data.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace dmlpg
{
namespace
{
using internal::quote;
using internal::SectionData;
using internal::SectionEntry;

const SectionEntry &find_entry(const SectionData &data, const std::string &key)
{
  for (const SectionEntry &entry : data.entries)
    if (entry.declaration.name == key)
      return entry;
  throw std::logic_error(fmt::format("the key {} is read from the section {}, but is not declared there.",
                                     quote(key), quote(data.kind)));
}

void note_use(const SectionEntry &entry, const std::optional<std::string> &value)
{
  const std::scoped_lock lock(entry.use->mutex);
  entry.use->was_asked_for = true;
  if (value)
    entry.use->value = value;
}

std::string required_text(const Section &section, const SectionData &data, const std::string &key)
{
  std::string value = section.text(key);
  if (value.empty())
    section.fail(key,
                 fmt::format("{} has no value. Add \"set {} = ...\" {}.", quote(key), key,
                             data.kind.empty() ? "at the top" : "to the section " + quote(data.heading())));
  return value;
}

/** The pieces between the commas that are outside parentheses and quotation marks. */
std::vector<std::string> split_at_outer_commas(const std::string_view text, const bool has_parentheses)
{
  std::vector<std::string> pieces(1);
  int depth = 0;
  bool is_quoted = false;
  for (const char c : text)
  {
    depth += has_parentheses ? int(c == '(') - int(c == ')') : 0;
    is_quoted = is_quoted != (c == '"');
    if (c == ',' && depth == 0 && !is_quoted)
      pieces.emplace_back();
    else
      pieces.back() += c;
  }
  for (std::string &piece : pieces)
    piece = std::string(internal::trim(piece));
  return pieces;
}
} // namespace

Section::Section(std::shared_ptr<const SectionData> data) : data(std::move(data)) {}

const std::string &Section::name() const
{
  return data->name;
}

bool Section::is_set(const std::string &key) const
{
  const SectionEntry &entry = find_entry(*data, key);
  note_use(entry, std::nullopt);
  return !entry.setting.value.empty();
}

bool Section::equals(const std::string &key, const std::string &word) const
{
  return internal::fold(internal::unquote(text(key))) == internal::fold(word);
}

std::string Section::text(const std::string &key) const
{
  const SectionEntry &entry = find_entry(*data, key);
  const std::string &value =
      entry.setting.value.empty() ? entry.declaration.default_value : entry.setting.value;
  note_use(entry, value);
  return value;
}

bool Section::flag(const std::string &key) const
{
  const auto is_given = [&](const char *word) { return equals(key, word); };
  if (std::ranges::any_of(std::array{"true", "yes", "on", "1"}, is_given))
    return true;
  if (!std::ranges::any_of(std::array{"false", "no", "off", "0", ""}, is_given))
    fail(key, fmt::format("{} must be true or false, not {}.", quote(key), quote(text(key))));
  return false;
}

double Section::number(const std::string &key) const
{
  return field(key, Variables::none).value(Point<3>());
}

double Section::positive_number(const std::string &key) const
{
  const double value = number(key);
  if (value <= 0)
    fail(key, fmt::format("{} must be positive, not {:g}.", quote(key), value));
  return value;
}

unsigned int Section::integer(const std::string &key, const unsigned int smallest,
                              const unsigned int largest) const
{
  const double value = number(key);
  const double whole = std::round(value);
  if (std::abs(value - whole) > 1e-9 || whole < smallest || whole > largest)
    fail(key, fmt::format("{} must be a whole number from {} to {}, not {}.", quote(key), smallest, largest,
                          value));
  return static_cast<unsigned int>(whole);
}

std::string Section::choice(const std::string &key, const std::vector<std::string> &options) const
{
  for (const std::string &option : options)
    if (equals(key, option))
      return option;
  const std::string value = text(key);
  fail(key, fmt::format("{} {}.{} Choose one of: {}.", quote(key),
                        value.empty() ? "has no value" : "cannot be " + quote(value),
                        internal::suggestion(value, options), internal::join(options, ", ")));
}

std::vector<std::string> Section::list(const std::string &key) const
{
  std::vector<std::string> names;
  for (const std::string &piece : split_at_outer_commas(text(key), false))
    if (!piece.empty())
      names.emplace_back(internal::unquote(piece));
  return names;
}

std::filesystem::path Section::path(const std::string &key) const
{
  const SectionEntry &entry = find_entry(*data, key);
  std::filesystem::path result =
      internal::resolve_path(required_text(*this, *data, key), entry.setting.directory);
  if (result.empty())
    fail(key, quote(key) + " is an empty path. Name a file or directory.");
  note_use(entry, std::filesystem::absolute(result).string());
  return result;
}

std::vector<std::filesystem::path> Section::paths(const std::string &key) const
{
  const SectionEntry &entry = find_entry(*data, key);
  std::vector<std::filesystem::path> result;
  std::vector<std::string> absolute;
  for (const std::string &piece : list(key))
  {
    result.push_back(internal::resolve_path(piece, entry.setting.directory));
    absolute.push_back('"' + (std::filesystem::current_path() / result.back()).string() + '"');
  }
  note_use(entry, internal::join(absolute, ", "));
  return result;
}

template <int dim>
Point<dim> Section::point(const std::string &key) const
{
  const std::string value = required_text(*this, *data, key);
  std::vector<std::string> coordinates = split_at_outer_commas(value, true);
  if (coordinates.size() == 1 && value.starts_with('(') && value.ends_with(')'))
    coordinates = split_at_outer_commas(value.substr(1, value.size() - 2), true);
  if (coordinates.size() != dim || value.find(';') != std::string::npos)
    fail(key, fmt::format("{} needs {} coordinates, but is {}. Separate them with commas, and write decimals "
                          "with a point.",
                          quote(key), dim, quote(value)));
  if (internal::suggests_decimal_comma(value))
    fail(key, fmt::format(
                  "{} may hold a decimal comma. Write decimals with a point, and a space after each comma.",
                  quote(value)));
  Point<dim> result;
  for (unsigned int d = 0; d < dim; ++d)
    result[d] = formula(key, coordinates[d], Variables::none).value(Point<3>());
  return result;
}

std::vector<std::string> Section::components(const std::string &key, const unsigned int count) const
{
  std::vector<std::string> parts = internal::split(required_text(*this, *data, key), ';');
  if (parts.back().empty())
    parts.pop_back();
  if (parts.size() != count)
    fail(key, fmt::format("{} needs {} component{}, but {} has {}. Components are separated by \";\".",
                          quote(key), count, count == 1 ? "" : "s", quote(text(key)), parts.size()));
  return parts;
}

Expression Section::field(const std::string &key, const Variables variables) const
{
  return formula(key, required_text(*this, *data, key), variables);
}

Expression Section::formula(const std::string &key, const std::string &part, const Variables variables) const
{
  using internal::Formula;
  Formula parsed = internal::parse_formula(part, *data->definitions, location(key));
  const unsigned int n_allowed = variables == Variables::none ? 0 : variables == Variables::position ? 3 : 6;
  for (unsigned int v = n_allowed; v < Formula::variable_names.size(); ++v)
    if (parsed.uses(v))
      fail(key,
           fmt::format("{} depends on {}, but {} {}.", quote(part), Formula::variable_names[v], quote(key),
                       n_allowed == 0 ? "must be a constant" : "may only depend on x, y and z"));
  if (parsed.has_time() && !(data->takes_time && data->takes_time(key, variables)))
    fail(key, fmt::format("{} depends on the time, but {} must not. Only loads, supports, an exact solution "
                          "and your own equations may.",
                          quote(part), quote(key)));
  if (parsed.is_constant() && !std::isfinite(parsed.value({})))
    fail(key, fmt::format("{} is {}. Look for a division by zero, or a root or logarithm out of its range.",
                          quote(part), std::isnan(parsed.value({})) ? "NaN" : "infinite"));
  const auto program = std::make_shared<const internal::ExpressionProgram>(
      internal::ExpressionProgram{std::move(parsed), part, location(key)});

  internal::KeyUse &use = *find_entry(*data, key).use;
  const std::scoped_lock lock(use.mutex);
  if (!program->formula.is_constant() &&
      std::ranges::none_of(use.fields, [&](const auto &field) { return field->text == part; }))
    use.fields.push_back(program);
  return Expression(program);
}

std::vector<internal::FieldOfKey> internal::fields_of(const Section &section)
{
  std::vector<FieldOfKey> fields;
  for (const SectionEntry &entry : SectionData::of(section).entries)
  {
    const std::scoped_lock lock(entry.use->mutex);
    for (const auto &program : entry.use->fields)
      fields.push_back({entry.declaration.name, program});
  }
  return fields;
}

void internal::set_fields(const Section &section, const std::vector<FieldOfKey> &fields)
{
  for (const bool is_adding : {false, true})
    for (const FieldOfKey &field : fields)
    {
      KeyUse &use = *find_entry(SectionData::of(section), field.key).use;
      const std::scoped_lock lock(use.mutex);
      if (is_adding)
        use.fields.push_back(field.program);
      else
        use.fields.clear();
    }
}

Location Section::location(const std::string &key) const
{
  return key.empty() ? data->location : find_entry(*data, key).setting.location;
}

void Section::fail(const std::string &key, const std::string &message) const
{
  throw InputError(location(key), message);
}

std::vector<std::string> Section::unread_keys() const
{
  std::vector<std::string> keys;
  for (const auto &[declaration, setting, use] : data->entries)
  {
    const std::scoped_lock lock(use->mutex);
    if (!use->was_asked_for && !setting.value.empty() && setting.value != declaration.default_value)
      keys.push_back(declaration.name);
  }
  return keys;
}

Section Section::with_defaults(void (*declare)(dealii::ParameterHandler &)) const
{
  auto copy = std::make_shared<SectionData>(*data);
  for (const internal::DeclaredKey &key : internal::declared_keys(declare))
    for (SectionEntry &entry : copy->entries)
      if (entry.declaration.name == key.name)
        entry.declaration = key;
  return Section(copy);
}

template Point<2> Section::point<2>(const std::string &) const;
template Point<3> Section::point<3>(const std::string &) const;
} // namespace dmlpg
