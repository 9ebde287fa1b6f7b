#include "mesh_input/gmsh/geo_script.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <initializer_list>

namespace dmlpg::internal
{
namespace
{
bool is_among(const std::string_view word, const std::initializer_list<std::string_view> words)
{
  return std::ranges::find(words, word) != words.end();
}

/** The length of the comment, string, word or sign at the start of the text; `npos` if it never ends. */
std::size_t script_token_length(const std::string_view text)
{
  const auto through = [&](const std::string_view end, const std::size_t from)
  {
    const std::size_t position = text.find(end, from);
    return position == std::string_view::npos ? position : position + end.size();
  };
  if (text.starts_with("//"))
    return std::min(text.find('\n'), text.size());
  if (text.starts_with("/*"))
    return through("*/", 2);
  if (text.front() == '"' || text.front() == '\'')
    return through(text.substr(0, 1), 1);
  const auto is_letter = [](const unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  return std::max<std::size_t>(1, std::ranges::find_if_not(text, is_letter) - text.begin());
}

/** Removes the first token from the text, which starts at this line. */
std::string_view take_script_token(std::string_view &text, const std::string &file, const unsigned int line)
{
  const std::size_t length = script_token_length(text);
  if (length == std::string_view::npos)
    throw InputError({file, line}, "this string or comment never ends. Is the script cut off?");
  const std::string_view token = text.substr(0, length);
  text.remove_prefix(length);
  return token;
}

bool is_space_or_comment(const std::string_view token)
{
  return std::isspace(static_cast<unsigned char>(token.front())) != 0 || token.starts_with("//") ||
         token.starts_with("/*");
}

bool is_script_string(const std::string_view token)
{
  return token.starts_with('"') || token.starts_with('\'');
}

/** The words, strings and signs of a script, with a look at those around the current one. */
class ScriptCursor
{
public:
  ScriptCursor(std::string_view text, const std::string &file)
  {
    for (unsigned int line = 1; !text.empty();)
    {
      const std::string_view token = take_script_token(text, file, line);
      if (!is_space_or_comment(token))
        tokens.emplace_back(token, line);
      line += std::ranges::count(token, '\n');
    }
  }

  bool is_at_end() const { return position >= tokens.size(); }
  void advance() { ++position; }
  unsigned int line() const { return tokens[position].second; }

  /** Empty beyond either end. */
  std::string_view operator[](const long offset) const
  {
    const std::size_t place = position + offset;
    return place < tokens.size() ? tokens[place].first : std::string_view();
  }

  bool is_at_name() const
  {
    return std::isalpha(static_cast<unsigned char>((*this)[0].front())) != 0 || (*this)[0].starts_with('_');
  }

  /** Whether the next tokens are these signs, with nothing between them. */
  bool is_before(const std::string_view signs) const
  {
    for (long k = 1; k <= long(signs.size()); ++k)
      if ((*this)[k] != signs.substr(k - 1, 1) || (*this)[k].data() != (*this)[1].data() + k - 1)
        return false;
    return true;
  }

  bool is_before_equals() const { return is_before("=") && !is_before("=="); }

private:
  std::vector<std::pair<std::string_view, unsigned int>> tokens;
  std::size_t position = 0;
};

/** For a name in the list of a DefineConstant, which may also declare lists and strings. */
bool declares_number(const ScriptCursor &at)
{
  if (!at.is_before_equals())
    return is_among(at[-1], {"[", "(", ","}) && is_among(at[1], {"]", ")", ","});
  const std::string_view value = at[at[2] == "{" ? 3 : 2];
  return !is_script_string(value) && !is_among(value, {"Str", "StrCat", "StrChoice", "Sprintf", "GetEnv"});
}

bool is_assigned(const ScriptCursor &at)
{
  if (at[-1] == ".") // An option, such as Field[1].Radius.
    return false;
  const bool is_whole_list = is_among(at[1], {"[", "("}) && is_among(at[2], {"]", ")"}) && at[3] == "=";
  const auto is_before = [&](const std::string_view signs) { return at.is_before(signs); };
  return at.is_before_equals() || (is_whole_list && at[4] != "=") || is_among(at[-1], {"For", "Delete"}) ||
         std::ranges::any_of(std::array{"+=", "-=", "*=", "/=", "++", "--"}, is_before);
}
} // namespace

ScriptVariables find_script_variables(const std::string_view text, const std::string &file)
{
  ScriptVariables variables;
  long depth = 0; // Of the brackets of a DefineConstant.
  for (ScriptCursor at(text, file); !at.is_at_end(); at.advance())
    if (depth > 0 || at[-1] == "DefineConstant")
    {
      depth += int(is_among(at[0], {"[", "(", "{"})) - int(is_among(at[0], {"]", ")", "}"}));
      if (depth == 1 && at.is_at_name() && declares_number(at))
        variables.constants.emplace_back(at[0]);
    }
    else if (is_among(at[0], {"Include", "Merge"}) && is_script_string(at[1]))
    {
      if (const std::string_view name = at[1].substr(1, at[1].size() - 2);
          at[0] == "Include" || name.ends_with(".geo"))
        variables.includes.emplace_back(name);
    }
    else if (at[0] == "Include")
      variables.has_computed_include = true;
    else if (at.is_at_name() && is_assigned(at))
      variables.assignments.try_emplace(std::string(at[0]), at.line());
  return variables;
}

ScriptTraits inspect_script(std::string_view text, const std::string &file)
{
  ScriptTraits traits;
  std::string_view last;
  unsigned int line = 1;
  long open_blocks = 0;
  bool is_in_printf = false;
  while (!text.empty())
  {
    const std::string_view token = take_script_token(text, file, line);
    if (traits.command_line == 0 &&
        is_among(token, {"SystemCall", "System", "NonBlockingSystemCall", "OnelabRun"}))
      traits.command_line = line;
    is_in_printf = token == "Printf" || (is_in_printf && token != ";");
    const bool writes_file =
        (token == "Print" && !text.starts_with('.')) || (is_in_printf && last == ")" && token == ">");
    if (traits.include_line == 0 &&
        (writes_file ||
         is_among(token, {"Include", "Merge", "MergeWithBoundingBox", "ShapeFromFile", "ListFromFile",
                          "FileExists", "Save", "Structured", "CreateDir", "CurrentDirectory", "CurrentDir",
                          "CurrentFileName", "AbsolutePath", "FixRelativePath"})))
      traits.include_line = line;
    traits.asks_outside =
        traits.asks_outside || is_among(token, {"GetEnv", "Today", "Cpu", "Memory", "TotalMemory",
                                                "ExternalProcess", "Plugin", "Import"});
    traits.is_transfinite = traits.is_transfinite || token == "Transfinite";
    traits.has_layers = traits.has_layers || token == "Layers";
    open_blocks += int(is_among(token, {"For", "If"})) - int(is_among(token, {"EndFor", "EndIf"}));

    line += std::ranges::count(token, '\n');
    if (!is_space_or_comment(token))
      last = token;
  }
  if (last.empty())
    throw InputError({file}, "the script is empty. It must describe a surface or a volume.");
  if (open_blocks > 0 || !is_among(last, {";", "}", "EndFor", "EndIf", "Return"}))
    throw InputError({file, line}, "the script ends in the middle of a statement or block. Is it cut off?");
  return traits;
}
} // namespace dmlpg::internal
