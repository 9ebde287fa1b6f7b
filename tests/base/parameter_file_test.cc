#include "base/text.h"
#include "parameters/parameter_file.h"
#include "support/solve.h"

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <deal.II/base/parameter_handler.h>
#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::vector<SectionKind> sample_kinds()
{
  const auto declare_material = [](dealii::ParameterHandler &prm)
  {
    prm.declare_entry("Young's modulus", "");
    prm.declare_entry("Value", "");
  };
  const auto declare_solver = [](dealii::ParameterHandler &prm)
  {
    prm.declare_entry("Type", "auto");
    prm.declare_entry("Steps", "10", dealii::Patterns::Integer(1), "At least one.");
  };
  return {{"Material", true, "", declare_material}, {"Solver", false, "", declare_solver}};
}

ParameterFile sample_file(const std::string &text)
{
  return ParameterFile::from_text(text, sample_kinds());
}

/** A section whose key `Value` is in line 3. */
Section with_value(const std::string &value)
{
  return sample_file("set Definitions = a = 2; r = x^2\nsubsection Material m\nset Value = " + value +
                     "\nend")
      .sections("Material")
      .front();
}

TEST(ParameterText, ALineWithoutTextEndsAContinuedStatement)
{
  for (const std::string gap : {"\n", "# Note.\n"})
  {
    const ParameterText text =
        ParameterText::scan(fmt::format("set A = 1 \\\n{0}set B = 2 \\\n{0}+ 3\n", gap), "a.prm");
    ASSERT_EQ(text.blocks[0].settings.size(), 2U);
    EXPECT_EQ(text.blocks[0].settings[0].value, "1");
    EXPECT_EQ(text.blocks[0].settings[1].value, "2 + 3");
    EXPECT_THAT(text.warnings, IsEmpty());
  }
}

TEST(ParameterText, ALineThatDealIITakesForACommentGetsAWarning)
{
  const ParameterText text = ParameterText::scan("set A = 0 \\\n# + 2 \\\n+ 1\n# C:\\\nset B = 2\n", "a.prm");
  EXPECT_EQ(text.blocks[0].settings[0].value, "0 + 1");
  EXPECT_THAT(text.warnings,
              ElementsAre(HasSubstr("a.prm:3: this line is read, but deal.II"), HasSubstr("a.prm:5: ")));
}

TEST(ParameterText, ACommentGoesOnAfterABackslashWhereTheFileWouldElseBeRefused)
{
  const ParameterText prose =
      ParameterText::scan("# set A = 1 + \\\n  2 + \\\n  3\nset B = 4 # In \\\n  metres.\n", "a.prm");
  ASSERT_EQ(prose.blocks[0].settings.size(), 1U);
  EXPECT_EQ(prose.blocks[0].settings[0].value, "4");
  EXPECT_THAT(prose.warnings, IsEmpty());
  EXPECT_THAT(ParameterText::scan("set A = 1 # One \\\n + 1\n", "a.prm").warnings,
              ElementsAre(HasSubstr("a.prm:2: this line is taken")));

  for (const std::string line : {"set the load here", "set A = 1", "end", "include the weight"})
  {
    const ParameterText text = ParameterText::scan("# Do not \\\n" + line + "\nset A = 2\n", "a.prm");
    ASSERT_EQ(text.blocks[0].settings.size(), 1U);
    EXPECT_EQ(text.blocks[0].settings[0].value, "2");
    EXPECT_THAT(text.warnings, ElementsAre(HasSubstr("a.prm:2: this line is taken, as in deal.II,")));
  }
  EXPECT_THAT(test::input_error_of([] { ParameterText::scan("# A \\\ncomment\nno more\n", "a.prm"); }),
              HasSubstr("a.prm:3: cannot read"));
}

TEST(ParameterFile, ReadsTextAsItIsTyped)
{
  const ParameterFile file = sample_file("\xEF\xBB\xBF# A comment \\\r\n"
                                         "SUBSECTION  material   Acier trempé\r\n"
                                         "\tSet YOUNG’S  modulus=2 * \\ # Continued.\r\n"
                                         "\u00A0 3\r\n"
                                         "  set Value = part \\#3 # Its name.\r\n"
                                         "End\r\n"
                                         "subsection Material 2\nend");
  const std::vector<Section> materials = file.sections("Material");
  ASSERT_EQ(materials.size(), 2U);
  EXPECT_EQ(materials[0].name(), "Acier trempé");
  EXPECT_EQ(materials[0].number("Young's modulus"), 6);
  EXPECT_EQ(materials[0].text("Value"), "part #3");
  EXPECT_EQ(materials[0].location("Value").line, 5U);
  EXPECT_EQ(materials[1].location("Value").line, 7U);
  EXPECT_EQ(file.section("Solver").text("Type"), "auto");
}

TEST(ParameterFile, CaseSpacingAndLineEndsNeverChangeTheResult)
{
  const std::vector<std::vector<std::string>> lines{{"subsection", "Material", "1"},
                                                    {"set", "Young's", "modulus", "=", "7"},
                                                    {"end"},
                                                    {"subsection", "Solver"},
                                                    {"set", "Steps", "=", "3"},
                                                    {"end"}};
  std::string clean;
  for (const std::vector<std::string> &words : lines)
    clean += join(words, " ") + "\n";

  EXPECT_TRUE(rc::check(
      [&]
      {
        std::string typed = *rc::gen::element<std::string>("", "\uFEFF");
        for (const std::vector<std::string> &words : lines)
        {
          for (const std::string &word : words)
          {
            typed += *rc::gen::element<std::string>(" ", "  ", "\t", "\u00A0");
            for (const char c : word)
              typed += c == '\'' ? *rc::gen::element<std::string>("'", "’", "´")
                                 : std::string(1, char(*rc::gen::element(std::tolower(c), std::toupper(c))));
          }
          typed += *rc::gen::element<std::string>("\n", "\r\n", "\r", " # end\n", " \n\n");
        }
        RC_ASSERT(sample_file(typed).print() == sample_file(clean).print());
      }));
}

TEST(ParameterFile, AnErrorNamesItsLineAndCure)
{
  const std::vector<std::array<std::string, 3>> cases{
      {"subsection Solver\nset Tpye = a\nend", ":2: ", "Did you mean \"Type\"?"},
      {"\nset Value = 1", ":2: ", "It belongs in \"Material NAME\""},
      {"subsection Materail steel\nend", ":1: ", "Did you mean \"Material\"?"},
      {"subsection Material\nend", ":1: ", "needs a name"},
      {"subsection Solver\nset Type = a\nset TYPE = b\nend", ":3: ", "twice, first in line 2"},
      {"subsection Solver\nset Type = a\nend\nsubsection solver\nset Type = a\nend", ":5: ", "twice"},
      {"subsection Material a\nend\nsubsection Material \"a\"\nend", ":3: ", "taken"},
      {"subsection Solver\nset Steps = 0\nend", ":2: ", "At least one."},
      {"\nsubsection Solver\nset Type = a", ":2: ", "never closed"},
      {"subsection Solver\nsubsection Material a\nend", ":2: ", "still open"},
      {"end", ":1: ", "closes no section"},
      {"Title = a", ":1: ", "set Key = value"},
      {"set Title a", ":1: ", "set Key = value"},
      {"subsection Solver\nset Type = a\\\nend", ":2: ", "Remove the backslash"},
      {"\nset Definitions = a = 0,3", ":2: ", "decimal comma"},
      {std::string("plain text up to a \0", 20), ":1: ", "not a text file"}};
  for (const auto &example : cases)
    EXPECT_THAT(test::input_error_of([&] { sample_file(example[0]); }),
                AllOf(HasSubstr("input.prm" + example[1]), HasSubstr(example[2])));
}

TEST(ParameterFile, OverridesChangeAddAndUnsetKeys)
{
  ParameterText text = ParameterText::scan("subsection Material a/b\nset Value = 1\nend\n"
                                           "subsection Solver\nset Type = direct\nend",
                                           "input.prm");
  for (const char *assignment :
       {"material A/B / value = c/4", "Material new/Value=x==1", "Solver/Type=", "Definitions=c=2"})
    text.set(assignment);
  const ParameterFile file(text, sample_kinds());
  EXPECT_EQ(file.sections("Material").at(0).number("Value"), 0.5);
  EXPECT_EQ(file.sections("Material").at(1).text("Value"), "x==1");
  EXPECT_EQ(file.section("Solver").text("Type"), "auto");

  text.set("Solver/Tipe=1");
  EXPECT_THAT(test::input_error_of([&] { ParameterFile(text, sample_kinds()).print(); }),
              HasSubstr("--set \"Solver/Tipe=1\": "));
  EXPECT_THAT(test::input_error_of([&] { text.set("Solver/Type"); }), HasSubstr("Section/Key=value"));
}

TEST(ParameterFile, AnOverriddenDefinitionChangesThoseAfterIt)
{
  ParameterText text = ParameterText::scan("set Definitions = L = 1; l = 3; area = L*l;", "input.prm");
  text.set("Definitions/L=5");
  text.set("Material m/Value=area");
  EXPECT_EQ(ParameterFile(text, sample_kinds()).sections("Material").at(0).number("Value"), 15);
  EXPECT_THAT(test::input_error_of([&] { text.set("Definitions/aera=1"); }),
              HasSubstr("Did you mean \"area\"?"));
}

TEST(ParameterFile, AnIncludedFileKeepsItsPlaceAndMayBeOverridden)
{
  const test::TemporaryDirectory directory;
  directory.write("shared/steel.prm",
                  "subsection Material steel\nset Value = a.msh\nset Young's modulus = 1\nend");
  const std::string include = "include shared\\steel.prm\n";
  const std::string change = "subsection Material steel\nset Young's modulus = 2\nend\n";
  const auto read = [&](const std::string &text)
  { return ParameterFile(ParameterText::read(directory.write("main.prm", text)), sample_kinds()); };

  const Section steel = read(include + change).sections("Material").at(0);
  EXPECT_EQ(steel.number("Young's modulus"), 2);
  EXPECT_EQ(steel.path("Value"), directory.path() / "shared/a.msh");
  EXPECT_THAT(test::input_error_of([&] { read(change + include); }), HasSubstr("steel.prm:3: "));
  EXPECT_THAT(test::input_error_of([&] { read("\ninclude none.prm"); }),
              HasSubstr("main.prm:2: cannot include"));
  EXPECT_THAT(test::input_error_of([&] { read("include main.prm"); }), HasSubstr("includes itself"));

  const std::string half_the_limit(max_parameter_file_size / 2 + 1, '#');
  directory.write("big.prm", half_the_limit);
  EXPECT_THAT(test::input_error_of([&] { read("include big.prm\ninclude big.prm"); }), HasSubstr("4 MiB"));
  EXPECT_THAT(test::input_error_of([&] { read(half_the_limit + half_the_limit); }), HasSubstr("4 MiB"));
}

TEST(ParameterFile, KnowsWhichKeysHadNoEffect)
{
  const ParameterFile file = sample_file("subsection Solver\nset Type = auto\nset Steps = 5\nend");
  EXPECT_THAT(file.section("Solver").unread_keys(), ElementsAre("Steps"));
  EXPECT_THAT(test::input_error_of([&] { file.refuse_unread_keys(); }),
              HasSubstr(":3: \"Steps\" has no effect"));
  EXPECT_EQ(file.section("Solver").integer("Steps", 1, 9), 5U);
  EXPECT_THAT(file.section("Solver").unread_keys(), IsEmpty());
}

TEST(ParameterFile, PrintsTheValuesUsedSoThatTheyReadBack)
{
  const ParameterFile file = sample_file("");
  EXPECT_EQ(file.section("Solver").text("Steps"), "10");
  file.make_section("Material", "made", {{"Value", "#1"}});
  const ParameterFile again = sample_file(file.print());
  EXPECT_TRUE(again.section("Solver").is_set("Steps"));
  EXPECT_FALSE(again.section("Solver").is_set("Type"));
  EXPECT_EQ(again.sections("Material").at(0).text("Value"), "#1");
}

TEST(Section, ReadsEachKindOfValue)
{
  EXPECT_EQ(with_value("1/a").number("Value"), 0.5);
  EXPECT_EQ(with_value("a^3").integer("Value", 0, 8), 8U);
  EXPECT_TRUE(with_value("Yes").flag("Value"));
  EXPECT_EQ(with_value("STRAIN").choice("Value", {"stress", "strain"}), "strain");
  EXPECT_THAT(with_value("left side,\"a, b\" , 3,").list("Value"), ElementsAre("left side", "a, b", "3"));
  EXPECT_THAT(with_value("max(x, 1) ; free;").components("Value", 2), ElementsAre("max(x, 1)", "free"));
  EXPECT_EQ(with_value("max(1, a), -1").point<2>("Value"), Point<2>(2, -1));
  EXPECT_EQ(with_value("(1, 2, 3)").point<3>("Value"), Point<3>(1, 2, 3));
  EXPECT_EQ(with_value("r*y").field("Value").gradient(Point<2>(3, 5)), Point<2>(30, 9));
}

TEST(Section, RefusesAValueOfTheWrongKindWithItsLine)
{
  const auto expect_refusal =
      [](const std::string &value, const std::function<void(Section)> &read, const std::string &cause)
  {
    EXPECT_THAT(test::input_error_of([&] { read(with_value(value)); }),
                AllOf(HasSubstr("input.prm:3: "), HasSubstr(cause)));
  };
  expect_refusal(
      "r", [](const Section &s) { s.number("Value"); }, "must be a constant");
  expect_refusal(
      "1/0", [](const Section &s) { s.number("Value"); }, "infinite");
  expect_refusal(
      "0", [](const Section &s) { s.positive_number("Value"); }, "positive");
  expect_refusal(
      "2.5", [](const Section &s) { s.integer("Value", 1, 3); }, "whole number from 1 to 3");
  expect_refusal(
      "-1e30", [](const Section &s) { s.integer("Value", 0, 3); }, "whole number");
  expect_refusal(
      "maybe", [](const Section &s) { s.flag("Value"); }, "true or false");
  expect_refusal(
      "strian", [](const Section &s) { s.choice("Value", {"strain"}); }, "Did you mean");
  expect_refusal(
      "0, 1", [](const Section &s) { s.components("Value", 2); }, "needs 2 components");
  expect_refusal(
      "0,5, 1", [](const Section &s) { s.point<2>("Value"); }, "needs 2 coordinates");
  expect_refusal(
      "0,5, 1", [](const Section &s) { s.point<3>("Value"); }, "decimal comma");
  expect_refusal(
      "0,5; 1", [](const Section &s) { s.point<2>("Value"); }, "with commas");
  expect_refusal(
      "nx", [](const Section &s) { s.field("Value"); }, "only depend on x, y and z");
  expect_refusal(
      "z", [](const Section &s) { s.field("Value").value(Point<2>()); }, "2D");
  expect_refusal(
      "sqrt(x)", [](const Section &s) { s.field("Value").value(Point<2>(-1, 2)); }, "NaN at (-1, 2)");
  expect_refusal(
      "sqrt(x)", [](const Section &s) { s.field("Value").gradient(Point<2>()); }, "gradient");
  EXPECT_THAT(test::input_error_of([] { with_value("").number("Value"); }),
              HasSubstr("to the section \"Material m\""));
}
} // namespace
} // namespace dmlpg::internal
