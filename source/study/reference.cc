#include "study/reference.h"

#include "base/plugin_loader.h"
#include "base/text.h"
#include "parameters/declared_keys.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace dmlpg::internal
{
namespace
{
std::string on_one_line(std::string text)
{
  std::ranges::replace(text, '\n', ' ');
  return text;
}

/** Lines of at most 100 characters, of which the first starts with `first` and the others with `indent`. */
std::string wrapped(const std::string &text, const std::string &first, const std::string &indent)
{
  constexpr std::size_t width = 100;
  std::string lines, line = first;
  for (const std::string &word : split(on_one_line(text), ' '))
  {
    if (line.size() > indent.size() && line.size() + 1 + word.size() > width)
    {
      lines += line + '\n';
      line = indent;
    }
    line += ' ' + word;
  }
  return lines + line + '\n';
}

std::string as_comment(const std::string &text, const std::string &indent)
{
  return text.empty() ? "" : wrapped(text, indent + "#", indent + "#");
}

std::string plural_heading(std::string kind)
{
  kind[0] = char(std::toupper(static_cast<unsigned char>(kind[0])));
  return kind + "s";
}

std::string table_cell(const std::string &text)
{
  std::string cell;
  for (const char c : on_one_line(text))
    cell += c == '|' ? std::string("\\|") : std::string(1, c);
  return cell;
}

std::vector<DeclaredKey> keys_of(const SectionKind &kind)
{
  return declared_keys([&](dealii::ParameterHandler &prm) { declare_section(kind, prm); });
}
} // namespace

std::string plugin_list()
{
  std::vector<std::string> groups;
  for (const std::string &kind : registered_kinds())
  {
    std::string &group = groups.emplace_back(plural_heading(kind) + ":\n");
    for (const PluginEntry &entry : registered_plugins(kind))
      group += wrapped(entry.description, fmt::format("  {:14}", entry.name), std::string(16, ' '));
  }
  return join(groups, "\n");
}

std::string parameter_template(const std::vector<SectionKind> &kinds)
{
  std::string text =
      as_comment("Every key of dmlpg, at its default. An empty value counts as not set. A section "
                 "with a NAME is a comment here: copy it as often as you need it, with names "
                 "of your choice.",
                 "");
  for (const SectionKind &kind : kinds)
  {
    const std::string indent = kind.name.empty() ? "" : "  ";
    std::vector<std::string> entries;
    for (const DeclaredKey &key : keys_of(kind))
      entries.push_back(as_comment(key.description, indent) + indent +
                        std::string(trim(fmt::format("set {} = {}", key.name, key.default_value))) + '\n');
    std::string body = join(entries, kind.is_named ? "" : "\n");
    if (!kind.name.empty())
      body = fmt::format("subsection {}{}\n{}end\n", kind.name, kind.is_named ? " NAME" : "", body);

    text += '\n' + (kind.name.empty() ? "" : as_comment(kind.description, ""));
    for (std::size_t start = 0, end = 0; start < body.size(); start = end)
    {
      end = body.find('\n', start) + 1;
      text += (kind.is_named ? "# " : "") + body.substr(start, end - start);
    }
  }
  return text;
}

std::string parameter_reference(const std::vector<SectionKind> &kinds)
{
  std::string text =
      "# Parameters\n\n"
      "Every section, key and plugin. [Usage](usage.md) has the syntax of the file and of formulas.\n"
      "`build/dmlpg --print-reference > doc/parameters.md` writes this page from the declarations.\n";
  for (const SectionKind &kind : kinds)
  {
    text += fmt::format("\n## {}{}\n\n{}\n\n| Key | Default | Meaning |\n|---|---|---|\n",
                        kind.name.empty() ? "Top level" : kind.name, kind.is_named ? " NAME" : "",
                        kind.description);
    for (const DeclaredKey &key : keys_of(kind))
      text += fmt::format("| `{}` | {} | {} |\n", key.name,
                          key.default_value.empty() ? "" : '`' + table_cell(key.default_value) + '`',
                          table_cell(key.description));
  }
  for (const std::string &kind : registered_kinds())
  {
    text += fmt::format("\n## {}\n\n| Name | Meaning |\n|---|---|\n", plural_heading(kind));
    for (const PluginEntry &entry : registered_plugins(kind))
      text += fmt::format("| `{}` | {} |\n", entry.name, table_cell(entry.description));
  }
  return text;
}
} // namespace dmlpg::internal
