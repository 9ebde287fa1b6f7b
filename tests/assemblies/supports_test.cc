#include "assemblies/parts.h"

namespace dmlpg::test
{
namespace
{
std::string plain_block(const int dim)
{
  return (dim == 2 ? rectangle + plane_stress : brick) + solid("1", "0") + methods_with_joints + tight_solver;
}

TEST(Slide, HoldsARingInARigidBore)
{
  // u = a (4 / r - r) has σ_r = -a (4 / r² + 1) at ν = 0.
  for (const int dim : {2, 3})
  {
    const Solved solved =
        solve("set Definitions = R = sqrt(x^2 + y^2)\n" + scripted + (dim == 2 ? plane_stress : "") +
                  solid("1", "0") + boundary_where("housing", "R > 1.99", {"Slide = true"}) +
                  boundary_where("cuts", dim == 2 ? "min(x, y) < 1e-6" : "min(x, min(y, z)) < 1e-6",
                                 {"Slide = true"}) +
                  boundary_where("bore", "R < 1.01", {"Pressure = 5e-3"}) +
                  probe_at("p", components(dim, {"0.6", "0.8", "0.2"}, ", ")),
              ring_sector(dim, 90));
    expect_in_all_runs(solved, "/probes/p/displacement/1", {2.4e-3}, dim == 2 ? 1e-7 : 1e-5);
  }
}

TEST(Slide, LetsAShaftTurnInItsBearing)
{
  // Pure torsion, which held tangents would stiffen: u = τ b² r (1 / a² - 1 / r²) / (2 G).
  const std::string ring =
      scripted + plane_stress + solid("1", "0") +
      boundary_where("rim", "x^2 + y^2 > 3.96", {"Slide = true", "Traction = -1e-3*ny; 1e-3*nx"}) +
      probe_at("p", "2, 0");
  expect_in_all_runs(
      solve(ring + boundary_where("bore", "x^2 + y^2 < 1.02", {"Displacement = 0; 0"}), ring_sector(2, 360)),
      "/probes/p/displacement", {0, 6e-3}, 1e-6);
  EXPECT_THAT(input_error(ring, ring_sector(2, 360)), HasSubstr("rotat"));
}

TEST(Rigid, TurnsAnEndAsAWhole)
{
  // Pure bending, although the end's loads are not a beam's stresses: EI = 1 / 12, and the length is 2.
  for (const int dim : {2, 3})
  {
    const Solved solved = solve(
        plain_block(dim) + subsection("Boundary 0", {"Displacement = " + components(dim, {"0", "0", "0"})}) +
        subsection("Boundary 1",
                   {"Rigid = true", "Traction = " + components(dim, {"-20e-3*(y - 0.5)^3", "0", "0"})}) +
        probe_at("tip", components(dim, {"2", "1", "0.5"}, ", ")));
    expect_in_all_runs(solved, "/probes/tip/displacement/1", {6e-3}, 1e-9);
    expect_in_all_runs(solved, "/max_von_mises", {1.5e-3}, 1e-9);
  }
}

TEST(Rigid, GoesOnBeyondAPlaneOfSymmetryOrAPeriodicTie)
{
  // The plate cannot tilt, so its uneven load presses the block evenly.
  const std::string block = rectangle + plane_stress + solid("1", "0") + tight_solver +
                            subsection("Boundary 2", {"Displacement = 0; 0"}) +
                            subsection("Boundary 3", {"Rigid = true", "Pressure = 1e-3*x"});
  for (const std::string &side :
       {subsection("Boundary 0", {"Symmetry = true"}),
        subsection("Tie period", {"First = 0", "Second = 1", "Translation = 2, 0"})})
    expect_in_all_runs(solve(block + side), "/max_von_mises", {1e-3}, 1e-10);
}

TEST(Rigid, AndSlideAreRefusedInBuckling)
{
  for (const std::string key : {"Rigid", "Slide"})
    EXPECT_THAT(input_error(rod + clamped + subsection("Boundary 1", {"Traction = -1e-3; 0"}) +
                            subsection("Boundary 2", {key + " = true"}) +
                            subsection("Buckling", {"Count = 1"})),
                AllOf(HasSubstr(key), HasSubstr("Buckling")));
}

TEST(Slide, HoldsAShallowKinkBetweenPlanes)
{
  const Files keel{{"body.geo", R"(
    Point(1) = {-1, 0.05, 0, 0.2}; Point(2) = {0, 0, 0, 0.2}; Point(3) = {1, 0.05, 0, 0.2}; Point(4) = {0, 1, 0, 0.2};
    For i In {1:4}
      Line(i) = {i, i % 4 + 1};
    EndFor
    Curve Loop(1) = {1:4}; Plane Surface(1) = {1};)"}};
  expect_in_all_runs(solve(scripted + plane_stress + solid("1", "0.3") +
                               subsection("Boundary bed", {"Names = 1, 2", "Slide = true"}) +
                               subsection("Boundary 3", {"Pressure = 1e-5"}) + probe_at("kink", "0, 0"),
                           keel),
                     "/probes/kink/displacement", {0, 0}, 1e-14);
}

TEST(Foundation, AloneHoldsABody)
{
  for (const int dim : {2, 3})
  {
    const Solved solved = solve(
        plain_block(dim) + subsection("Boundary 0", {"Foundation = " + components(dim, {"4", "1", "1"})}) +
        subsection("Boundary 1", {"Pressure = 1e-3"}) +
        probe_at("tip", components(dim, {"2", "1", "0.5"}, ", ")));
    expect_in_all_runs(solved, "/probes/tip/displacement/0", {-2.25e-3}, 1e-10);
    expect_in_all_runs(solved, "/reactions/0/0", {1e-3}, 1e-10);
  }
}

TEST(BearingForce, PressesWithACosine)
{
  const Solved solved = solve(scripted + plane_stress + solid("1", "0.3") +
                                  boundary_where("rim", "x^2 + y^2 > 3.96", {"Displacement = 0; 0"}) +
                                  boundary_where("bore", "x^2 + y^2 < 1.02", {"Bearing force = 0; 1e-3"}) +
                                  probe_at("front", "0, 1") + probe_at("back", "0, -1"),
                              ring_sector(2, 360));
  expect_in_all_runs(solved, "/reactions/rim", {0, -1e-3}, 1e-8);
  expect_in_all_runs(solved, "/probes/front/stress/1/1", {-2e-3 / pi}, 2e-6);
  expect_in_all_runs(solved, "/probes/back/stress/1/1", {0}, 2e-6);
}

TEST(InertiaRelief, BalancesAPushedBar)
{
  // The stress falls linearly to the free end.
  for (const int dim : {2, 3})
  {
    const Solved solved = solve(plain_block(dim) + subsection("Boundary 0", {"Pressure = 1e-3"}) +
                                    probe_at("p", components(dim, {"0.5", "0.3", "0.3"}, ", ")),
                                {}, {"Physics/Inertia relief=true", "Material solid/Density=7"});
    expect_in_all_runs(solved, "/probes/p/stress/0/0", {-0.75e-3}, 1e-10);
    expect_in_all_runs(solved, "/loads/Inertia relief/force/0", {-1e-3}, 1e-10);
  }
}

TEST(Linearize, SplitsTheStressAcrossAWall)
{
  const Solved solved = solve(rectangle + plane_stress + solid("1e3", "0") + tight_solver + clamped +
                              subsection("Boundary 1", {"Traction = 2 + 6*(y - 0.5); 0"}) +
                              subsection("Line wall", {"From = 1.1, 0", "To = 1.1, 1", "Linearize = true"}));
  expect_in_all_runs(solved, "/lines/wall/membrane", {2});
  expect_in_all_runs(solved, "/lines/wall/membrane_plus_bending", {5});
}
} // namespace
} // namespace dmlpg::test
