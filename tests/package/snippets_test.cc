#include "base/text.h"
#include "support/locations.h"

#include <gmock/gmock.h>

#include <fstream>

namespace dmlpg::test
{
namespace
{
/** Without indentation, so that a snippet may come from inside a function. */
std::vector<std::string> lines_of(const std::filesystem::path &file)
{
  std::ifstream stream(file);
  EXPECT_TRUE(stream.is_open()) << file;
  std::vector<std::string> lines;
  for (std::string line; std::getline(stream >> std::ws, line);)
    lines.push_back(line);
  return lines;
}

/** Each block of C++ or CMake follows a line `<!-- from FILE -->`, and is a part of that file. */
void expect_snippets_from_files(const std::string &page)
{
  const std::filesystem::path doc = source_directory() / "doc";
  const std::vector<std::string> lines = lines_of(doc / page);
  const std::string opening = "<!-- from ", closing = " -->";
  unsigned int n_snippets = 0;
  for (auto line = lines.begin() + 1; line < lines.end(); ++line)
    if (line[-1].starts_with(opening) || *line == "```cpp" || *line == "```cmake")
    {
      ASSERT_THAT(line[-1], testing::StartsWith(opening)) << page << ": a snippet names no file: " << line[1];
      const std::string file =
          line[-1].substr(opening.size(), line[-1].size() - opening.size() - closing.size());
      const std::vector<std::string> snippet(line + 1, std::find(line + 1, lines.end(), "```"));
      const std::vector<std::string> source = lines_of(doc / file);
      EXPECT_TRUE(!snippet.empty() &&
                  std::search(source.begin(), source.end(), snippet.begin(), snippet.end()) != source.end())
          << page << " differs from " << file << " in:\n"
          << internal::join(snippet, "\n");
      ++n_snippets;
    }
  EXPECT_GT(n_snippets, 0) << page;
}

TEST(Manual, SnippetsAreThoseOfTheFilesThatAreBuiltAndRun)
{
  for (const char *page :
       {"assemblies.md", "extending.md", "library.md", "nonlinear.md", "physics.md", "tutorial.md"})
    expect_snippets_from_files(page);
}

TEST(Manual, TheExamplesAreAsShortAsItSays)
{
  const std::filesystem::path examples = source_directory() / "doc/examples";
  EXPECT_LE(std::ranges::count(internal::read_bytes(examples / "weak_form_plugin/example.cc"), '\n'), 30);

  const std::vector<std::string> tutorial = lines_of(examples / "tutorial/tutorial.cc");
  const auto start = std::ranges::find(tutorial, "void Pipe::solve_with_dmlpg()");
  ASSERT_NE(start, tutorial.end());
  const auto end = std::find_if(start + 1, tutorial.end(),
                                [](const std::string &line) { return line.starts_with("void "); });
  const int include_declaration_and_call = 3;
  EXPECT_LE(end - start + include_declaration_and_call, 15);
}
} // namespace
} // namespace dmlpg::test
