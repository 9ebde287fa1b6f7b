// What a study has found or said reaches its files, however it ends.

#include "base/text.h"
#include "output/escape.h"
#include "study/bar.h"
#include "support/solve.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <csignal>

namespace dmlpg::test
{
namespace
{
/** Runs a study of the bar through a script of the shell, in which "$@" is the command. */
class EndedEarly : public testing::Test
{
protected:
  ProgramOutcome run(const std::string &script, const unsigned int n_levels) const
  {
    return run_command({"bash", "-c", script, "bash", build_directory() / "dmlpg",
                        folder.write("bar.prm", bar), "--output", "out", "--threads", "2", "--set",
                        fmt::format("Study/Levels={}", n_levels)},
                       folder.path());
  }

  void expect_first_level_kept() const
  {
    const Solved kept{read_results(out)};
    EXPECT_NEAR(kept.run("dmlpg", 0).at("probes").at("tip").at("displacement").at(0), bar_extension, 1e-8);
    EXPECT_THAT(kept.results.at("files"), testing::Contains("dmlpg-0.vtu"));
    for (const std::string name : kept.results.at("files"))
      EXPECT_GT(std::filesystem::file_size(out / name), 0) << name;
  }

  TemporaryDirectory folder;
  std::filesystem::path out = folder.path() / "out";
};

TEST_F(EndedEarly, AnInterruptedStudyKeepsItsFinishedLevels)
{
  const ProgramOutcome outcome = run(
      R"("$@" & while kill -0 $! && ! ls out/results.json; do sleep 0.02; done; kill -TERM $!; wait $!)", 7);
  EXPECT_EQ(outcome.status, 128 + SIGTERM);
  EXPECT_EQ(read_results(out).at("unfinished"), true);
  expect_first_level_kept();
}

TEST_F(EndedEarly, ACapOnTheSizeOfFilesEndsInAMessage)
{
  const ProgramOutcome outcome = run(R"(ulimit -f 200; exec "$@")", 4);
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, testing::HasSubstr("exceeds the cap on the size of files"));
  expect_first_level_kept();
}

TEST_F(EndedEarly, ACapOnMemoryEndsInAMessage)
{
  // The caps start from the least at which the libraries load, which differs from system to system.
  constexpr unsigned int step = 64 * 1024;
  unsigned int cap = step;
  while (run(fmt::format(R"(ulimit -v {}; exec timeout 600 "$1" --version)", cap), 1).status != 0)
    ASSERT_LT(cap += step, 64 * step);

  for (; !std::filesystem::exists(out / "results.json"); cap += step)
  {
    const ProgramOutcome outcome = run(fmt::format(R"(ulimit -v {}; exec timeout 600 "$@")", cap), 6);
    ASSERT_THAT(outcome.status, testing::AnyOf(1, 2)) << cap << outcome.err;
    EXPECT_THAT(outcome.err, testing::ContainsRegex("error: .*memory")) << cap;
  }
  expect_first_level_kept();
}

/** Each line of the terminal with this first word must be in that list of results.json, and in the report. */
void expect_in_files(const Solved &solved, const std::string &first_word, const std::string &list)
{
  const std::string report = internal::read_bytes(solved.directory / "report.html");
  std::vector<std::string> shown;
  for (const std::string &line : internal::split(solved.log, '\n'))
    if (line.starts_with(first_word))
      shown.push_back(line.substr(first_word.size()));
  for (const std::string &message : shown)
    EXPECT_THAT(report, testing::HasSubstr(internal::escape_xml(message)));
  EXPECT_EQ(solved.results.at(list), shown);
}

TEST(Messages, ModesBesideLoadsGetANoticeThatTheFilesKeep)
{
  const Overrides modes{"Modes/Count=1", "Material steel/Density=1"};
  const Solved loaded = solve(bar, {}, modes);
  EXPECT_THAT(loaded.log, testing::ContainsRegex("notice: .*loads would stiffen"));
  expect_in_files(loaded, "notice: ", "notices");

  const Solved unloaded = solve(bar, {}, {modes[0], modes[1], "Boundary right/Traction="});
  EXPECT_THAT(unloaded.results.at("notices"), testing::IsEmpty());
}

TEST(Messages, WarningsOfTheMeshAndOfTheInputReachTheFiles)
{
  // A Medit file without its last line.
  const std::string square = "MeshVersionFormatted 2\nDimension 2\nVertices\n4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n"
                             "Triangles\n2\n1 2 3 1\n1 3 4 1\n";
  for (const std::string cases : {"", "summer"})
  {
    const Solved solved =
        solve("subsection Geometry\n  set File = square.mesh\nend\n", {{"square.mesh", square}},
              {"Physics/Model=heat", "Material m/Conductivity=1", "Boundary all/Condition=x > -1",
               "Boundary all/Temperature=x", "Boundary all/Cases=" + cases, "Method FEM 2/Degree=4"});
    EXPECT_THAT(solved.run("FEM 2").at("warnings").dump(), testing::HasSubstr("may be cut off"));
    EXPECT_THAT(solved.log, testing::HasSubstr("set Type = fem"));
    expect_in_files(solved, "warning: ", "warnings");
  }
}

TEST(Messages, DmlpgWithoutFitsIsCalledFemAndIsNoCheck)
{
  // One row of long cells has nodes in three layers, which cannot fix a cubic, and is too slender for a
  // damped fit.
  const auto beam = [](const std::string &cells)
  {
    return solve("set Dimension = 3\n", {},
                 {"Geometry/Grid generator=subdivided_hyper_rectangle",
                  "Geometry/Grid arguments=" + cells + " : true", "Physics/Body force=0; x*y; 0",
                  "Modes/Count=1", "Material steel/Young's modulus=10", "Material steel/Poisson's ratio=0",
                  "Material steel/Density=1", "Boundary wall/Names=0", "Boundary wall/Displacement=0; 0; 0"});
  };
  const auto offers_a_check = testing::AnyOf(testing::HasSubstr("no frequencies differ by more"),
                                             testing::HasSubstr("reached the lowest"));
  const Solved thin = beam("8, 1, 1 : 0, 0, 0 : 40, 1, 1.2");
  EXPECT_EQ(thin.run("dmlpg").at("fitted_share"), 0);
  EXPECT_THAT(thin.terminal,
              testing::AllOf(testing::HasSubstr("dmlpg had no fits"), testing::Not(offers_a_check)));
  EXPECT_THAT(internal::read_bytes(thin.directory / "report.html"), testing::HasSubstr("is no check"));
  EXPECT_THAT(beam("6, 3, 3 : 0, 0, 0 : 2, 1, 1.2").terminal,
              testing::AllOf(testing::Not(testing::HasSubstr("no fits")), offers_a_check));
}
} // namespace
} // namespace dmlpg::test
