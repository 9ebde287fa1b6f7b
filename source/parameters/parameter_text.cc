#include "parameters/parameter_text.h"

#include "base/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace dmlpg::internal
{
namespace
{
struct Statement
{
  std::string text;
  unsigned int line;
};

/** The folded first word, and the rest. */
std::pair<std::string, std::string_view> split_keyword(const std::string_view statement)
{
  const auto is_letter = [](const char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const std::size_t length =
      std::find_if_not(statement.begin(), statement.end(), is_letter) - statement.begin();
  const std::string_view rest = trim(statement.substr(length));
  if (!rest.empty() && length + rest.size() == statement.size())
    return {"", statement};
  return {fold(statement.substr(0, length)), rest};
}

bool starts_statement(const std::string_view line)
{
  const auto [keyword, rest] = split_keyword(line);
  if (keyword == "end")
    return rest.empty();
  return (keyword == "set" || keyword == "subsection" || keyword == "include") && !rest.starts_with('=');
}

/** Where the comment of a line begins, or `npos`. A backslash shields the sign. */
std::size_t comment_start(const std::string_view line)
{
  std::size_t start = line.find('#');
  while (start != std::string_view::npos && start > 0 && line[start - 1] == '\\')
    start = line.find('#', start + 1);
  return start;
}

std::string without_comment(std::string_view line)
{
  line = line.substr(0, comment_start(line));
  std::string kept;
  for (std::size_t i = 0; i < line.size(); ++i)
    kept += line.substr(i).starts_with("\\#") ? line[++i] : line[i];
  return std::string(trim(kept));
}

/** What becomes of the line after a comment that ends in a backslash. In deal.II, the comment takes it. */
enum class AfterComment : std::uint8_t
{
  statements_count, // A comment may well end in a Windows path.
  nothing_counts
};

/** The lines without comments, and with those that end in a backslash joined to the next. */
std::vector<Statement> read_statements(const std::string &text, const std::string &file,
                                       const AfterComment rule, std::vector<std::string> &warnings)
{
  std::vector<Statement> statements;
  bool continues = false;
  bool may_end = false;               // A line with no text has come since the backslash.
  unsigned int continued_comment = 0; // The line of a comment that deal.II would continue to this one.
  unsigned int number = 0;
  for (const std::string &whole_line : split(text, '\n'))
  {
    ++number;
    if (whole_line.find('\0') != std::string::npos)
      throw InputError({file, number},
                       "this is not a text file. Name a parameter file, saved as plain text.");
    std::string line = without_comment(whole_line);
    if (continued_comment > 0 && !line.empty())
    {
      const bool is_read = rule == AfterComment::statements_count && (continues || starts_statement(line));
      const bool seems_to_go_on = !statements.empty() && statements.back().line == continued_comment &&
                                  (line.find_first_of("+-*/^;,") == 0 || line.find('=') != std::string::npos);
      if (is_read || starts_statement(line) || seems_to_go_on)
        warnings.push_back(fmt::format("{}:{}: this line is {} for a part of the comment in line {}, which "
                                       "ends with a backslash. Remove that "
                                       "backslash{}.",
                                       file, number,
                                       is_read ? "read, but deal.II would take it" : "taken, as in deal.II,",
                                       continued_comment, is_read ? "" : " if the line is to be read"));
      if (!is_read)
        line.clear();
    }
    if (!trim(whole_line).ends_with('\\') || (continued_comment > 0 && !line.empty()))
      continued_comment = 0;
    else if (comment_start(whole_line) != std::string::npos)
      continued_comment = number;

    if (line.empty())
    {
      may_end = true;
      continue;
    }
    if (may_end && starts_statement(line))
      continues = false;
    may_end = false;
    if (continues && starts_statement(line))
      break;
    if (!continues)
      statements.push_back({"", number});
    continues = line.ends_with('\\');
    statements.back().text.append(line, 0, line.size() - (continues ? 1 : 0));
  }
  if (continues && !may_end)
    throw InputError({file, statements.back().line},
                     "this statement ends with a backslash, but nothing continues it. Remove the backslash.");
  return statements;
}

class ParameterScanner
{
public:
  ParameterScanner(ParameterText &result, const AfterComment rule) : result(result), rule(rule) {}

  void scan(const std::string_view bytes, const std::filesystem::path &file, const unsigned int depth)
  {
    const std::size_t outer_block = block;
    for (const Statement &statement :
         read_statements(decode_text(bytes), file.string(), rule, result.warnings))
    {
      const Location where{file.string(), statement.line};
      const auto [keyword, rest] = split_keyword(trim(statement.text));
      if (keyword == "set")
        set(rest, where, depth);
      else if (keyword == "subsection")
        open(rest, where);
      else if (keyword == "include")
        include(rest, where, depth);
      else if (keyword == "end" && rest.empty())
      {
        if (block == outer_block)
          throw InputError(where, "this \"end\" closes no section. Remove it.");
        block = 0;
      }
      else
        throw InputError(
            where, fmt::format(
                       "cannot read {}.{} A line is \"set Key = value\", \"subsection "
                       "Name\", \"end\" or \"include file\". To continue a line, end it "
                       "with a backslash.",
                       quote(statement.text),
                       keyword == "end" ? "" : suggestion(keyword, {"set", "subsection", "include", "end"})));
    }
    if (block != outer_block)
      throw InputError(opened_at, fmt::format("the section {} is never closed. Add \"end\".",
                                              quote(result.blocks[block].heading)));
  }

private:
  void open(const std::string_view heading, const Location &where)
  {
    if (heading.empty())
      throw InputError(where, "this section has no name. Write it as in \"subsection Geometry\".");
    if (block != 0)
      throw InputError(where,
                       fmt::format("the section {} from line {} is still open, and sections do not nest. "
                                   "Add \"end\" before this line.",
                                   quote(result.blocks[block].heading), opened_at.line));
    const auto [position, is_new] = blocks.try_emplace(fold(heading), result.blocks.size());
    if (is_new)
      result.blocks.push_back({std::string(heading), where, {}});
    block = position->second;
    opened_at = where;
  }

  void set(const std::string_view assignment, const Location &where, const unsigned int depth)
  {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string_view::npos || equals == 0)
      throw InputError(where, fmt::format("cannot read {}. Write \"set Key = value\".", quote(assignment)));
    ParameterText::Setting setting{std::string(trim(assignment.substr(0, equals))),
                                   std::string(trim(assignment.substr(equals + 1))), where,
                                   std::filesystem::path(where.file).parent_path()};

    std::vector<ParameterText::Setting> &settings = result.blocks[block].settings;
    const auto [entry, is_new] =
        origins.try_emplace({block, fold(setting.key)}, Origin{settings.size(), depth});
    Origin &origin = entry->second;
    if (is_new)
      return settings.push_back(std::move(setting));
    // To change a value of a file that was included before is the purpose of including it.
    if (const Location &first = settings[origin.position].location; origin.depth <= depth)
      throw InputError(where,
                       fmt::format("{} is set twice, first in line {}{}. Remove one.", quote(setting.key),
                                   first.line, first.file == where.file ? "" : " of " + first.file));
    settings[origin.position] = std::move(setting);
    origin.depth = depth;
  }

  void include(const std::string_view name, const Location &where, const unsigned int depth)
  {
    if (depth == max_include_depth)
      throw InputError(where,
                       fmt::format("includes nest more than {} deep. Look for a file that includes itself.",
                                   max_include_depth));
    const std::filesystem::path file = resolve_path(name, std::filesystem::path(where.file).parent_path());
    std::string bytes;
    try
    {
      bytes = read_bytes(file, max_parameter_file_size);
    }
    catch (const InputError &error)
    {
      throw InputError(where, std::string("cannot include ") + error.what());
    }
    included_size += bytes.size();
    if (included_size > max_parameter_file_size)
      throw InputError(where,
                       fmt::format("the included files exceed {} MiB together. Include each only once.",
                                   max_parameter_file_size >> 20U));
    scan(bytes, file, depth + 1);
  }

  struct Origin
  {
    std::size_t position;
    unsigned int depth;
  };

  ParameterText &result;
  AfterComment rule;
  std::size_t block = 0;
  Location opened_at;
  std::uintmax_t included_size = 0;
  std::map<std::string, std::size_t> blocks;
  std::map<std::pair<std::size_t, std::string>, Origin> origins;
};

/** The item with this name, which is appended if there is none. */
template <typename Item>
Item &find_or_add(std::vector<Item> &items, std::string Item::*name, const Item &wanted)
{
  const auto found = std::find_if(items.begin(), items.end(),
                                  [&](const Item &item) { return fold(item.*name) == fold(wanted.*name); });
  return found != items.end() ? *found : items.emplace_back(wanted);
}

/** Changes one of the definitions in its place, so that those after it follow. */
void redefine(ParameterText::Block &top, const ParameterText::Setting &change)
{
  ParameterText::Setting &all = find_or_add(top.settings, &ParameterText::Setting::key,
                                            {"Definitions", "", change.location, change.directory});
  std::vector<std::string> definitions = split(all.value, ';'), names;
  for (const std::string &definition : definitions)
    names.push_back(split(definition, '=').front());
  const auto name = std::find(names.begin(), names.end(), change.key);
  if (name == names.end())
    throw InputError(change.location, fmt::format("the file's Definitions have no {}.{} Add it there first.",
                                                  quote(change.key), suggestion(change.key, names)));
  definitions[name - names.begin()] = change.key + " = " + change.value;
  all.value = join(definitions, "; ");
}
} // namespace

ParameterText ParameterText::scan(const std::string_view bytes, const std::filesystem::path &file)
{
  const auto scan_with = [&](const AfterComment rule)
  {
    ParameterText text{file, {{"", {file.string()}, {}}}};
    ParameterScanner(text, rule).scan(bytes, file, 0);
    return text;
  };
  try
  {
    return scan_with(AfterComment::statements_count);
  }
  catch (const InputError &first_error)
  {
    try
    {
      return scan_with(AfterComment::nothing_counts);
    }
    catch (const InputError &)
    {
      throw first_error;
    }
  }
}

ParameterText ParameterText::read(const std::filesystem::path &file)
{
  return scan(read_bytes(file, max_parameter_file_size), file);
}

void ParameterText::set(const std::string &assignment)
{
  const std::string text = decode_text(assignment);
  set(text, {"--set " + quote(text)});
}

void ParameterText::set(const std::string &text, const Location &where)
{
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || text.find('\n') != std::string::npos)
    throw InputError(where,
                     "write --set \"Section/Key=value\" on one line, or \"Key=value\" for the top level.");

  const std::string_view path = std::string_view(text).substr(0, equals);
  const std::size_t slash = path.rfind('/');
  const std::string heading(slash == std::string::npos ? "" : trim(path.substr(0, slash)));
  const Setting setting{std::string(trim(path.substr(slash + 1))),
                        std::string(trim(std::string_view(text).substr(equals + 1))), where,
                        file.parent_path()};
  if (fold(heading) == "definitions")
  {
    redefined.push_back(setting.key);
    return redefine(blocks.front(), setting);
  }
  Block &block = find_or_add(blocks, &Block::heading, {heading, where, {}});
  find_or_add(block.settings, &Setting::key, setting) = setting;
}

std::filesystem::path resolve_path(const std::string_view typed, const std::filesystem::path &directory)
{
  std::string name(unquote(typed));
  if (std::error_code ignored; !std::filesystem::exists(directory / name, ignored))
    std::replace(name.begin(), name.end(), '\\', '/');
  return directory / name;
}
} // namespace dmlpg::internal
