#include "parameters/parameter_file.h"

#include "base/log.h"
#include "base/text.h"
#include "parameters/patterns.h"

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace dmlpg::internal
{
namespace
{
std::string kind_heading(const SectionKind &kind)
{
  return kind.name + (kind.is_named ? " NAME" : "");
}

std::vector<std::string> key_names(const SectionKind &kind)
{
  std::vector<std::string> names;
  for (const DeclaredKey &key :
       declared_keys([&](dealii::ParameterHandler &prm) { declare_section(kind, prm); }))
    names.push_back(key.name);
  return names;
}

[[noreturn]] void fail_unknown_key(const ParameterText::Setting &setting, const SectionKind &kind,
                                   const std::vector<SectionKind> &kinds)
{
  std::vector<std::string> homes;
  for (const SectionKind &other : kinds)
    for (const std::string &name : key_names(other))
      if (fold(name) == fold(setting.key))
        homes.push_back(other.name.empty() ? "at the top level" : "in " + quote(kind_heading(other)));

  const std::vector<std::string> names = key_names(kind);
  const std::string hint =
      homes.empty() ? suggestion(setting.key, names) : " It belongs " + join(homes, " or ") + ".";
  throw InputError(setting.location,
                   fmt::format("{} has no key {}.{} The keys here are: {}.",
                               kind.name.empty() ? "the top level" : "the section " + quote(kind.name),
                               quote(setting.key), hint, join(names, ", ")));
}

[[noreturn]] void fail_unknown_section(const ParameterText::Block &block,
                                       const std::vector<SectionKind> &kinds)
{
  std::vector<std::string> names, headings;
  for (const SectionKind &kind : kinds)
    if (!kind.name.empty())
    {
      names.push_back(kind.name);
      headings.push_back(kind_heading(kind));
    }
  std::string hint = suggestion(block.heading, names);
  if (hint.empty())
    hint = suggestion(split(fold(block.heading), ' ').front(), names);
  throw InputError(block.location, fmt::format("there is no section {}.{} The sections are: {}.",
                                               quote(block.heading), hint, join(headings, ", ")));
}

/** The NAME, if the heading is of this kind. */
std::optional<std::string> match_heading(const std::string &heading, const SectionKind &kind)
{
  const std::string folded_kind = fold(kind.name);
  const std::string folded = fold(heading);
  if (folded == folded_kind)
    return "";
  if (kind.is_named && folded.starts_with(folded_kind + " "))
    for (std::size_t length = 1; length < heading.size(); ++length)
      if (fold(heading.substr(0, length)) == folded_kind)
        return std::string(unquote(trim(std::string_view(heading).substr(length))));
  return std::nullopt;
}

std::map<std::string, unsigned int> find_symbols(const ParameterText &text,
                                                 const std::vector<SectionKind> &kinds)
{
  std::map<std::string, unsigned int> symbols;
  for (const SectionKind &kind : kinds)
    for (const ParameterText::Block &block : std::span(text.blocks).subspan(1))
      if (const std::string name = match_heading(block.heading, kind).value_or(""); !name.empty())
        for (const std::string &ending : kind.symbol_endings)
        {
          if (!is_free_name(name))
            throw InputError(block.location,
                             fmt::format("formulas could not use the name {}. Take one of letters, digits "
                                         "and _ that is neither a coordinate nor pi.",
                                         quote(name)));
          if (symbols.size() > std::numeric_limits<std::uint16_t>::max() - Formula::first_symbol ||
              !symbols.emplace(name + ending, Formula::first_symbol + symbols.size()).second)
            throw InputError(
                block.location,
                fmt::format("{} would be both an unknown and the derivative of another. Rename one.",
                            quote(name + ending)));
        }
  return symbols;
}

std::shared_ptr<double> find_clock(const ParameterText &text, const std::vector<SectionKind> &kinds)
{
  for (const SectionKind &kind : kinds)
    for (const ParameterText::Block &block : std::span(text.blocks).subspan(1))
      if (kind.gives_time && match_heading(block.heading, kind) &&
          std::ranges::any_of(block.settings, [](const auto &setting) { return !setting.value.empty(); }))
        return std::make_shared<double>();
  return nullptr;
}

std::string escape_comment_signs(const std::string &text)
{
  std::string escaped;
  for (const char c : text)
    escaped += c == '#' ? std::string("\\#") : std::string(1, c);
  return escaped;
}

std::string print_section(const SectionData &data)
{
  std::size_t width = 0;
  std::vector<std::pair<std::string, std::string>> lines;
  for (const auto &[declaration, setting, use] : data.entries)
  {
    const std::scoped_lock lock(use->mutex);
    if (const std::string value = use->value.value_or(setting.value); !value.empty())
    {
      lines.emplace_back(declaration.name,
                         escape_comment_signs(value) + (setting.value.empty() ? " # default" : ""));
      width = std::max(width, declaration.name.size());
    }
  }
  std::string text;
  for (const auto &[key, value] : lines)
    text += fmt::format("{}set {:{}} = {}\n", data.kind.empty() ? "" : "  ", key, width, value);
  if (data.kind.empty() || (lines.empty() && data.name.empty()))
    return text;
  return fmt::format("\nsubsection {}\n{}end\n", escape_comment_signs(data.heading()), text);
}
} // namespace

void declare_section(const SectionKind &kind, dealii::ParameterHandler &handler)
{
  if (kind.declare)
    kind.declare(handler);
  if (kind.name.empty())
    handler.declare_entry("Definitions", "", dealii::Patterns::Anything(),
                          "Names for use in every formula, as in `a = 2; r = sqrt(x^2 + y^2)`. Each may use "
                          "earlier ones and the coordinates. Names are case-sensitive.");
}

ParameterFile::ParameterFile(const ParameterText &text, std::vector<SectionKind> section_kinds)
    : source(text), file(text.file), kinds(std::move(section_kinds)), symbols(find_symbols(text, kinds))
{
  if (std::ranges::none_of(kinds, [](const SectionKind &kind) { return kind.name.empty(); }))
    kinds.insert(kinds.begin(), {"", false, "", {}});

  const std::shared_ptr<SectionData> top = parse(find_kind(""), "", text.blocks.front());
  definitions = top->definitions;
  given.push_back(top);

  for (std::size_t i = 1; i < text.blocks.size(); ++i)
    add(text.blocks[i]);
  for (const SectionKind &kind : kinds)
    if (!kind.is_named && sections(kind.name).empty())
      given.push_back(parse(kind, "", {kind.name, {file.string()}, {}}));
}

ParameterFile ParameterFile::from_text(const std::string &text, std::vector<SectionKind> kinds)
{
  return {ParameterText::scan(text, "input.prm"), std::move(kinds)};
}

void ParameterFile::add(const ParameterText::Block &block)
{
  for (const SectionKind &kind : kinds)
    if (const std::optional<std::string> name = match_heading(block.heading, kind))
    {
      if (kind.is_named && name->empty())
        throw InputError(block.location, fmt::format("this section needs a name of your choice: \"{}\".",
                                                     kind_heading(kind)));
      for (const Section &other : sections(kind.name))
        if (fold(other.name()) == fold(*name))
          throw InputError(block.location,
                           fmt::format("the name {} is taken by the section in line {}. Choose another.",
                                       quote(*name), other.location().line));
      return given.push_back(parse(kind, *name, block));
    }
  fail_unknown_section(block, kinds);
}

const SectionKind &ParameterFile::find_kind(const std::string &name) const
{
  const auto kind = std::ranges::find(kinds, name, &SectionKind::name);
  if (kind == kinds.end())
    throw std::logic_error("the section " + quote(name) + " is read, but is not declared.");
  return *kind;
}

std::shared_ptr<SectionData> ParameterFile::parse(const SectionKind &kind, const std::string &name,
                                                  const ParameterText::Block &block) const
{
  dealii::ParameterHandler handler;
  declare_section(kind, handler);
  auto data = std::make_shared<SectionData>(
      SectionData{kind.name, name, block.location, {}, definitions, kind.takes_time});
  for (const DeclaredKey &key : declared_keys(handler))
    data->entries.push_back({key, {key.name, "", block.location, file.parent_path()}});

  for (const ParameterText::Setting &setting : block.settings)
  {
    const auto entry =
        std::ranges::find(data->entries, fold(setting.key),
                          [](const SectionEntry &candidate) { return fold(candidate.declaration.name); });
    if (entry == data->entries.end())
      fail_unknown_key(setting, kind, kinds);
    entry->setting = setting;
  }
  if (!definitions) // The top level comes first, and its own values may use them.
  {
    const Section top(data);
    data->definitions = std::make_shared<const Definitions>(parse_definitions(
        top.text("Definitions"), top.location("Definitions"), symbols, find_clock(source, kinds)));
  }
  apply_patterns(*data, handler);
  return data;
}

Section ParameterFile::section(const std::string &kind) const
{
  const std::vector<Section> found = sections(kind);
  return found.empty() ? Section(parse(find_kind(kind), "", {kind, {file.string()}, {}})) : found.front();
}

std::vector<Section> ParameterFile::sections(const std::string &kind) const
{
  std::vector<Section> found;
  for (const std::shared_ptr<const SectionData> &data : given)
    if (data->kind == kind)
      found.emplace_back(data);
  return found;
}

Section ParameterFile::make_section(const std::string &kind, const std::string &name,
                                    const std::vector<std::pair<std::string, std::string>> &values) const
{
  ParameterText::Block block{kind, {file.string()}, {}};
  for (const auto &[key, value] : values)
    block.settings.push_back({key, value, block.location, file.parent_path()});
  std::erase_if(made, [&](const auto &data) { return data->kind == kind && data->name == name; });
  return Section(made.emplace_back(parse(find_kind(kind), name, block)));
}

std::shared_ptr<double> ParameterFile::clock() const
{
  return definitions->clock;
}

std::vector<TimedFormula> ParameterFile::timed_formulas() const
{
  const std::scoped_lock lock(definitions->used->mutex);
  std::vector<TimedFormula> formulas;
  for (const auto &entry : definitions->used->timed)
    formulas.push_back(entry.second);
  return formulas;
}

std::string ParameterFile::print() const
{
  std::string text;
  for (const SectionKind &kind : kinds)
    for (const auto *group : {&given, &std::as_const(made)})
      for (const std::shared_ptr<const SectionData> &data : *group)
        if (data->kind == kind.name)
          text += print_section(*data);
  return text;
}

void ParameterFile::refuse_unread_keys() const
{
  for (const std::shared_ptr<const SectionData> &data : given)
    for (const Section section(data); const std::string &key : section.unread_keys())
      section.fail(key,
                   fmt::format("{} has no effect together with the other settings. Remove it.", quote(key)));

  const std::scoped_lock lock(definitions->used->mutex);
  for (const std::string &name : source.redefined)
    if (!definitions->used->names.contains(name))
      log::notice(fmt::format("no formula uses the definition {}, so its new value changes nothing. A script "
                              "gets it only through Geometry/Parameters.",
                              quote(name)));
}
} // namespace dmlpg::internal
