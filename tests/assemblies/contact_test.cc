#include "assemblies/parts.h"

namespace dmlpg::test
{
namespace
{
std::string touching_blocks(const int dim, const std::string &end_key)
{
  return blocks_in_a_corner(dim) + between_blocks("Contact") + boundary_where("end", "x > 1.999", {end_key});
}

TEST(Contact, PassesThePatchTestAndHoldsAPartAlone)
{
  for (const Cells &cells : all_cells)
  {
    SCOPED_TRACE(cells);
    const Solved solved =
        solve(touching_blocks(cells.dim, "Pressure = 1e-3") + methods_with_joints +
                  subsection("Exact solution",
                             {"Displacement = " + components(cells.dim, {"-1e-3*x", "3e-4*y", "3e-4*z"})}),
              two_blocks(cells, 2, 3));
    expect_in_all_runs(solved, "/errors/stress", {0}, 1e-8);
    expect_in_all_runs(solved, "/joints/joint/max_pressure", {1e-3}, 1e-11);
    expect_in_all_runs(solved, "/joints/joint/area", {1}, 1e-8);
  }
}

TEST(Contact, SlidesWithoutFriction)
{
  // Only the first block grows sideways, so a tie would bend it.
  const Solved solved = solve(
      touching_blocks(2, "Pressure = 1e-3") +
          subsection("Material cork", {"Regions = second", "Young's modulus = 50", "Poisson's ratio = 0"}),
      two_blocks({2, true}), {"Material solid/Regions=first"});
  expect_in_all_runs(solved, "/max_von_mises", {1e-3}, 1e-11);
}

TEST(Contact, ClosesAGapInOneLoadCaseAndNotInTheOther)
{
  const Solved solved =
      solve(touching_blocks(2, "Displacement = 0; free") + subsection("Load warm", {"Temperature = 4"}) +
                subsection("Load hot", {"Temperature = 8"}),
            two_blocks({2, true}, 3, 4, 0.01),
            {"Material solid/Thermal expansion=1e-3", "Load warm/Cases=warm", "Load hot/Cases=hot",
             "Boundary end/Condition=x > 2.009"});
  expect_in_all_runs(solved, "/cases/warm/joints/joint/area", {0});
  expect_in_all_runs(solved, "/cases/hot/joints/joint/max_pressure", {(0.016 - 0.01) / 2});
}

TEST(Contact, PressesAShrinkFit)
{
  // Lamé: p = E δ (c² - b²) (b² - a²) / (2 b³ (c² - a²)).
  const Solved solved = solve_example("assemblies/shrink_fit");
  expect_in_all_runs(solved, "/joints/fit/max_pressure", {63}, 0.1);
  expect_in_all_runs(solved, "/probes/outside/stress/1/1", {42}, 0.02);
}

constexpr double hertz_modulus = 210e3 / (2 * (1 - 0.3 * 0.3)), hertz_radius = 10;

TEST(Contact, HasThePeakOfHertzCylinder)
{
  const double peak = std::sqrt(2000 * hertz_modulus / (pi * hertz_radius));
  const Solved solved = solve_example("assemblies/hertz_roller");
  expect_in_all_runs(solved, "/joints/touch/max_pressure", {peak}, 0.01 * peak);
  expect_in_all_runs(solved, "/joints/touch/force/1", {-1000}, 1e-3);
}

TEST(Contact, HasThePeakOfHertzSphere)
{
  const double peak = std::cbrt(6 * 2000 * std::pow(hertz_modulus / hertz_radius, 2)) / pi;
  expect_in_all_runs(solve_example("assemblies/hertz_ball"), "/joints/touch/max_pressure", {peak},
                     0.01 * peak);
  expect_in_all_runs(solve_example("assemblies/hertz_ball_3d"), "/joints/touch/max_pressure", {peak},
                     0.03 * peak);
}

TEST(Contact, TellsOfAPartThatLeavesOrStaysFree)
{
  const TemporaryDirectory directory;
  directory.write("body.geo", two_blocks({2, true}).at("body.geo"));
  const ProgramOutcome pulled =
      run_program({directory.write("a.prm", touching_blocks(2, "Pressure = -1")).string()});
  EXPECT_NE(pulled.status, 0);
  EXPECT_THAT(pulled.err, AllOf(HasSubstr("off its contacts"), HasSubstr("second")));

  EXPECT_THAT(input_error(touching_blocks(2, "Pressure = 1"), two_blocks({2, true}),
                          {"Boundary floor/Condition=y < 1e-6 && x < 1"}),
              HasSubstr("second"));
}

TEST(Contact, WarnsOfLargeSliding)
{
  const std::string text = touching_blocks(2, "Pressure = 1e-3") +
                           boundary_where("lift", "y < 1e-6 && x > 0.999", {"Displacement = free; 0.5"});
  EXPECT_THAT(solve(text, two_blocks({2, true}), {"Boundary floor/Condition=y < 1e-6 && x < 1.001"}).log,
              HasSubstr("no small sliding"));
  EXPECT_THAT(solve_example("assemblies/hertz_roller").log, Not(HasSubstr("warning")));
}

TEST(Contact, WarnsOfACornerThatPassesThrough)
{
  const Files knife{{"body.geo", R"(SetFactory("OpenCASCADE");
    Rectangle(1) = {0, 0, 0, 1, 1};
    Point(11) = {1, 0.5, 0}; Point(12) = {1.2, 0.45, 0}; Point(13) = {1.2, 0, 0}; Point(14) = {2, 0, 0};
    Point(15) = {2, 1, 0}; Point(16) = {1.2, 1, 0}; Point(17) = {1.2, 0.55, 0};
    For i In {1:7}
      Line(10 + i) = {10 + i, 11 + i % 7};
    EndFor
    Curve Loop(2) = {11:17}; Plane Surface(2) = {2}; MeshSize{:} = 0.15;
    Physical Surface("first") = {1}; Physical Surface("second") = {2};)"}};
  EXPECT_THAT(solve(touching_blocks(2, "Displacement = -0.01; 0"), knife).log,
              HasSubstr("the corner at (1, 0.5)"));
}

TEST(Contact, PassesHeatOnlyWhereItTouchesAtRest)
{
  const std::string text =
      touching_blocks(2, "Symmetry = true") + boundary_where("hot", "x < 1e-6", {"Temperature = 5"}) +
      boundary_where("cold", "x > 1.999", {"Temperature = 0"}) + probe_at("p", "0.5, 0.5");
  const Overrides heated{"Physics/Model=thermoelasticity", "Physics/Reference temperature=0",
                         "Material solid/Conductivity=1", "Material solid/Thermal expansion=1e-6",
                         "Contact joint/Conductance=2"};
  expect_in_all_runs(solve(text, two_blocks({2, true}), heated), "/probes/p/temperature", {4});
  expect_in_all_runs(
      solve(text, two_blocks({2, true}), heated + Overrides{"Contact joint/Interference=-0.1"}),
      "/probes/p/temperature", {5});
}

TEST(Contact, IsRefusedByNameWhereItDoesNotWork)
{
  for (const char *key : {"Modes/Count=1", "Buckling/Count=1", "Time/End=1", "Physics/Strain=finite"})
    EXPECT_THAT(input_error(touching_blocks(2, "Pressure = 1"), two_blocks({2, true}),
                            {key, "Material solid/Density=1"}),
                HasSubstr("Contact"))
        << key;
}
} // namespace
} // namespace dmlpg::test
