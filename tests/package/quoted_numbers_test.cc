// The README and the tutorial quote the program and doc/performance.md.

#include "base/text.h"
#include "support/solve.h"

#include <boost/algorithm/string.hpp>
#include <boost/tokenizer.hpp>
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gmsh.h>

#include <regex>

namespace dmlpg::test
{
namespace
{
std::vector<std::smatch> all_matches(const std::string &text, const std::string &pattern)
{
  const std::regex expression(pattern);
  return {std::sregex_iterator(text.begin(), text.end(), expression), std::sregex_iterator()};
}

/** Numbers, and the words between them. */
std::vector<std::string> tokens_of(const std::string &text)
{
  std::vector<std::string> tokens;
  for (const std::smatch &match : all_matches(text, R"(-?\d+(,\d{3})*(\.\d+)?(e[-+]\d+)?|[A-Za-z]+)"))
    tokens.push_back(match.str());
  return tokens;
}

/** Errors may differ in their last digit, and other numbers in the fourth. */
bool tokens_agree(const std::string &shown, const std::string &quoted)
{
  if (std::isalpha(quoted[0]) != 0 || std::isalpha(shown[0]) != 0)
    return shown == quoted;
  const double value = std::stod(boost::erase_all_copy(quoted, ","));
  return std::abs(std::stod(boost::erase_all_copy(shown, ",")) - value) <=
         (boost::contains(quoted, "e-") ? 1e-2 : 2e-4) * std::abs(value);
}

TEST(Manual, QuotesWhatTheProgramPrints)
{
  if (!std::string_view(GMSH_API_VERSION).starts_with("4.8"))
    GTEST_SKIP() << "The manual has the meshes of Gmsh 4.8.";
  unsigned int n_blocks = 0;
  for (const char *page : {"README.md", "doc/tutorial.md"})
  {
    const std::string text = internal::read_bytes(source_directory() / page);
    for (const std::smatch &block : all_matches(text, "<!-- output of (.*) -->\n```\n([^`]*)\n```"))
    {
      const std::string command = block.str(1);
      const boost::tokenizer<boost::escaped_list_separator<char>> words(
          command, boost::escaped_list_separator<char>('\\', ' '));
      std::vector<std::string> arguments(words.begin(), words.end());
      arguments[0] = (source_directory() / arguments[0]).string();
      const std::string out = run_program(arguments).out;
      const std::vector<std::string> shown = tokens_of(out);
      auto rest = shown.begin();
      for (const std::string &line : internal::split(block.str(2), '\n'))
      {
        const std::vector<std::string> quoted = tokens_of(line);
        rest = std::search(rest, shown.end(), quoted.begin(), quoted.end(), tokens_agree);
        ASSERT_TRUE(rest != shown.end()) << page << " quotes:\n"
                                         << line << "\nbut the program prints:\n"
                                         << out;
      }
      ++n_blocks;
    }
  }
  EXPECT_GE(n_blocks, 6);
}

/** The last column of the tables under the heading with this anchor, to two digits. */
std::vector<std::string> ratios_under(const std::string &page, const std::string &anchor)
{
  std::vector<std::string> ratios;
  bool is_inside = false;
  for (const std::string &line : internal::split(page, '\n'))
    if (std::smatch last; line.starts_with('#'))
      is_inside =
          std::regex_replace(std::regex_replace(boost::to_lower_copy(line), std::regex("^#+ |[()]"), ""),
                             std::regex(" "), "-") == anchor;
    else if (is_inside && std::regex_search(line, last, std::regex(R"(\| ([\d.]+) \|$)")))
      ratios.push_back(fmt::format("{:.2g}", std::stod(last.str(1))));
  return ratios;
}

TEST(Manual, TheReadmeQuotesTheMeasuredRatios)
{
  const std::string readme = internal::read_bytes(source_directory() / "README.md"),
                    measured = internal::read_bytes(source_directory() / "doc/performance.md");
  const std::vector<std::smatch> rows =
      all_matches(readme, R"(performance\.md#([a-z0-9-]+)\)[^|\n]*\| ([\d. and]+) \|\n)");
  EXPECT_GE(rows.size(), 8);
  for (const std::smatch &row : rows)
    for (const std::string &token : tokens_of(row.str(2)))
      EXPECT_TRUE(token == "and" ||
                  testing::Value(ratios_under(measured, row.str(1)), testing::Contains(token)))
          << row.str();
}
} // namespace
} // namespace dmlpg::test
