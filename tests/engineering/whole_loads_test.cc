#include "engineering/cases.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>

namespace dmlpg::test
{
namespace
{
using std::numbers::pi;
using testing::HasSubstr;
using testing::Not;

/** The unit square or cube on three cells in each direction, clamped below. */
std::string coarse_block(const unsigned int dim)
{
  return std::string("subsection Geometry\n set File = box.msh\nend\n") +
         (dim == 2 ? "subsection Physics\n set Plane = stress\nend\n" : "") +
         "subsection Material m\n set Young's modulus = 1\n set Poisson's ratio = 0.3\nend\n"
         "subsection Boundary y0\n set Displacement = 0; 0" +
         (dim == 2 ? "" : "; 0") + "\nend\n";
}

Solved solve_coarse_block(const unsigned int dim, const bool is_simplex, const Overrides &overrides)
{
  return solve(coarse_block(dim), {{"box.msh", BoxMesh{dim, is_simplex, {3, 3, 3}}.text()}}, overrides);
}

void expect_downward_load(const Solved &solved, const std::string &load, const double force,
                          const double share)
{
  for (const nlohmann::json &run : solved.results.at("runs"))
  {
    EXPECT_NEAR(run.at("reactions").at("y0")[1], force, share * force) << run.at("method");
    EXPECT_NEAR(run.at("loads").at(load).at("force")[1], -force, share * force);
  }
}

void for_all_cell_shapes(const std::function<void(unsigned int dim, bool is_simplex)> &check)
{
  for (const unsigned int dim : {2, 3})
    for (const bool is_simplex : {true, false})
    {
      SCOPED_TRACE(fmt::format("{}D, simplices {}", dim, is_simplex));
      check(dim, is_simplex);
    }
}

TEST(WholeLoads, APressureBetweenTheGaussPointsArrivesAndIsNamed)
{
  for_all_cell_shapes(
      [](const unsigned int dim, const bool is_simplex)
      {
        const Solved solved = solve_coarse_block(
            dim, is_simplex,
            with_methods({"fem", "dmlpg", "dual"},
                         {fmt::format("Boundary y1/Pressure=sqrt(max(0, 1 - ((x - 0.43)^2{})/0.002^2))",
                                      dim == 2 ? "" : " + (z - 0.61)^2")}));
        expect_downward_load(solved, "y1", dim == 2 ? pi / 2 * 0.002 : 2 * pi / 3 * 0.002 * 0.002, 2e-4);
        EXPECT_THAT(solved.run("fem").at("warnings").dump(),
                    HasSubstr("has a peak or a jump that the cells near"));
      });
}

TEST(WholeLoads, ANarrowPeakIsFoundOnTopOfAWideLoad)
{
  const Solved solved =
      solve_coarse_block(2, true, {"Boundary y1/Pressure=1 + x + 50*exp(-((x - 0.71)/1e-4)^2)"});
  expect_downward_load(solved, "y1", 1.5 + 50e-4 * std::sqrt(pi), 1e-6);
}

TEST(WholeLoads, ALowPlateauIsFoundBesideAHighSpike)
{
  expect_downward_load(
      solve_coarse_block(2, true,
                         {"Boundary y1/Pressure=1e4*(abs(x - 0.2) < 1e-6) + 50*(abs(x - 0.72) < 0.002)"}),
      "y1", 0.22, 1e-5);
}

TEST(WholeLoads, EveryPatchOfAConditionIsLoaded)
{
  expect_downward_load(
      solve_coarse_block(2, true,
                         {"Boundary pad/Condition=y == 1 && (x < 0.4 || (x > 0.81 && x < 0.83))",
                          "Boundary pad/Pressure=1"}),
      "pad", 0.42, 1e-6);
}

TEST(WholeLoads, ANarrowBodyForceArrives)
{
  for_all_cell_shapes(
      [](const unsigned int dim, const bool is_simplex)
      {
        const std::string spot = dim == 2
                                     ? "0; -exp(-((x - 0.43)^2 + (y - 0.52)^2)/0.004^2)"
                                     : "0; -exp(-((x - 0.43)^2 + (y - 0.52)^2 + (z - 0.4)^2)/0.004^2); 0";
        expect_downward_load(
            solve_coarse_block(dim, is_simplex, with_methods({"fem"}, {"Load spot/Body force=" + spot})),
            "spot", std::pow(0.004 * std::sqrt(pi), dim), 1e-3);
      });
}

TEST(WholeLoads, ASmoothLoadGivesNoWarning)
{
  const Solved solved =
      solve_coarse_block(2, true, {"Boundary y1/Pressure=sin(pi*x)", "Physics/Body force=0; -x*y"});
  EXPECT_THAT(solved.log, Not(HasSubstr("peak or a jump")));
  EXPECT_NEAR(number(solved, "fem", "/loads/Physics/force/1"), -0.25, 1e-12);
  EXPECT_NEAR(number(solved, "fem", "/loads/Physics/moment"), -1. / 24, 1e-12);
  EXPECT_NEAR(number(solved, "fem", "/reactions/y0/1"), 2 / pi + 0.25, 1e-6);
}

TEST(WholeLoads, AConditionLoadsTheAreaThatItMeans)
{
  for_all_cell_shapes(
      [](const unsigned int dim, const bool is_simplex)
      {
        const Solved strip = solve_coarse_block(
            dim, is_simplex,
            {"Boundary pad/Condition=y == 1 && x >= 0.2 && x <= 0.9", "Boundary pad/Pressure=2"});
        expect_downward_load(strip, "pad", 1.4, 1e-6);
        EXPECT_NEAR(number(strip, "fem", "/loads/pad/size"), 0.7, 1e-6);
        EXPECT_NEAR(number(strip, "fem", "/loads/pad/centroid/0"), 0.55, 1e-6);
        EXPECT_THAT(strip.log, HasSubstr("ends within faces"));
      });
}

TEST(WholeLoads, AForceIsSpreadOverACircleWithinOneFace)
{
  const Solved solved =
      solve_coarse_block(3, true,
                         {"Boundary pad/Condition=y > 1 - 1e-9 && hypot(x - 0.45, z - 0.5) < 0.01",
                          "Boundary pad/Force=0; -3; 0"});
  expect_downward_load(solved, "pad", 3, 1e-5);
  EXPECT_NEAR(number(solved, "fem", "/loads/pad/size"), pi * 1e-4, 1e-7);
}

TEST(WholeLoads, AConditionOnACurvedWallKeepsItsCutFaces)
{
  const Solved solved = solve(R"(set Dimension = 2
subsection Geometry
  set Grid generator = quarter_hyper_shell
  set Grid arguments = 0, 0 : 1 : 2 : 5 : true
end
subsection Physics
  set Plane = strain
end
subsection Material m
  set Young's modulus = 1
  set Poisson's ratio = 0.3
end
subsection Boundary y0
  set Condition    = y < 1e-9
  set Displacement = 0; 0
end
subsection Boundary pad
  set Condition = abs(hypot(x, y) - 2) < 1e-12 && x < 0.9
  set Pressure  = 1
end
)");
  expect_downward_load(solved, "pad", 0.9, 1e-4);
}

TEST(WholeLoads, WhatCannotFollowAConditionWarnsWithBothAreas)
{
  const std::string grid = "set Dimension = 2\n" + coarse_block(2);
  const Overrides square{"Geometry/File=", "Geometry/Grid generator=subdivided_hyper_rectangle",
                         "Geometry/Grid arguments=4, 4 : 0, 0 : 1, 1 : true", "Boundary y0/Names=2"};
  const auto warnings = [&](Overrides overrides)
  {
    overrides.insert(overrides.end(), square.begin(), square.end());
    return solve(grid, {}, overrides).results.at("runs").at(0).at("warnings").dump();
  };
  EXPECT_THAT(warnings({"Boundary stop/Condition=y == 1 && x < 0.6", "Boundary stop/Displacement=0; -1"}),
              testing::AllOf(HasSubstr("an area of 0.5,"), HasSubstr("one of 0.6:")));
  // The slack of this one reaches around the corners, which its author is unlikely to mean.
  EXPECT_THAT(warnings({"Boundary pad/Condition=y > 0.95", "Boundary pad/Pressure=1"}),
              testing::AllOf(HasSubstr("an area of 1,"), HasSubstr("one of 1.1:")));
  EXPECT_EQ(warnings({"Boundary pad/Condition=y > 1 - 1e-6", "Boundary pad/Pressure=1"}), "[]");
  EXPECT_THAT(warnings({"Boundary pad/Condition=y == 1 && x < 0.6", "Boundary pad/Pressure=1",
                        "Method cube/Subdomain=cube"}),
              HasSubstr("integrates with a plain rule"));
  EXPECT_THAT(
      warnings({"Boundary 3/Pressure=1", "Material m/Young's modulus=abs(y - 0.6) < 0.001 ? 0.001 : 1"}),
      HasSubstr("They miss a part of it"));
}

TEST(WholeLoads, EachCaseListsItsOwnAndAFilmItsFlow)
{
  const Solved cases = solve_coarse_block(
      2, true,
      {"Physics/Thickness=2", "Boundary y1/Pressure=3", "Boundary y1/Cases=snow", "Load own/Body force=0; -1",
       "Load own/Cases=dead", "Combination both/Factors=dead: 1.35; snow: 1.5"});
  EXPECT_FALSE(cases.run("fem").at("cases").at("dead").at("loads").contains("y1"));
  EXPECT_NEAR(number(cases, "fem", "/cases/both/loads/y1/size"), 2, 1e-12);
  EXPECT_NEAR(number(cases, "fem", "/cases/both/loads/y1/force/1"), -9, 1e-12);
  EXPECT_NEAR(number(cases, "fem", "/cases/both/loads/own/force/1"), -2.7, 1e-12);
  EXPECT_THAT(cases.terminal, testing::AllOf(HasSubstr("load in both"), HasSubstr("reaction in both")));

  // The wall and the film are resistances of 1 and 1/4 in series.
  const Solved wall =
      solve_on_box(2, 3,
                   {"Physics/Model=heat", "Material m/Conductivity=1", "Boundary y0/Temperature=0",
                    "Boundary y1/Film coefficient=4", "Boundary y1/Ambient temperature=10"});
  EXPECT_NEAR(number(wall, "dmlpg", "/loads/y1/force"), 8, 1e-8);
}

TEST(WholeLoads, ACheckListsThemAndRanksAgree)
{
  const TemporaryDirectory folder;
  folder.write("box.msh", BoxMesh{3, true, {3, 3, 3}}.text());
  folder.write("input.prm", coarse_block(3) + "subsection Boundary pad\n set Condition = y == 1 && x < 0.45\n"
                                              " set Pressure = 2\nend\n");
  const std::string listing = run_program({"input.prm", "--check"}, folder.path()).out;
  EXPECT_THAT(listing, testing::ContainsRegex("pad +0\\.450000 +0 +-0\\.900000"));
  EXPECT_THAT(listing, testing::ContainsRegex("all reactions +0 +0\\.900000"));

  ASSERT_EQ(run_program({"input.prm", "--output", "out", "--threads", "1"}, folder.path(), 2).status, 0);
  EXPECT_NEAR(read_results(folder.path() / "out").at("runs").at(1).at("reactions").at("y0")[1], 0.9, 1e-6);
}
} // namespace
} // namespace dmlpg::test
