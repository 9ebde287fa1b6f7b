#include "base/text.h"
#include "time/posing.h"

#include <dmlpg/base/error.h>

namespace dmlpg::test
{
namespace
{
/** A cantilever of the length 100 with E I = 1. Euler's load is π² / 4 L². */
const std::string column =
    box_of_cells("40, 2", "100, 1") + plane_stress +
    subsection("Material m", {"Young's modulus = 12", "Poisson's ratio = 0", "Density = 1"}) + clamped +
    subsection("Buckling", {"Count = 2"});
constexpr double euler = pi * pi / 4e4;

void expect_relative(const Solved &solved, const std::string &pointer, const double known,
                     const double tolerance)
{
  expect_in_all_runs(solved, pointer, {known}, tolerance * std::abs(known));
}

TEST(Buckling, HalfOfEulersLoadLowersTheFrequencyByTheRootOfTwo)
{
  const Solved solved = solve_example(
      "time/column", {"Method fem/Type=fem", "Method dmlpg/Type=dmlpg", "Method symmetric/Weak form=dmlpg6"});
  expect_relative(solved, "/buckling_factors/0", 2, 1e-3);
  expect_relative(solved, "/buckling_factors/1", 18, 5e-3);
  expect_relative(solved, "/frequencies/0", pi / 2e4 * std::sqrt(1e6 / 12 / 2), 1e-3);
  expect_relative(solved, "/effective_masses/0/1", 50 * 8 / (pi * pi), 1e-3);
  EXPECT_THAT(solved.terminal, HasSubstr("buckling factor 2"));
  EXPECT_THAT(internal::read_bytes(solved.directory / "fem-0.vtu"), HasSubstr("buckling_mode_2"));
  EXPECT_THAT(internal::read_bytes(solved.directory / "report.html"), HasSubstr("Buckling shapes"));
}

TEST(Buckling, APoleBucklesAboutEachAxisAndASquareOneTwice)
{
  constexpr double per_inertia = pi * pi * 2e5 / 4e6 / 100;
  const Solved oblong = solve_example("time/flagpole");
  expect_relative(oblong, "/buckling_factors/0", per_inertia * 1250, 1e-3);
  expect_relative(oblong, "/buckling_factors/1", per_inertia * 2812.5, 1e-3);
  const Solved square =
      solve_example("time/flagpole", {"Geometry/Grid arguments=30, 1, 1 : 0, 0, 0 : 1000, 12, 12 : true"});
  for (const char *pointer : {"/buckling_factors/0", "/buckling_factors/1"})
    expect_relative(square, pointer, per_inertia * 1728, 2e-3);
}

TEST(Buckling, TheFactorDoesNotDependOnTheSizeOfTheLoad)
{
  for (const double force : {1e-14, 1e6})
    expect_relative(solve(column + subsection("Boundary 1", {fmt::format("Force = {}; 0", -force)})),
                    "/buckling_factors/0", euler / force, 1e-3);
}

TEST(Buckling, EachCaseHasItsFactors)
{
  // Greenhill's column buckles under the weight 7.8373 E I / L³ for each length.
  const Solved solved = solve(column + subsection("Boundary 1", {"Force = -1e-5; 0", "Cases = push"}) +
                              subsection("Load own", {"Gravity = -1e-6; 0", "Cases = weight"}) +
                              subsection("Combination thrice", {"Factors = push: 3"}) +
                              subsection("Combination pull", {"Factors = push: -1"}));
  expect_relative(solved, "/cases/push/buckling_factors/0", euler / 1e-5, 1e-3);
  expect_relative(solved, "/cases/weight/buckling_factors/0", 7.8373, 1e-3);
  expect_relative(solved, "/cases/thrice/buckling_factors/0", euler / 3e-5, 1e-3);
  expect_in_all_runs(solved, "/cases/pull/buckling_factors", {});
  EXPECT_THAT(solved.log, HasSubstr("The loads in \"pull\" have no buckling factor"));
}

TEST(Buckling, AStrongPullDoesNotHideIt)
{
  // The pull all but clamps the column at its middle, over a length of 1 / √1e4 of that of its own buckling.
  const Solved solved = solve(column + subsection("Boundary 1", {"Force = -1e-5; 0"}), {},
                              {"Physics/Body force=if(abs(x - 48.75) < 1.25, 4e-3, 0); 0",
                               "Geometry/Grid arguments=80, 2 : 0, 0 : 100, 1 : true"});
  for (const char *method : {"fem", "dmlpg"})
  {
    EXPECT_LT(number(solved.run(method), "/buckling_factors/0"), 4 * euler / 1e-5);
    EXPECT_GT(number(solved.run(method), "/buckling_factors/0"), euler * std::pow(100 / 54., 2) / 1e-5);
  }
}

TEST(Buckling, HeatOrAShorteningBucklesAClampedBar)
{
  // At the strain 4 π² I / A L², less the share 2.4 times that for shear.
  constexpr double strain = 4 * pi * pi / 12e4;
  for (const Overrides &load : {Overrides{"Boundary 1/Displacement=0; 0", "Physics/Temperature=1e-5",
                                          "Material m/Thermal expansion=1"},
                                Overrides{"Boundary 1/Displacement=-1e-3; 0"}})
    expect_relative(solve(column, {}, load), "/buckling_factors/0", strain * (1 - 2.4 * strain) / 1e-5, 1e-3);
}

TEST(Buckling, AClampedDiscBucklesAtBesselsRoot)
{
  const Solved solved =
      solve(box_of_cells("50, 2", "100, 1") + subsection("Physics", {"Plane = axisymmetric"}) +
                solid("12*0.91", "0.3") + subsection("Boundary 1", {"Displacement = -1e-3; free"}) +
                subsection("Boundary pin", {"Condition = x > 97.9 && y < 1e-9", "Displacement = free; 0"}) +
                subsection("Buckling", {"Count = 1"}),
            {},
            {"Geometry/Grid arguments=200, 2 : 0, 0 : 100, 1 : true",
             "Boundary pin/Condition=x > 99.4 && y < 1e-9"});
  // N = 14.682 D / a² with D = 1, and N = E t ε / (1 - ν).
  expect_relative(solved, "/buckling_factors/0", 14.682e-4 / (12 * 0.91 * 1e-5 / 0.7), 0.02);
}

TEST(Buckling, CubesAndBallsTendToEuler)
{
  const Solved solved =
      solve(column + subsection("Boundary 1", {"Force = -1e-5; 0"}) +
                subsection("Method cube", {"Subdomain = cube", "Degree = 3"}) +
                subsection("Method ball", {"Subdomain = ball", "Degree = 3"}),
            {}, {"Geometry/Grid arguments=120, 6 : 0, 0 : 20, 1 : true", "Buckling/Count=1"});
  expect_relative(solved, "/buckling_factors/0", 25 * euler / 1e-5, 0.02);
}

TEST(Buckling, DoubtsAreTold)
{
  EXPECT_THAT(solve(column + subsection("Boundary 1", {"Force = -1; 0"})).log,
              HasSubstr("never reaches the static result"));
  EXPECT_THAT(solve(column + subsection("Boundary 1", {"Pressure = 1e-5"})).log,
              HasSubstr("a Pressure keeps its direction"));
  EXPECT_THAT(solve(column + subsection("Boundary 1", {"Force = -1e-5; 0", "Force point = 200, 0.5"})).log,
              HasSubstr("its lever does not turn"));
  EXPECT_THAT(input_error(column), HasSubstr("\"Buckling\" needs a load"));
  EXPECT_THROW(solve(column + subsection("Boundary 1", {"Force = -1; 0"}) +
                     subsection("Modes", {"Count = 1", "Prestress = true"})),
               SolveError);
}

TEST(Prestress, ASpinningBladeHasThePublishedFrequencies)
{
  // Wright, Smith, Thresher and Wang, J. Appl. Mech. 49 (1982), out of the plane. In the plane, ω² is lower
  // by Ω².
  const double unit = std::sqrt(2e5 * 100 / 12 / 7.85e-9) / 1e6 / (2 * pi);
  const Solved solved = solve_example("time/spinning_blade");
  for (unsigned int k = 0; const double flapping : {13.1702, 37.6031})
  {
    expect_relative(solved, fmt::format("/frequencies/{}", k++), unit * std::sqrt(flapping * flapping - 144),
                    1e-3);
    expect_relative(solved, fmt::format("/frequencies/{}", k++), unit * flapping, 1e-3);
  }
  expect_relative(
      solve_example("time/spinning_blade", {"Physics/Gravity=(omega/1.2)^2*x; (omega/1.2)^2*y; 0"}),
      "/frequencies/1", unit * 11.2023, 1e-3);
  EXPECT_THAT(solve_example("time/spinning_blade", {"Physics/Gravity=omega^2*x; 0; 0"}).log,
              HasSubstr("not as a centrifugal one"));
}

TEST(EffectiveMasses, ThoseOfARodAreItsFourierCoefficients)
{
  const Solved solved =
      solve(rod + clamped + subsection("Boundary walls", {"Names = 2, 3", "Symmetry = true"}) +
                subsection("Modes", {"Count = 2"}) + all_kinds,
            {}, {"Physics/Thickness=10"});
  expect_in_all_runs(solved, "/effective_masses/0", {8 / (pi * pi), 0}, 2e-3);
  expect_in_all_runs(solved, "/effective_masses/1", {8 / (9 * pi * pi), 0}, 2e-3);
}

TEST(ModeTolerance, IsMetForFactorsAndFrequencies)
{
  // Between sliding walls the rod has the exact frequencies (2 k - 1) / 4.
  const Solved walls = solve(box_of_cells("3, 1", "1, 0.1") + plane_stress + solid_of_unit_speed + clamped +
                             subsection("Boundary walls", {"Names = 2, 3", "Symmetry = true"}) +
                             subsection("Modes", {"Count = 3", "Tolerance = 1e-5"}));
  const Solved pushed =
      solve(column + subsection("Boundary 1", {"Force = -1e-5; 0"}), {},
            {"Buckling/Tolerance=1e-3", "Geometry/Grid arguments=3, 1 : 0, 0 : 100, 1 : true"});
  for (const char *method : {"fem", "dmlpg"})
  {
    for (const Solved *solved : {&walls, &pushed})
      EXPECT_TRUE(solved->run(method).at("converged")) << method;
    EXPECT_NEAR(number(walls.run(method), "/frequencies/2"), 1.25, 1.25e-5) << method;
    EXPECT_NEAR(number(pushed.run(method), "/buckling_factors/1") / (9 * euler / 1e-5), 1, 1e-3 + 6e-4)
        << method; // With that of shear.
  }
  EXPECT_GT(number(walls.run("fem", 0), "/frequencies/2"), 1.26);
}

TEST(EffectiveMasses, ThoseOfARepeatedFrequencyAddUp)
{
  // The first mode of a slender cantilever moves 61.3% of its mass.
  const Solved solved =
      solve(box_of_cells("20, 1, 1", "40, 1, 1") + solid_of_unit_speed +
            subsection("Boundary 0", {"Displacement = 0; 0; 0"}) + subsection("Modes", {"Count = 2"}));
  for (const nlohmann::json &run : solved.results.at("runs"))
    for (const int axis : {1, 2})
      EXPECT_NEAR(number(run, fmt::format("/effective_masses/0/{}", axis)) +
                      number(run, fmt::format("/effective_masses/1/{}", axis)),
                  0.613 * 40, 0.1);
}

TEST(Prestress, AnotherSmallLoadDoesNotHideASpin)
{
  expect_relative(solve_example("time/spinning_blade", {"Physics/Body force=0; 0; 1e-11*x^2"}),
                  "/frequencies/0", number(solve_example("time/spinning_blade").run("fem"), "/frequencies/0"),
                  1e-3);
}

TEST(Buckling, CellsThatAreTooLargeForTheModeAreTold)
{
  // The static stress is exact on any mesh.
  const std::string pushed = column + subsection("Boundary 1", {"Force = -1e-5; 0"});
  EXPECT_THAT(solve(pushed + subsection("Method linear", {"Type = fem", "Degree = 1"})).log,
              HasSubstr("too large for the mode of buckling factor 1"));
  EXPECT_THAT(solve(pushed).log, Not(HasSubstr("warning")));
}

TEST(Buckling, APulledWireHasNoFactor)
{
  expect_in_all_runs(solve(column + subsection("Boundary 1", {"Displacement = 0.01; 0"}) + fem_alone, {},
                           {"Geometry/Grid arguments=20, 1 : 0, 0 : 1000, 0.2 : true"}),
                     "/buckling_factors", {});
}
} // namespace
} // namespace dmlpg::test
