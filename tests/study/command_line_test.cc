#include "base/text.h"
#include "mesh_input/memory.h"
#include "study/bar.h"
#include "study/command_line.h"
#include "support/solve.h"

#include <gmock/gmock.h>

namespace dmlpg::internal
{
namespace
{
using test::ProgramOutcome;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

TEST(CommandLine, TakesOptionsInAnyOrderAndForm)
{
  const CommandLine command = parse_command_line(
      {"--set", "A/B=-1", "-q", "my part.prm", "--threads=3", "--set=C=x==1", "-o", "out", "--check"});
  EXPECT_EQ(command.action, CommandLine::Action::check);
  EXPECT_EQ(command.parameter_file, "my part.prm");
  EXPECT_THAT(command.assignments, ElementsAre("A/B=-1", "C=x==1"));
  EXPECT_EQ(command.n_threads, 3U);
  EXPECT_TRUE(command.is_quiet);
  EXPECT_EQ(command.study.output_directory, "out");
  EXPECT_FALSE(command.study.allow_shell_commands);
}

TEST(CommandLine, ExplainsAWrongArgument)
{
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{}, "no parameter file"},
      {{"a.prm", "--ouptut", "x"}, "Did you mean \"--output\"?"},
      {{"a.prm", "-threads", "2"}, "Did you mean \"--threads\"?"},
      {{"a.prm", "--set", "Exact", "solution/Displacement=0"}, "quotation marks"},
      {{"a.prm", "--threads", "0"}, "from 1 to"},
      {{"a.prm", "--threads", "two"}, "--threads"},
      {{"a.prm", "--output"}, "--output"},
      {{"a.prm", "--output", "--quiet"}, "--output"},
      {{"a.prm", "--export-cloud", "a.msh"}, ".csv"},
      {{"a.prm", "--check", "--list"}, "exclude each other"}};
  for (const auto &example : cases)
    EXPECT_THAT(test::input_error_of([&] { parse_command_line(example.first); }), HasSubstr(example.second));
}

TEST(Program, PrintsWhatItKnowsWithoutAFile)
{
  for (const auto &[flag, text] : {std::pair{"--help", "--print-parameters"},
                                   {"--version", "deal.II"},
                                   {"--list", "dmlpg5"},
                                   {"--print-parameters", "set Young's modulus ="}})
  {
    const ProgramOutcome outcome = test::run_program({flag});
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.out, HasSubstr(text));
    EXPECT_THAT(outcome.err, IsEmpty());
  }
}

TEST(Program, TheReferenceInTheManualIsCurrent)
{
  EXPECT_EQ(read_bytes(test::source_directory() / "doc/parameters.md"),
            test::run_program({"--print-reference"}).out)
      << "Run build/dmlpg --print-reference > doc/parameters.md";
}

/** Runs the program on `bar.prm`, in the directory that holds it. */
class ProgramOnBar : public testing::Test
{
protected:
  ProgramOnBar() { directory.write("bar.prm", test::bar); }

  ProgramOutcome run(std::vector<std::string> options, const unsigned int n_ranks = 1) const
  {
    options.insert(options.begin(), "bar.prm");
    return test::run_program(options, directory.path(), n_ranks);
  }

  bool has_written(const std::string &name) const { return std::filesystem::exists(directory.path() / name); }

  double extension(const std::string &output) const
  {
    const auto results = test::read_results(directory.path() / output);
    return results.at("runs").back().at("probes").at("tip").at("displacement").at(0).get<double>();
  }

  /** With a third rank that has an option of its own, and so fails alone. */
  ProgramOutcome run_with_one_bad_rank(const std::string &assignment) const
  {
    // A shell tells the ranks apart, since Open MPI 5.0.7 crashes on two commands with a colon between them.
    return test::run_command({"mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-np",
                              "3", "sh", "-c",
                              R"([ "$OMPI_COMM_WORLD_RANK" = 2 ] || set --; exec "$0" bar.prm "$@")",
                              test::build_directory() / "dmlpg", "--set", assignment},
                             directory.path());
  }

  test::TemporaryDirectory directory;
};

void expect_one_error(const ProgramOutcome &outcome, const int status, const std::string &cause)
{
  std::vector<std::string> errors = split(outcome.err, '\n');
  std::erase_if(errors, [](const std::string &line) { return !line.starts_with("error: "); });
  EXPECT_EQ(outcome.status, status);
  EXPECT_THAT(errors, ElementsAre(HasSubstr(cause))) << outcome.err;
  EXPECT_THAT(outcome.out, IsEmpty());
}

TEST_F(ProgramOnBar, PrintsResultsAndProgressApart)
{
  const ProgramOutcome outcome = run({});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("fem"), HasSubstr("dmlpg"), Not(HasSubstr("Solving"))));
  EXPECT_THAT(outcome.err, HasSubstr("Solving dmlpg"));
  EXPECT_NEAR(extension("output/bar"), test::bar_extension, 1e-8);
}

TEST_F(ProgramOnBar, OptionsOverrideTheFile)
{
  const ProgramOutcome outcome = run({"--quiet", "--threads", "1", "--set", "Output directory=unused",
                                      "--output", "soft", "--set", "Material steel/Young's modulus=5"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, IsEmpty());
  EXPECT_NEAR(extension("soft"), 2 * test::bar_extension, 1e-8);
  EXPECT_FALSE(has_written("unused"));
}

TEST_F(ProgramOnBar, BadInputEndsWithTwoAndOneLine)
{
  directory.write("bar.prm", test::bar + "set Titel = bar");
  const ProgramOutcome outcome = run({});
  expect_one_error(outcome, 2, "Did you mean \"Title\"?");
  EXPECT_THAT(split(outcome.err, '\n'), ElementsAre(StartsWith("error: bar.prm:28: "), ""));
  EXPECT_FALSE(has_written("output"));
}

TEST_F(ProgramOnBar, AFailedSolveEndsWithOne)
{
  expect_one_error(run({"--set", "Solver/Type=iterative", "--set", "Solver/Maximum iterations=1", "--set",
                        "Geometry/Refinements=2"}),
                   1, "converge");
  EXPECT_FALSE(has_written("output"));
}

TEST_F(ProgramOnBar, CheckFindsMistakesAndSolvesNothing)
{
  const ProgramOutcome valid = run({"--check"});
  EXPECT_EQ(valid.status, 0) << valid.err;
  EXPECT_THAT(valid.out, HasSubstr("The input is valid"));
  EXPECT_FALSE(has_written("output/bar/results.json"));

  const ProgramOutcome invalid = run({"--check", "--set", "Boundary right/Names=7"});
  EXPECT_EQ(invalid.status, 2);
  EXPECT_THAT(invalid.out, AllOf(HasSubstr("entre"), Not(HasSubstr("is valid"))));
}

TEST_F(ProgramOnBar, TheRunAfterACheckTakesItsMeshUnlessTheInputHasChanged)
{

  const auto write_script = [&](const std::string &size)
  {
    directory.write("bar.geo",
                    R"(SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2, 1}; Mesh.MeshSizeMax = )" +
                        size +
                        R"(; Physical Curve(2) = {1}; Physical Curve(1) = {2}; Physical Curve("0") = {4};
                                   Physical Surface(1) = {1};)");
  };
  directory.write("bar.prm", "subsection Geometry\nset File = bar.geo\nend\n" +
                                 test::bar.substr(test::bar_geometry.size()));
  const auto reuses = [&](const std::vector<std::string> &arguments)
  {
    const ProgramOutcome outcome = run(arguments);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_NEAR(extension("output/bar"), test::bar_extension, 1e-8);
    return outcome.err.find("Taking the mesh") != std::string::npos;
  };
  write_script("0.3");
  ASSERT_EQ(run({"--check"}).status, 0);
  EXPECT_TRUE(reuses({"--set", "Title=other"}));
  EXPECT_FALSE(reuses({"--set", "Geometry/Size factor=0.9"}));
  write_script("0.2");
  EXPECT_FALSE(reuses({}));

  write_script("0.3");
  const std::filesystem::path cache = directory.path() / "output/bar/mesh.cache";
  std::filesystem::resize_file(cache, std::filesystem::file_size(cache) - 1);
  EXPECT_FALSE(reuses({}));
}

TEST_F(ProgramOnBar, CheckNeedsOnlyAGeometry)
{
  directory.write("bar.prm", test::bar_geometry);
  const ProgramOutcome outcome = run({"--check"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("entre"), Not(HasSubstr("is valid"))));
  EXPECT_THAT(outcome.err, HasSubstr("only the geometry was checked"));
}

TEST_F(ProgramOnBar, AnExportedCloudGivesTheSameAnswer)
{
  const std::vector<std::string> export_cloud{"--export-cloud", "bar.csv"};
  ASSERT_EQ(run(export_cloud).status, 0);
  EXPECT_FALSE(has_written("output"));

  directory.write("bar.prm", "subsection Geometry\nset File = bar.csv\nend\n" +
                                 test::bar.substr(test::bar_geometry.size()));
  ASSERT_EQ(run({}).status, 0);
  EXPECT_NEAR(extension("output/bar"), test::bar_extension, 1e-8);
  expect_one_error(run(export_cloud), 2, "would overwrite");
}

TEST_F(ProgramOnBar, CheckAndExportRefuseAnOversizedRequestBeforeMeshing)
{
  // The mesh alone would fit. Had it been made, it would have been listed or written.
  const int refinements = std::floor(std::log2(available_memory() / 2.5e3 / (12 * 6)) / 2);
  const std::vector<std::string> request{"--set", "Geometry/Refinements=" + std::to_string(refinements),
                                         "--set", "Method m/Type=fem",
                                         "--set", "Method m/Degree=4"};
  for (std::vector<std::string> arguments :
       {std::vector<std::string>{"--check"}, {"--export-cloud", "bar.csv"}})
  {
    arguments.insert(arguments.end(), request.begin(), request.end());
    expect_one_error(run(arguments), 2, "GB of memory");
  }
  expect_one_error(run({"--check", "--set", "Study/Levels=30"}), 2, "GB of memory");
  EXPECT_FALSE(has_written("output"));
  EXPECT_FALSE(has_written("bar.csv"));
}

TEST_F(ProgramOnBar, AWrongFileNameGetsAHint)
{
  expect_one_error(test::run_program({"bar"}, directory.path()), 2, "Did you mean \"bar.prm\"?");
  expect_one_error(test::run_program({directory.write("part.geo", "Point(1) = {0, 0, 0};")}), 2, "set File");
  directory.write("bar.prm", "subsection Geometry\nset File = PART.GEO\nend");
  expect_one_error(run({}), 2, "Did you mean \"part.geo\"?");
}

TEST_F(ProgramOnBar, SaysWhenItGuessesACodePage)
{
  directory.write("bar.prm", "set Title = Fa\347ade");
  EXPECT_THAT(run({"--list"}).err, HasSubstr("read as Windows-1252"));
}

TEST_F(ProgramOnBar, AScriptRunsCommandsOnlyIfAllowed)
{
  directory.write("bar.prm", "subsection Geometry\nset File = square.geo\nend");
  directory.write("square.geo", "SystemCall \"touch '" + (directory.path() / "marker").string() +
                                    "'\";\nSetFactory(\"OpenCASCADE\");\nRectangle(1) = {0, 0, 0, 1, 1};\n");
  expect_one_error(run({"--check"}), 2, "--allow-shell-commands");
  EXPECT_FALSE(has_written("marker"));
  EXPECT_EQ(run({"--check", "--allow-shell-commands"}).status, 0);
  EXPECT_TRUE(has_written("marker"));
}

TEST_F(ProgramOnBar, AnErrorOnAllRanksIsToldOnce)
{
  expect_one_error(run({"--set", "Boundary right/Names=7"}, 2), 2, "\"7\"");
}

TEST_F(ProgramOnBar, AnErrorOnOneRankEndsAll)
{
  expect_one_error(run_with_one_bad_rank("Titel=bar"), 2, "Titel");
  // The other ranks wait in a collective call when this one is found.
  expect_one_error(run_with_one_bad_rank("Study/Ratio=1"), 2, "Ratio");
  EXPECT_FALSE(has_written("output/bar/results.json"));
}
} // namespace
} // namespace dmlpg::internal
