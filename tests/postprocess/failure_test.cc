// A run that fails or cannot be trusted says so, and costs no other run its result.

#include "output/verdict.h"
#include "postprocess/cases.h"
#include "postprocess/evaluator.h"
#include "postprocess/given_field.h"

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <gmock/gmock.h>

#include <cmath>

namespace dmlpg::test
{
namespace
{
using nlohmann::json;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

/** Gives NaN for a method whose name ends in the digit of the level, and throws for one named "throws". */
template <int dim>
class Saboteur : public Postprocessor<dim>
{
public:
  std::map<std::string, double> evaluate(const Result<dim> &result) const override
  {
    if (result.method() == "throws")
      throw std::runtime_error("sabotage");
    return {{"ratio", result.method().ends_with(std::to_string(result.level())) ? NAN : 1}};
  }
};

DMLPG_REGISTER_POSTPROCESSOR(Saboteur, "saboteur", "For tests.")

std::vector<std::string> run_names(const json &runs)
{
  std::vector<std::string> names;
  for (const json &run : runs)
    names.push_back(run.at("method").get<std::string>() + '/' + run.at("level").dump());
  return names;
}

TEST(Failures, OfSomeRunsLeaveAllOthersInTheTablesAndFiles)
{
  const auto [solved, error] =
      solve_in_part(bar, {"Study/Levels=3", "Postprocess/Postprocessors=saboteur", "Method a2/Type=fem",
                          "Method throws/Type=fem", "Method b0/Type=fem", "Method good/Type=fem",
                          "Probe tip/Point=2, 1", "Line l/From=0, 0", "Line l/To=2, 1"});
  EXPECT_THAT(error, AllOf(HasSubstr("a2, level 2: the quantity \"ratio\" is not a finite"),
                           HasSubstr("throws, level 1: sabotage")));
  EXPECT_THAT(run_names(solved.results["runs"]),
              testing::ElementsAre("a2/0", "good/0", "a2/1", "b0/1", "good/1", "b0/2", "good/2"));
  EXPECT_THAT(run_names(solved.results["failures"]),
              testing::ElementsAre("throws/0", "b0/0", "throws/1", "a2/2", "throws/2"));
  for (const json &run : solved.results["runs"])
  {
    EXPECT_NEAR(run["probes"]["tip"]["displacement"][0], 0.06, 1e-9);
    EXPECT_TRUE(std::filesystem::exists(solved.directory / run["field_file"].get<std::string>()));
  }
  EXPECT_THAT(solved.terminal, AllOf(testing::ContainsRegex("\na2 +0 "), HasSubstr("a2 on level 2")));
  EXPECT_THAT(internal::read_bytes(solved.directory / "report.html"), HasSubstr("throws failed on level 1"));
}

TEST(Failures, OfALaterLevelsInputLeaveTheEarlierLevels)
{
  // Only the second mesh has a node at y = 0.05 of the left side, where the root is not a number.
  const auto [solved, error] =
      solve_in_part(bar, {"Study/Levels=2", "Method m/Type=fem",
                          "Boundary left/Displacement=0*sqrt(abs(y - 0.05) - 1e-4); free"});
  EXPECT_THAT(error, AllOf(HasSubstr("m, level 1"), HasSubstr("NaN")));
  EXPECT_THAT(run_names(solved.results["runs"]), testing::ElementsAre("m/0"));
}

TEST(Failures, EndWithStatusOneAndNeverReplaceEarlierResults)
{
  for (const unsigned int n_ranks : {1, 2})
  {
    // One step solves linear elements with the direct solver, but is too few for quartic fits.
    const TemporaryDirectory folder;
    const std::vector<std::string> arguments{
        folder.write("bar.prm", bar + "subsection Method bad\n set Test degree = 1\nend\n"
                                      "subsection Method good\n set Type = fem\n set Degree = 1\nend\n"),
        "--output",
        "out",
        "--threads",
        "1",
        "--set",
        "Physics/Body force=0; sin(3*x)",
        "--set",
        "Solver/Type=direct",
        "--set",
        "Solver/Maximum iterations=1"};
    const ProgramOutcome first = run_program(arguments, folder.path(), n_ranks);
    EXPECT_EQ(first.status, 1);
    EXPECT_THAT(first.err, HasSubstr("error: bad: "));
    EXPECT_THAT(first.out, AllOf(HasSubstr("good"), HasSubstr("bad failed.")));
    const std::filesystem::path out = folder.path() / "out";
    EXPECT_THAT(run_names(read_results(out)["runs"]), testing::ElementsAre("good/0"));

    const std::string earlier = internal::read_bytes(out / "results.json");
    EXPECT_THAT(run_program(arguments, folder.path(), n_ranks).err, HasSubstr("incomplete-1"));
    EXPECT_EQ(internal::read_bytes(out / "results.json"), earlier);
    for (const std::string name : read_results(out / "incomplete-1").at("files"))
      EXPECT_TRUE(std::filesystem::exists(out / "incomplete-1" / name)) << name;
  }
}

TEST(Failures, ANaNAtOnePointOfAFieldFailsItsRun)
{
  dealii::Triangulation<2> grid;
  dealii::GridGenerator::subdivided_hyper_cube(grid, 4, 0, 1, true);
  const auto field = [](const Point<2> &x)
  {
    internal::FieldValue<2> found;
    found.gradient[0][1] = x.distance({0.625, 0.375}) < 1e-9 ? NAN : 0;
    return found;
  };
  const internal::Run<2> run = run_with_field(grid, field);
  EXPECT_THAT([&] { return internal::EvaluatedRun<2>(run); },
              testing::ThrowsMessage<SolveError>(HasSubstr("not a finite number at (0.625, 0.375)")));
}

TEST(Failures, NoComparisonInATestPassesOnNaNOrOnAMissingField)
{
  json run = json::parse(json({{"error", NAN}, {"fine", 0.5}}).dump());
  const auto refuses = testing::Throws<json::type_error>();
  EXPECT_THAT([&] { return run["error"] < 1e-8; }, refuses);
  EXPECT_THAT([&] { return run["missing"] <= 1; }, refuses);
  EXPECT_THAT([&] { return 1. > run["error"]; }, refuses);
  EXPECT_THAT([&] { return run["fine"] >= run["error"]; }, refuses);
  EXPECT_THAT([&] { return testing::Value(run["error"], testing::Lt(1.)); }, refuses);
  EXPECT_THAT([&] { EXPECT_LT(run["error"], 1.); }, refuses);
  EXPECT_LT(run["fine"], 1);

  const TemporaryDirectory folder;
  folder.write("results.json", run.dump());
  EXPECT_THROW(read_results(folder.path()), std::runtime_error);
}

/** A cantilever of 20 by 1. Linear elements that are much longer than high lock in bending. */
Solved bend_strip(const std::string &cells, const Overrides &more)
{
  Overrides overrides{
      "Geometry/Grid arguments=" + cells + " : 0, 0 : 20, 1 : true", "Boundary left/Displacement=0; 0",
      "Boundary bottom/Displacement=", "Boundary bottom/Traction=0; 0", "Boundary right/Traction=0; 0.01"};
  overrides.insert(overrides.end(), more.begin(), more.end());
  return solve(bar, {}, overrides);
}

TEST(Trust, ALockedBeamGetsWarningsWithTheCure)
{
  const Solved solved = bend_strip("8, 3", {"Method linear/Type=fem", "Method linear/Degree=1",
                                            "Method cubic/Type=fem", "Method cubic/Degree=3"});
  EXPECT_THAT(solved.run("linear")["warnings"].dump(),
              AllOf(HasSubstr("too large to use"), HasSubstr("disagree"), HasSubstr("Refine the mesh")));
  EXPECT_THAT(solved.run("cubic")["warnings"].dump(),
              AllOf(Not(HasSubstr("too large")), HasSubstr("disagree")));
  EXPECT_THAT(solved.log, AllOf(HasSubstr("too large to use"), HasSubstr("linear and cubic disagree")));
  EXPECT_THAT(solved.terminal, HasSubstr("linear and cubic disagree"));
}

TEST(Trust, AResolvedBeamAndABodyThatCannotMoveGetNone)
{
  EXPECT_EQ(bend_strip("60, 5", {"Physics/Strain=small"}).log, "");
  // Its displacements are round-off, and so differ by all of their size.
  EXPECT_EQ(solve(bar, {},
                  {"Boundary left/Names=0, 1, 2, 3", "Boundary left/Displacement=0; 0",
                   "Boundary right/Traction=0; 0", "Material steel/Thermal expansion=1e-5",
                   "Physics/Temperature=100"})
                .results["runs"]
                .dump()
                .find("disagree"),
            std::string::npos);
}

TEST(Trust, TheVerdictNeverCallsMethodsCloseThatDisagree)
{
  internal::Results results{
      .words = {"displacement", "strain", "stress", "von_mises"},
      .runs = {{.method = "a", .estimated_error = 0.1}, {.method = "b", .estimated_error = 0.2}},
      .differences = {{0, "a", "b", 0.01, 0.2}}};
  EXPECT_THAT(internal::verdict(results), HasSubstr("close"));
  results.differences[0].value = 0.5;
  EXPECT_THAT(internal::verdict(results), AllOf(HasSubstr("disagree by 50%"), Not(HasSubstr("close"))));
}
} // namespace
} // namespace dmlpg::test
