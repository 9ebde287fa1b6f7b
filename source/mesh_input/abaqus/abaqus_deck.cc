#include "mesh_input/abaqus/abaqus_deck.h"

#include "base/text.h"
#include "mesh_input/fields.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <span>

namespace dmlpg::internal
{
namespace
{
std::string keyword_form(const std::string_view text)
{
  std::string word = fold(text);
  std::erase(word, ' ');
  return word;
}

/** The word that the text is, or the only one that it abbreviates; else nothing. */
std::string completed(const std::string &text, const std::set<std::string> &words)
{
  if (words.contains(text))
    return text;
  const auto abbreviates = [&](const std::string &word) { return word.starts_with(text); };
  return std::ranges::count_if(words, abbreviates) == 1 ? *std::ranges::find_if(words, abbreviates) : "";
}

/** Abaqus takes any abbreviation that is unique. */
std::string full_keyword(const std::string_view text)
{
  static const std::set<std::string> keywords = {"beamsection",
                                                 "contact",
                                                 "contactpair",
                                                 "elcopy",
                                                 "element",
                                                 "elgen",
                                                 "elset",
                                                 "embeddedelement",
                                                 "endinstance",
                                                 "endpart",
                                                 "include",
                                                 "instance",
                                                 "membranesection",
                                                 "ncopy",
                                                 "nfill",
                                                 "ngen",
                                                 "nmap",
                                                 "node",
                                                 "nset",
                                                 "parameter",
                                                 "part",
                                                 "shellsection",
                                                 "solidsection",
                                                 "spring",
                                                 "surface",
                                                 "system",
                                                 "tie"};
  const std::string word = keyword_form(text);
  const std::string full = word.size() >= 3 ? completed(word, keywords) : "";
  return full.empty() ? word : full;
}

/** Those that are understood, or that leave the mesh as it is. Null for a keyword that defines no mesh. */
const std::set<std::string> *known_parameters(const std::string &keyword)
{
  static const std::map<std::string, std::set<std::string>> parameters = {
      {"node", {"input", "nset", "system"}},
      {"element", {"elset", "input", "type"}},
      {"nset", {"elset", "frequency", "generate", "instance", "internal", "nset", "unsorted"}},
      {"elset", {"elset", "frequency", "generate", "instance", "internal", "unsorted"}},
      {"surface",
       {"combine", "crop", "definition", "filletradius", "internal", "maxratio", "name", "nooffset",
        "nothick", "property", "regiontype", "scalethick", "trim", "type"}},
      {"include", {"input"}},
      {"part", {"name"}},
      {"instance", {"name", "part"}}};
  const auto found = parameters.find(keyword);
  return found == parameters.end() ? nullptr : &found->second;
}

void add_parameters(const std::span<const std::string_view> fields, AbaqusDeck::Block &block)
{
  const std::set<std::string> *known = known_parameters(block.keyword);
  for (const std::string_view field : fields)
  {
    if (field.empty())
      continue;
    const std::size_t sign = field.find('=');
    const std::string typed = keyword_form(field.substr(0, sign));
    const std::string name = completed(typed, known != nullptr ? *known : std::set<std::string>{"elset"});
    if (known != nullptr && name.empty())
      block.line.fail(
          fmt::format("the parameter {} is not supported here, or is cut too short.{} This keyword "
                      "takes: {}.",
                      quote(trim(field.substr(0, sign))), suggestion(typed, {known->begin(), known->end()}),
                      join({known->begin(), known->end()}, ", ")));
    block.parameters[name.empty() ? typed : name] =
        sign == std::string_view::npos ? "" : unquote(trim(field.substr(sign + 1)));
  }
}

/** A comma at the end continues a keyword line, but many decks have one before their data too. */
bool continues_keyword(const std::string_view line)
{
  const std::string word = keyword_form(line.substr(0, line.find(',')));
  return !word.starts_with('*') &&
         (word.find('=') != std::string::npos ||
          (word.size() >= 3 && !completed(word, {"generate", "internal", "unsorted"}).empty()));
}
} // namespace

const std::string &AbaqusDeck::Block::value(const std::string &parameter) const
{
  const auto found = parameters.find(parameter);
  if (found == parameters.end() || found->second.empty())
    line.fail(fmt::format("this keyword needs the parameter {}=.", parameter));
  return found->second;
}

AbaqusDeck::AbaqusDeck(const std::filesystem::path &file, const Loader &load)
{
  scan(files.emplace_back(File{file.string(), decode_text(load(file).value_or(""))}), load, 0);
}

void AbaqusDeck::scan(const File &file, const Loader &load, const unsigned int depth)
{
  std::string_view rest = file.text;
  for (unsigned int number = 1; !rest.empty(); ++number)
  {
    const Line line{trim(take_line(rest)), &file.name, number};
    if (line.text.empty() || line.text.starts_with("**"))
      continue;
    if (!line.text.starts_with('*'))
    {
      if (!all_blocks.empty())
        all_blocks.back().data.push_back(line);
      continue;
    }

    const std::vector<std::string_view> fields = split_fields(line.text.substr(1), ',');
    Block block{line, full_keyword(fields[0])};
    add_parameters(std::span(fields).subspan(1), block);
    for (std::string_view last = line.text;
         last.ends_with(',') && continues_keyword(rest.substr(0, rest.find('\n'))); ++number)
    {
      last = trim(take_line(rest));
      add_parameters(split_fields(last, ','), block);
    }
    if (block.keyword != "include")
      all_blocks.push_back(block);
    if (block.keyword == "include" ||
        (block.has("input") && (block.keyword == "node" || block.keyword == "element")))
      include(block, load, depth + 1);
  }
}

void AbaqusDeck::include(const Block &block, const Loader &load, const unsigned int depth)
{
  if (depth > max_include_depth || files.size() > max_included_files || included_bytes > max_file_size)
    block.line.fail(
        fmt::format("a deck may include {} files with {} GiB in all, {} deep. Does a file include itself?",
                    max_included_files, max_file_size >> 30U, max_include_depth));
  std::string name = block.value("input");
  std::ranges::replace(name, '\\', '/');

  // Solvers look beside the main deck. People also expect a file beside the one that names it.
  for (const std::string *neighbour : {&source(), block.line.file})
  {
    const std::filesystem::path path = std::filesystem::path(*neighbour).parent_path() / name;
    if (const std::optional<std::string> bytes = load(path))
    {
      included_bytes += bytes->size();
      return scan(files.emplace_back(File{path.string(), decode_text(*bytes)}), load, depth);
    }
  }
  block.line.fail(
      fmt::format("there is no file {} to include. Check its path and letter case.", quote(name)));
}
} // namespace dmlpg::internal
