#include "base/text.h"
#include "engineering/cases.h"
#include "physics/problems.h"

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;

/** A bar of length 2 with E = 1 and no contraction, whose halves are the regions `first` and `second`. */
const std::string bar_with_cases =
    scripted + plane_stress +
    subsection("Material m",
               {"Young's modulus = 1", "Poisson's ratio = 0", "Density = 2", "Thermal expansion = 0.01"}) +
    subsection("Boundary left", {"Displacement = 0; 0"}) +
    subsection("Boundary right", {"Traction = 1; 0", "Cases = pull"}) +
    subsection("Load own", {"Gravity = 0.5; 0", "Cases = weight"}) +
    subsection("Probe tip", {"Point = 2, 0.5"}) + subsection("Probe near", {"Point = 0.5, 0.5"});

const std::string design = subsection("Combination design", {"Factors = pull: 2; weight: -3"});

TEST(LoadCases, EveryMethodSolvesEachCaseAndTheirCombination)
{
  const Solved solved = solve(bar_with_cases + design + exact_methods, two_layers);
  expect_in_all_runs(solved, "/probes/tip/displacement",
                     {2, 0}); // The run's own are those of the first case.
  expect_in_all_runs(solved, "/cases/pull/probes/near/stress", {1, 0, 0, 0});
  expect_in_all_runs(solved, "/cases/weight/probes/near/stress", {1.5, 0, 0, 0});
  expect_in_all_runs(solved, "/cases/weight/reactions/left", {-2, 0});
  expect_in_all_runs(solved, "/cases/design/probes/tip/displacement", {-2, 0});
  expect_in_all_runs(solved, "/cases/design/reactions/left", {4, 0});
  expect_in_all_runs(solved, "/cases/design/equilibrium_defect", {0});
}

TEST(LoadCases, TheEnvelopeIsInTheResultsTheTableTheReportAndTheFieldFile)
{
  // The stress of the combination is 2 - 3 (2 - x).
  const Solved solved = solve(bar_with_cases + design, two_layers);
  expect_in_all_runs(solved, "/envelope/max_von_mises", {4});
  expect_in_all_runs(solved, "/envelope/max_von_mises_point/0", {0});
  EXPECT_EQ(solved.run("dmlpg").at("envelope").at("max_von_mises_case"), "design");
  EXPECT_THAT(solved.terminal,
              testing::AllOf(HasSubstr("weight"), HasSubstr("design"), HasSubstr("envelope")));
  EXPECT_THAT(internal::read_bytes(solved.directory / "report.html"),
              testing::AllOf(HasSubstr("Case design"), HasSubstr("envelope")));
  EXPECT_THAT(internal::read_bytes(solved.directory / "dmlpg-0.vtu"),
              HasSubstr("Name=\"envelope_von_mises\""));
  EXPECT_EQ(solved.run("dmlpg").at("cases").at("design").at("field_file"), "dmlpg-0-design.vtu");
  EXPECT_THAT(internal::read_bytes(solved.directory / "dmlpg-0-design.vtu"), HasSubstr("Name=\"von_mises\""));
}

TEST(LoadCases, ALoadActsInItsRegionsAlone)
{
  const Solved solved =
      solve(bar_with_cases, two_layers, {"Load own/Regions=second", "Solver/Tolerance=1e-12"});
  expect_in_all_runs(solved, "/cases/weight/probes/tip/displacement", {1.5, 0});
  expect_in_all_runs(solved, "/cases/weight/probes/near/stress", {1, 0, 0, 0});
  expect_in_all_runs(solved, "/cases/weight/reactions/left", {-1, 0});
}

TEST(LoadCases, EachCaseHasItsOwnThermalStrain)
{
  // Between rigid walls, heat gives the stress -E α T.
  const Solved solved = solve(
      rectangle + plane_stress +
      subsection("Material m", {"Young's modulus = 3", "Poisson's ratio = 0", "Thermal expansion = 0.01"}) +
      subsection("Boundary walls", {"Names = 0, 1, 2", "Symmetry = true"}) +
      subsection("Boundary top", {"Names = 3", "Pressure = 2", "Cases = pressed"}) +
      subsection("Load heat", {"Temperature = 100", "Cases = hot"}) +
      subsection("Combination both", {"Factors = hot: -0.5; pressed: 2"}) +
      subsection("Probe top", {"Point = 1, 1"}) + exact_methods);
  expect_in_all_runs(solved, "/cases/pressed/probes/top/stress", {0, 0, 0, -2});
  expect_in_all_runs(solved, "/cases/hot/probes/top/stress", {-3, 0, 0, 0});
  expect_in_all_runs(solved, "/cases/both/probes/top/stress", {1.5, 0, 0, -4});
  expect_in_all_runs(solved, "/cases/both/probes/top/displacement", {0, -0.5 - 4. / 3});
}

TEST(LoadCases, ASupportHoldsInEveryCaseAndIsZeroOutsideItsOwn)
{
  const Solved solved =
      solve(scripted + plane_stress + solid("1", "0") + subsection("Boundary left", {"Displacement = 0; 0"}) +
                subsection("Boundary right", {"Displacement = 4; 0", "Cases = settled"}) +
                subsection("Load own", {"Body force = 2; 0", "Cases = weight"}) +
                subsection("Combination both", {"Factors = settled: 0.5; weight: 3"}) +
                subsection("Probe middle", {"Point = 1, 0.5"}) + exact_methods,
            two_layers);
  expect_in_all_runs(solved, "/cases/settled/probes/middle/displacement", {2, 0});
  expect_in_all_runs(solved, "/cases/weight/probes/middle/displacement", {1, 0});
  expect_in_all_runs(solved, "/cases/weight/reactions/right", {-2, 0});
  expect_in_all_runs(solved, "/cases/both/probes/middle/displacement", {4, 0});
}

TEST(LoadCases, HeatSourcesAndFluxesFormCasesToo)
{
  const Solved solved =
      solve(scripted + heat_model + subsection("Material m", {"Conductivity = 2"}) +
                subsection("Boundary left", {"Temperature = 0"}) +
                subsection("Boundary right", {"Heat flux = 4", "Cases = lamp"}) +
                subsection("Load coil", {"Regions = first", "Heat source = 8", "Cases = coil"}) +
                subsection("Probe end", {"Point = 2, 0.5"}) + tight_solver,
            two_layers);
  expect_in_all_runs(solved, "/cases/lamp/probes/end/temperature", {4});
  expect_in_all_runs(solved, "/cases/coil/probes/end/temperature", {2});
}

TEST(LoadCases, WithAToleranceEveryCaseMeetsIt)
{
  // The first case is exact on any mesh. In the second, u(2) = ∫ x b dx.
  const Solved solved =
      solve(bar_with_cases, two_layers,
            {"Load own/Gravity=50*sin(25*x); 0", "Study/Tolerance=1e-3", "Method dmlpg/Type=dmlpg"});
  const nlohmann::json run = solved.run("dmlpg");
  EXPECT_GT(run.at("level"), 0);
  EXPECT_LT(number(solved, "dmlpg", "/cases/weight/estimated_stress_error"), 1e-3);
  EXPECT_NEAR(number(solved, "dmlpg", "/cases/weight/probes/near/stress/0/0"),
              4 * (std::cos(12.5) - std::cos(50.)), 8e-3);
}

TEST(LoadCases, TheEndOfABodyForceIsNoSingularPlace)
{
  // The peak is where the regions meet. The body force is too small to change it.
  const std::string pressed = scripted + plane_stress + solid("1", "0") +
                              subsection("Boundary walls", {"Names = left, bottom", "Symmetry = true"}) +
                              subsection("Boundary top", {"Pressure = exp(-50*(x - 1)^2)"}) +
                              subsection("Study", {"Peak tolerance = 0.01"}) + subsection("Method dmlpg", {});
  const Solved by_region = solve(pressed, two_layers, {"Load l/Regions=first", "Load l/Body force=0; -1e-6"});
  EXPECT_EQ(by_region.run("dmlpg").at("converged"), true);
  EXPECT_THAT(by_region.run("dmlpg").at("singular_points"), testing::IsEmpty());
  EXPECT_NEAR(number(by_region, "dmlpg", "/max_von_mises") /
                  number(solve(pressed, two_layers), "dmlpg", "/max_von_mises"),
              1, 0.02);
}

TEST(LoadCases, TheEnvelopeOfHeatHasBothEndsAndSharedFilmsWarn)
{
  const std::string wall = scripted + heat_model + subsection("Material m", {"Conductivity = 1"}) +
                           subsection("Boundary left", {"Temperature = 0"}) +
                           subsection("Boundary summer", {"Names = right", "Film coefficient = 1",
                                                          "Ambient temperature = 30", "Cases = summer"});
  const Solved solved = solve(wall + subsection("Load cold", {"Heat source = -6", "Cases = \"a:b\""}) +
                                  subsection("Combination winter", {"Factors = \"a:b\": 1; summer: -1"}),
                              two_layers);
  expect_in_all_runs(solved, "/envelope/max_temperature", {20});
  expect_in_all_runs(solved, "/envelope/min_temperature", {-24}); // T = 3 x² - 18 x
  EXPECT_THAT(solve(wall + subsection("Boundary winter", {"Names = right", "Film coefficient = 1",
                                                          "Ambient temperature = -30", "Cases = winter"}),
                    two_layers)
                  .log,
              HasSubstr("their coefficients add up"));
}

TEST(LoadCases, ACombinationThatMultipliesCommonLoadsWarns)
{
  const Solved solved = solve(bar_with_cases + design, two_layers, {"Physics/Body force=1; 0"});
  EXPECT_THAT(solved.log, HasSubstr("the combination \"design\" has them -1 times"));
  expect_in_all_runs(solved, "/cases/design/probes/tip/displacement", {-4, 0}, 1e-6);
}

TEST(LoadCases, BadInputIsRefused)
{
  const auto error_with = [](const std::string &assignment)
  { return input_error(bar_with_cases + design, two_layers, {assignment}); };
  EXPECT_THAT(error_with("Combination design/Factors=pull: 1; wieght: 2"),
              HasSubstr("no load acts in a case named \"wieght\""));
  EXPECT_THAT(error_with("Combination design/Factors=pull: 1; pull: 2"), HasSubstr("two factors"));
  EXPECT_THAT(error_with("Combination design/Factors=pull 1"), HasSubstr("no colon"));
  EXPECT_THAT(error_with("Combination pull/Factors=weight: 1"), HasSubstr("is the name of a load case"));
  EXPECT_THAT(error_with("Load own/Regions=third"), HasSubstr("third"));
  EXPECT_THAT(error_with("Exact solution/Displacement=x; 0"), HasSubstr("does not work with \"Cases\""));
}
} // namespace
} // namespace dmlpg::test
