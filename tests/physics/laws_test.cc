#include "physics/problems.h"

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;
using testing::Not;

std::string probe_at(const std::string &point)
{
  return subsection("Probe p", {"Point = " + point});
}

const std::string conductor_of_3 = subsection("Material wall", {"Conductivity = 3"});

TEST(Heat, AFluxThatEntersFlowsDownTheGradientAndLeavesThroughTheSupport)
{
  const Solved solved =
      solve(rectangle + subsection("Physics", {"Model = heat", "Thickness = 0.5"}) + conductor_of_3 +
            subsection("Boundary 0", {"Temperature = 10"}) + subsection("Boundary 1", {"Heat flux = 6"}) +
            probe_at("2, 0.4") + exact_methods);
  expect_in_all_runs(solved, "/probes/p/temperature", {14});
  expect_in_all_runs(solved, "/probes/p/flux", {-6, 0});
  expect_in_all_runs(solved, "/reactions/0", {-3});
}

TEST(Heat, AFilmIsAResistanceInSeriesWithTheWall)
{
  // q = (100 - 30) / (2/3 + 1/2) = 60.
  const std::string wall = heat_model + conductor_of_3 + subsection("Boundary 0", {"Temperature = 100"}) +
                           subsection("Boundary 1", {"Film coefficient = 2", "Ambient temperature = 30"});
  const Solved flat = solve(rectangle + wall + probe_at("2, 1") + exact_methods);
  expect_in_all_runs(flat, "/probes/p/temperature", {60});
  expect_in_all_runs(flat, "/reactions/0", {60});
  expect_in_all_runs(solve(brick + wall + probe_at("1, 0.3, 1") + tight_solver), "/probes/p/flux",
                     {60, 0, 0});

  const std::string classical = subsection("Method mlpg", {"Type = mlpg", "Subdomain = cube"});
  expect_in_all_runs(solve(rectangle + wall + probe_at("2, 1") + classical), "/probes/p/temperature", {60},
                     1e-2);
}

TEST(Heat, AFilmAloneCarriesOffASource)
{
  // T = 20 + s L / h + s (L² - x²) / 2k.
  const Solved solved =
      solve(rectangle + subsection("Physics", {"Model = heat", "Heat source = 6"}) + conductor_of_3 +
            subsection("Boundary 1", {"Film coefficient = 4", "Ambient temperature = 20"}) +
            subsection("Boundary 0", {"Symmetry = true"}) + probe_at("0.5, 0.3") + exact_methods);
  expect_in_all_runs(solved, "/probes/p/temperature", {26.75});
  expect_in_all_runs(solved, "/probes/p/flux", {3, 0});
}

TEST(Heat, LayersAreResistancesInSeries)
{
  const Solved solved =
      solve(scripted + heat_model + subsection("Material a", {"Regions = first", "Conductivity = 1"}) +
                subsection("Material b", {"Regions = second", "Conductivity = 9"}) +
                subsection("Boundary left", {"Temperature = 0"}) +
                subsection("Boundary right", {"Temperature = 10"}) + probe_at("1.05, 0.5") + exact_methods,
            two_layers);
  expect_in_all_runs(solved, "/probes/p/temperature", {9.05});
  expect_in_all_runs(solved, "/probes/p/flux", {-9, 0});
}

TEST(Heat, AGradedConductivityKeepsPolynomialsExact)
{
  const Solved solved =
      solve(rectangle + subsection("Physics", {"Model = heat", "Heat source = -(2 + 4*x)"}) +
            subsection("Material graded", {"Conductivity = 1 + x"}) +
            subsection("Boundary 0", {"Temperature = exact"}) +
            subsection("Boundary rest", {"Names = 1, 2, 3", "Heat flux = exact"}) +
            subsection("Exact solution", {"Temperature = x^2 + y"}) + exact_methods);
  expect_in_all_runs(solved, "/errors/temperature", {0});
  expect_in_all_runs(solved, "/errors/flux", {0});
}

TEST(Heat, AGradedWallConvergesToTheLogarithm)
{
  const Solved solved =
      solve(rectangle + heat_model + subsection("Material graded", {"Conductivity = 1 + x"}) +
            subsection("Boundary 0", {"Temperature = 0"}) + subsection("Boundary 1", {"Heat flux = 1"}) +
            subsection("Exact solution", {"Temperature = log(1 + x)"}) + subsection("Study", {"Levels = 2"}));
  EXPECT_NEAR(observed_order(solved, "fem", "temperature"), 3, 0.1);
  EXPECT_GT(observed_order(solved, "dmlpg", "temperature"), 3.5);
}

TEST(Heat, MeetsNafemsT4)
{
  expect_in_all_runs(solve_example("cooled_plate"), "/probes/E/temperature", {18.3}, 0.1);
}

const std::string rollers =
    subsection("Boundary 0", {"Symmetry = true"}) + subsection("Boundary 2", {"Symmetry = true"});
const std::string floor_rollers = subsection("Boundary 4", {"Symmetry = true"});

TEST(Elasticity, TensionFollowsHookesLawInEachIdealization)
{
  const std::string bar = solid("10", "0.25") + rollers + subsection("Boundary 1", {"Traction = 5*nx; 0"});
  const Solved sheet = solve(rectangle + plane_stress + bar + probe_at("2, 1") + exact_methods);
  expect_in_all_runs(sheet, "/probes/p/displacement", {1, -0.125});
  expect_in_all_runs(sheet, "/probes/p/von_mises", {5});

  // σ_zz = ν σ_xx.
  const Solved slice = solve(rectangle + plane_strain + bar + probe_at("2, 1") + exact_methods);
  expect_in_all_runs(slice, "/probes/p/displacement", {1 - 0.25 * 0.25, -0.125 * 1.25});
  expect_in_all_runs(slice, "/probes/p/von_mises", {5 * std::sqrt(1 - 0.25 + 0.25 * 0.25)});

  const Solved block = solve(brick + bar + floor_rollers + probe_at("2, 1, 1") + tight_solver, {},
                             {"Boundary 1/Traction=5; 0; 0"});
  expect_in_all_runs(block, "/probes/p/displacement", {1, -0.125, -0.125});
}

TEST(Elasticity, AColumnCarriesItsWeight)
{
  const Solved solved =
      solve(rectangle + subsection("Physics", {"Plane = stress", "Body force = 0; -3", "Thickness = 0.1"}) +
            solid("2", "0") + rollers + probe_at("1, 0.5") + exact_methods);
  expect_in_all_runs(solved, "/probes/p/displacement", {0, -1.5 * (0.5 - 0.125)});
  expect_in_all_runs(solved, "/probes/p/stress", {0, 0, 0, -1.5});
  expect_in_all_runs(solved, "/reactions/2", {0, 0.6});
}

const std::string expanding = subsection(
    "Material metal", {"Young's modulus = 10", "Poisson's ratio = 0.25", "Thermal expansion = 0.01"});

TEST(ThermalStrain, AFreeBodyGrowsWithoutStress)
{
  const std::string body = rectangle + expanding + rollers + probe_at("2, 1") + exact_methods;
  const Solved sheet = solve(body + plane_stress, {}, {"Physics/Temperature=30"});
  expect_in_all_runs(sheet, "/probes/p/displacement", {0.6, 0.3});
  expect_in_all_runs(sheet, "/max_von_mises", {0});

  // Held along z, it has σ_zz = -E α ΔT and grows by 1 + ν times as much.
  const Solved slice = solve(body + plane_strain, {}, {"Physics/Temperature=30"});
  expect_in_all_runs(slice, "/probes/p/displacement", {0.75, 0.375});
  expect_in_all_runs(slice, "/probes/p/stress", {0, 0, 0, 0});
  expect_in_all_runs(slice, "/probes/p/von_mises", {3});
}

TEST(ThermalStrain, ALinearTemperatureBendsWithoutStress)
{
  const Solved solved =
      solve(rectangle + subsection("Physics", {"Plane = stress", "Temperature = 100*y"}) + expanding +
            subsection("Boundary 0", {"Displacement = exact"}) +
            subsection("Exact solution", {"Displacement = x*y; (y^2 - x^2)/2"}) + exact_methods);
  expect_in_all_runs(solved, "/errors/displacement", {0});
  expect_in_all_runs(solved, "/max_von_mises", {0});
}

TEST(ThermalStrain, AnEnclosedBodyPushesOnItsWalls)
{
  // p = E α ΔT / (1 - 2ν).
  const Solved solved =
      solve(brick + subsection("Physics", {"Temperature = 30"}) + expanding +
            subsection("Boundary walls", {"Names = 1, 2, 3, 4, 5", "Symmetry = true"}) +
            subsection("Boundary 0", {"Symmetry = true"}) + probe_at("1, 0.5, 0.5") + tight_solver);
  expect_in_all_runs(solved, "/probes/p/stress", {-6, 0, 0, 0, -6, 0, 0, 0, -6});
  expect_in_all_runs(solved, "/reactions/0", {6, 0, 0});
}

TEST(Materials, LayersInSeriesAddTheirStretches)
{
  // Both have ν / E = 0.1, so they narrow alike.
  const Solved solved = solve(
      scripted + plane_stress +
          subsection("Material soft", {"Regions = first", "Young's modulus = 1", "Poisson's ratio = 0.1"}) +
          subsection("Material stiff", {"Regions = second", "Young's modulus = 4", "Poisson's ratio = 0.4"}) +
          subsection("Boundary mirrors", {"Names = left, bottom", "Symmetry = true"}) +
          subsection("Boundary right", {"Traction = 2; 0"}) + probe_at("2, 1") + exact_methods,
      two_layers);
  expect_in_all_runs(solved, "/probes/p/displacement", {2.5, -0.2});
  expect_in_all_runs(solved, "/max_von_mises", {2});
}

TEST(Materials, AStretchedGradedBarHasAGradedStress)
{
  const Solved solved =
      solve(rectangle + plane_stress + solid("1 + 2*y", "0.25") + rollers +
            subsection("Boundary 1", {"Displacement = 2; free"}) + probe_at("1, 0.75") + exact_methods);
  expect_in_all_runs(solved, "/probes/p/stress", {2.5, 0, 0, 0});
  expect_in_all_runs(solved, "/reactions/1", {2, 0});
}

TEST(Materials, NearIncompressibilityWarnsOfLockingExceptInPlaneStress)
{
  const auto warnings = [](const std::string &plane, const std::string &ratio)
  {
    const Solved solved =
        solve(rectangle + plane + solid("1", ratio) + rollers + subsection("Boundary 1", {"Pressure = 1"}),
              {}, {"Physics/Formulation=displacement"});
    return solved.run("dmlpg").at("warnings").dump() + solved.log;
  };
  EXPECT_THAT(warnings(plane_strain, "0.499"),
              testing::ContainsRegex("^\\[.*locking.*\\].*warning: .*locking"));
  EXPECT_THAT(warnings(plane_strain, "0.3 + 0.0999*x"), HasSubstr("locking"));
  EXPECT_THAT(warnings(plane_strain, "0.45"), Not(HasSubstr("locking")));
  EXPECT_THAT(warnings(plane_stress, "0.499"), Not(HasSubstr("locking")));
}
} // namespace
} // namespace dmlpg::test
