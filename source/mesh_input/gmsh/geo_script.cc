#include "mesh_input/gmsh/geo_script.h"

#include <algorithm>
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
} // namespace

ScriptTraits inspect_script(std::string_view text, const std::string &file)
{
  ScriptTraits traits;
  std::string_view last;
  unsigned int line = 1;
  long open_blocks = 0;
  bool is_in_printf = false;
  while (!text.empty())
  {
    const std::size_t length = script_token_length(text);
    if (length == std::string_view::npos)
      throw InputError({file, line}, "this string or comment never ends. Is the script cut off?");
    const std::string_view token = text.substr(0, length);
    text.remove_prefix(length);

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
    if (std::isspace(static_cast<unsigned char>(token.front())) == 0 && !token.starts_with("//") &&
        !token.starts_with("/*"))
      last = token;
  }
  if (last.empty())
    throw InputError({file}, "the script is empty. It must describe a surface or a volume.");
  if (open_blocks > 0 || !is_among(last, {";", "}", "EndFor", "EndIf", "Return"}))
    throw InputError({file, line}, "the script ends in the middle of a statement or block. Is it cut off?");
  return traits;
}
} // namespace dmlpg::internal
