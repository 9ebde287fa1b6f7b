#include "physics/problems.h"

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;

const std::string sheet = plane_stress + solid("10", "0.25");

TEST(Loads, TractionPressureAndForceAreThreeWaysToPull)
{
  const std::string bar = rectangle + subsection("Physics", {"Plane = stress", "Thickness = 0.2"}) +
                          solid("10", "0.25") + subsection("Boundary 0", {"Displacement = 0; free"}) +
                          subsection("Boundary 2", {"Displacement = free; 0"}) +
                          subsection("Probe p", {"Point = 2, 1"}) + exact_methods;
  for (const std::string &load :
       {subsection("Boundary 1", {"Traction = 5; 0"}), subsection("Boundary 1", {"Pressure = -5"}),
        subsection("Boundary 1", {"Force = 1; 0"}),
        subsection("Boundary end", {"Condition = nx > 0.9", "Traction = 5*nx; 5*ny"}),
        subsection("Boundary 1", {"Traction = 1 + y; 0", "Pressure = y"}) +
            subsection("Boundary again", {"Condition = x > 2 - 1e-9", "Force = 0.8; 0"})})
  {
    SCOPED_TRACE(load);
    const Solved solved = solve(bar + load);
    expect_in_all_runs(solved, "/probes/p/displacement", {1, -0.125});
    expect_in_all_runs(solved, "/reactions/0", {-1, 0});
    expect_in_all_runs(solved, "/reactions/2", {0, 0});
  }
}

TEST(Loads, PressureOnACurvedRimIsHydrostatic)
{
  const Solved solved =
      solve("set Dimension = 2\n" +
            subsection("Geometry", {"Grid generator = quarter_hyper_shell",
                                    "Grid arguments = 0, 0 : 1 : 2 : 2 : true", "Refinements = 3"}) +
            sheet + subsection("Boundary cuts", {"Names = 2, 3", "Symmetry = true"}) +
            subsection("Boundary rims", {"Names = 0, 1", "Pressure = 3"}) +
            subsection("Probe p", {"Point = 1, 1"}));
  expect_in_all_runs(solved, "/probes/p/stress", {-3, 0, 0, -3}, 1e-5);
  expect_in_all_runs(solved, "/reactions/cuts", {3, 3}, 1e-5);
}

TEST(Loads, ABeamOnTwoPointsSharesAPointForceByTheLeverRule)
{
  const Solved solved =
      solve(scripted + subsection("Physics", {"Plane = stress", "Thickness = 3"}) + solid("10", "0.25") +
                subsection("Boundary origin", {"Displacement = 0; 0"}) +
                subsection("Boundary end", {"Displacement = free; 0"}) +
                subsection("Boundary crown", {"Force = 2; -6"}),
            two_layers);
  expect_in_all_runs(solved, "/reactions/origin", {-2, 2});
  expect_in_all_runs(solved, "/reactions/end", {0, 4});
  expect_in_all_runs(solved, "/equilibrium_defect", {0});
}

TEST(Loads, AForceOnAnInnerCurveStretchesOnlyThePartBehindIt)
{
  const Solved solved = solve(
      scripted + plane_stress + solid("10", "0") + subsection("Boundary left", {"Displacement = 0; 0"}) +
          subsection("Boundary seam", {"Force = 5; 0"}) + subsection("Probe p", {"Point = 2, 1"}) +
          subsection("Method fem", {"Type = fem"}),
      two_layers);
  expect_in_all_runs(solved, "/probes/p/displacement", {0.5, 0});
}

TEST(Loads, AnEdgeForceOnAHingedBlockBalancesThePropsMoment)
{
  // About the hinge: 2 × (-6) - 1 × 4 + 2 R = 0.
  const Solved solved =
      solve(scripted + solid("10", "0.25") + subsection("Boundary hinge", {"Displacement = 0; 0; 0"}) +
                subsection("Boundary end", {"Displacement = free; 0; free"}) +
                subsection("Boundary lip", {"Force = 4; -6; 0"}),
            brick_with_edges);
  expect_in_all_runs(solved, "/reactions/end", {0, 8, 0}, 1e-6);
  expect_in_all_runs(solved, "/reactions/hinge", {-4, -2, 0}, 1e-6);
}

TEST(Loads, TwoPointsOfAFaceShareItsForceOnlyOnce)
{
  const Solved solved =
      solve(scripted + sheet + subsection("Boundary left", {"Displacement = 0; 0"}) +
                subsection("Boundary pull", {"Names = right, tip, end, right", "Force = 5; 1"}) +
                subsection("Boundary pair", {"Names = tip, crown", "Force = 0; 2"}),
            two_layers);
  expect_in_all_runs(solved, "/reactions/left", {-5, -3});
}

TEST(Loads, ALoadOnASupportGoesIntoItsReactionWithAWarning)
{
  const Solved solved =
      solve(rectangle + sheet + subsection("Boundary 0", {"Displacement = 0; 0", "Force = 3; 4"}));
  expect_in_all_runs(solved, "/reactions/0", {-3, -4});
  expect_in_all_runs(solved, "/max_displacement", {0});
  EXPECT_THAT(solved.log, HasSubstr("changes only the reaction"));
}

TEST(Supports, ADisplacementAlongTheNormalStretchesARingEvenly)
{
  const Solved solved = solve(
      "set Dimension = 2\n" +
      subsection("Geometry", {"Grid generator = hyper_shell", "Grid arguments = 0, 0 : 1 : 2 : 8 : true",
                              "Refinements = 3"}) +
      sheet + subsection("Boundary 0", {"Displacement = -0.3*nx; -0.3*ny"}) +
      subsection("Boundary 1", {"Displacement = 0.6*nx; 0.6*ny"}) + subsection("Probe p", {"Point = 1, 1"}));
  expect_in_all_runs(solved, "/probes/p/stress", {4, 0, 0, 4}, 1e-4);
}

TEST(Supports, TwoThatMeetShareTheCornersForce)
{
  const Solved solved =
      solve(rectangle + plane_stress + solid("10", "0") +
            subsection("Boundary near", {"Condition = (y < 1e-9)*(x < 0.51)", "Displacement = 0; 0"}) +
            subsection("Boundary far", {"Condition = (y < 1e-9)*(x > 0.49)", "Displacement = 0; 0"}) +
            subsection("Boundary 3", {"Pressure = 4"}));
  expect_in_all_runs(solved, "/reactions/near", {0, 2});
  expect_in_all_runs(solved, "/reactions/far", {0, 6});
}

TEST(Supports, ValuesThatDifferByRoundOffAgree)
{
  const Solved solved = solve(rectangle + sheet + subsection("Boundary 3", {"Displacement = 0; sin(pi*x)"}) +
                              subsection("Boundary sides", {"Names = 0, 1, 2", "Displacement = 0; 0"}) +
                              subsection("Probe p", {"Point = 0.5, 1"}));
  expect_in_all_runs(solved, "/probes/p/displacement", {0, 1}, 1e-4);
}

TEST(Symmetry, AWedgeSlidesAlongItsSlantedSide)
{
  const Files wedge{{"body.geo", R"(
    Point(1) = {0, 0, 0, 0.4}; Point(2) = {4, 0, 0, 0.4}; Point(3) = {4, 3, 0, 0.4};
    Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1};
    Curve Loop(1) = {1, 2, 3}; Plane Surface(1) = {1}; Physical Surface("body") = {1};
    Physical Curve("base") = {1}; Physical Curve("back") = {2}; Physical Curve("slope") = {3};
  )"}};
  const Solved solved = solve(scripted + sheet + subsection("Boundary base", {"Symmetry = true"}) +
                                  subsection("Boundary slope", {"Symmetry = true"}) +
                                  subsection("Boundary back", {"Pressure = 2"}) +
                                  subsection("Probe p", {"Point = 4, 3"}) + exact_methods,
                              wedge);
  expect_in_all_runs(solved, "/probes/p/displacement", {-0.6, -0.45});
  expect_in_all_runs(solved, "/reactions/slope", {6, -8});
  expect_in_all_runs(solved, "/reactions/base", {0, 8});
}

TEST(Symmetry, ATurnedCubeIsCompressedAsAStraightOneIs)
{
  // A quarter turn about (1, 2, 2) / 3 takes the x axis to (1, 8, -4) / 9, and (1, 1, 1) to (5, 13, 7) / 9.
  const Files cube{{"body.geo", R"(
    SetFactory("OpenCASCADE");
    Box(1) = {0, 0, 0, 1, 1, 1};
    Rotate {{1, 2, 2}, {0, 0, 0}, Pi/2} { Volume{1}; }
    MeshSize{PointsOf{Volume{1};}} = 0.3;
  )"}};
  const std::string along =
      "set Definitions = a = (x + 8*y - 4*z)/9; b = (-4*x + 4*y + 7*z)/9; c = (8*x + y + 4*z)/9\n";
  const Solved solved =
      solve(along + scripted + solid("10", "0") +
                subsection("Boundary base", {"Condition = a < 1e-9", "Symmetry = true"}) +
                subsection("Boundary sides", {"Condition = min(b, c) < 1e-9", "Symmetry = true"}) +
                subsection("Boundary lid", {"Condition = a > 1 - 1e-9", "Pressure = 9"}) +
                subsection("Probe p", {"Point = 5/9, 13/9, 7/9"}),
            cube);
  expect_in_all_runs(solved, "/probes/p/displacement", {-0.1, -0.8, 0.4});
  expect_in_all_runs(solved, "/reactions/base", {1, 8, -4}, 1e-6);
  expect_in_all_runs(solved, "/reactions/sides", {0, 0, 0}, 1e-6);
}

void expect_refusal(const std::string &text, const std::vector<std::string> &phrases, const Files &files = {})
{
  SCOPED_TRACE(text);
  const std::string message = input_error(text, files);
  EXPECT_THAT(message, HasSubstr("input.prm"));
  for (const std::string &phrase : phrases)
    EXPECT_THAT(message, HasSubstr(phrase));
}

TEST(FreeMotion, IsRefusedByName)
{
  expect_refusal(rectangle + sheet,
                 {"translation along x, translation along y, rotation about", "Add a boundary"});
  expect_refusal(rectangle + sheet + subsection("Boundary 0", {"Symmetry = true"}),
                 {": translation along y."});
  expect_refusal(scripted + sheet + subsection("Boundary tip", {"Displacement = 0; 0"}),
                 {": rotation about (2, 1)."}, two_layers);
  expect_refusal(rectangle + sheet + subsection("Boundary 0", {"Displacement = free; 0"}) +
                     subsection("Boundary 3", {"Displacement = 0; free"}),
                 {": rotation about (0, 1)."});
  expect_refusal(scripted + solid("1", "0") + subsection("Boundary lip", {"Displacement = 0; 0; 0"}),
                 {": rotation about the axis along z through (2, 1, "}, brick_with_edges);
  expect_refusal(rectangle + heat_model + subsection("Material m", {"Conductivity = 1"}) +
                     subsection("Boundary 0", {"Film coefficient = 0", "Ambient temperature = 1"}),
                 {"nothing fixes the level of the temperature", "positive \"Film coefficient\""});
}

/** Unit squares with these lower left corners. */
Files squares_at(const std::vector<std::string> &corners)
{
  std::string script = "SetFactory(\"OpenCASCADE\");\n";
  for (std::size_t i = 0; i < corners.size(); ++i)
    script += fmt::format("Rectangle({}) = {{{}, 0, 1, 1}};\n", i + 1, corners[i]);
  return {{"body.geo", script + "Coherence;\nMeshSize{PointsOf{Surface{:};}} = 0.2;\n"}};
}

TEST(FreeMotion, IsSoughtInEachPart)
{
  const std::string first_clamped =
      scripted + sheet + subsection("Boundary wall", {"Condition = x < 1e-9", "Displacement = 0; 0"});
  const std::string rollers = subsection("Boundary rollers", {"Condition = x > 3 - 1e-9", "Symmetry = true"});
  expect_refusal(first_clamped + rollers,
                 {"the part around (2.5, 0.5)", ": translation along y.", "shares no node"},
                 squares_at({"0, 0", "2, 0"}));
  expect_refusal(first_clamped, {"the part around (1.5, 1.5)", ": rotation about (1, 1).", "shares no face"},
                 squares_at({"0, 0", "1, 1"}));
  expect_refusal(scripted + heat_model + subsection("Material m", {"Conductivity = 1"}) +
                     subsection("Boundary wall", {"Condition = x < 1e-9", "Temperature = 0"}),
                 {"temperature in the part around (2.5, 0.5)"}, squares_at({"0, 0", "2, 0"}));
}

TEST(FreeMotion, PartsThatAreEachHeldAreSolved)
{
  const Solved solved =
      solve(scripted + plane_stress + solid("10", "0") +
                subsection("Boundary floor", {"Condition = y < 1e-9", "Displacement = 0; 0"}) +
                subsection("Boundary lid", {"Condition = (y > 1 - 1e-9)*(x > 1.5)", "Pressure = 5"}) +
                subsection("Probe idle", {"Point = 1, 1"}) + subsection("Probe loaded", {"Point = 2, 1"}),
            squares_at({"0, 0", "2, 0"}));
  expect_in_all_runs(solved, "/probes/idle/displacement", {0, 0});
  expect_in_all_runs(solved, "/probes/loaded/displacement", {0, -0.5});
}

TEST(Refusals, ABoundaryThatSelectsNothing)
{
  expect_refusal(rectangle + sheet + subsection("Boundary far", {"Condition = x > 3", "Displacement = 0; 0"}),
                 {"selects nothing", "from (0, 0) to (2, 1)"});
  expect_refusal(rectangle + sheet + subsection("Boundary 7", {"Displacement = 0; 0"}),
                 {"The mesh has: 0, 1, 2, 3."});
  expect_refusal(scripted + sheet + subsection("Boundary lefft", {"Displacement = 0; 0"}),
                 {"Did you mean \"left\"?"}, two_layers);
  expect_refusal(rectangle + sheet + subsection("Boundary both", {"Names = 0", "Condition = x < 1"}),
                 {"either"});
}

TEST(Refusals, ImpossibleMaterials)
{
  const std::string clamped = rectangle + subsection("Boundary 0", {"Displacement = 0; 0"});
  expect_refusal(clamped + plane_strain + solid("1", "0.51"),
                 {"input.prm:14: Poisson's ratio is 0.51", "at most 0.5"});
  expect_refusal(clamped + plane_strain + solid("1", "-1"), {"above -1"});
  expect_refusal(clamped + plane_strain + solid("0", "0.3"),
                 {"input.prm:13: Young's modulus is 0", "positive"});
  expect_refusal(clamped + plane_strain + solid("1.99 - x", "0.3"), {"Young's modulus is -0.01 at (2, "});
  expect_refusal(clamped + plane_strain + subsection("Material m", {"Young's modulus = 1"}),
                 {"no \"Poisson's ratio\""});
  expect_refusal(clamped + plane_strain, {"no material"});
  expect_refusal(clamped + solid("1", "0.3"), {"needs \"Plane\""});
  expect_refusal(clamped + subsection("Physics", {"Plane = stress", "Temperature = 1"}) + solid("1", "0"),
                 {"no \"Thermal expansion\""});
  expect_refusal(rectangle + heat_model + subsection("Material m", {"Conductivity = -1"}),
                 {"Conductivity is -1"});
}

TEST(Refusals, CellsWithNoMaterialOrTwo)
{
  const std::string first =
      scripted + heat_model + subsection("Material a", {"Regions = first", "Conductivity = 1"});
  expect_refusal(first, {"in the region second", "has no material"}, two_layers);
  expect_refusal(first + subsection("Material b", {"Conductivity = 2"}), {"two materials, \"a\" and \"b\""},
                 two_layers);
}

TEST(Refusals, ConflictingValues)
{
  const std::string clamped = rectangle + sheet + subsection("Boundary 0", {"Displacement = 0; 0"});
  expect_refusal(clamped + subsection("Boundary 3", {"Displacement = free; 1e-12"}),
                 {"\"0\" and \"3\" conflict at (0, 1)", "0 and 1e-12 for the displacement along y"});
  expect_refusal(rectangle + sheet + subsection("Boundary 0", {"Symmetry = true"}) +
                     subsection("Boundary 2", {"Displacement = 1; 0"}),
                 {"conflict at (0, 0)"});
  expect_refusal(rectangle + heat_model + subsection("Material m", {"Conductivity = 1"}) +
                     subsection("Boundary 1", {"Temperature = 5"}) +
                     subsection("Boundary 2", {"Temperature = x"}),
                 {"conflict at (2, 0)", "5 and 2 for the temperature"});
}

TEST(Refusals, LoadsThatDoNotFitTheirSet)
{
  const std::string clamped = scripted + sheet + subsection("Boundary left", {"Displacement = 0; 0"});
  expect_refusal(clamped + subsection("Boundary tip", {"Traction = 1; 0"}), {"points, which have no area"},
                 two_layers);
  expect_refusal(clamped + subsection("Boundary seam", {"Pressure = 1"}), {"needs the outward normal"},
                 two_layers);
  expect_refusal(clamped + subsection("Boundary mixed", {"Names = right, crown", "Force = 1; 0"}), {"mixes"},
                 two_layers);
  expect_refusal(clamped + subsection("Boundary right", {"Traction = exact"}), {"no exact solution"},
                 two_layers);
  expect_refusal(scripted + solid("1", "0") + subsection("Boundary lip", {"Traction = 1; 0; 0"}),
                 {"edges, which have no area"}, brick_with_edges);
  expect_refusal("set Dimension = 2\n" + sheet +
                     subsection("Geometry", {"Grid generator = hyper_shell",
                                             "Grid arguments = 0, 0 : 1 : 2 : 16 : true"}) +
                     subsection("Boundary 1", {"Symmetry = true"}),
                 {"needs plane faces"});
}

TEST(Refusals, KeysThatTheModelDoesNotRead)
{
  const std::string wall = rectangle + heat_model + subsection("Material m", {"Conductivity = 1"});
  expect_refusal(rectangle + sheet + subsection("Boundary 0", {"Heat flux = 1"}), {"set Model = heat"});
  expect_refusal(wall + subsection("Boundary 0", {"Pressure = 1"}), {"set Model = elasticity"});
  expect_refusal(wall + subsection("Boundary 0", {"Film coefficient = 1"}), {"needs both"});
  expect_refusal(wall + subsection("Boundary 0", {"Film coefficient = -1", "Ambient temperature = 0"}),
                 {"must not be negative"});
  expect_refusal(brick + sheet, {"\"Plane\" means nothing"});
  expect_refusal(brick + subsection("Physics", {"Thickness = 2"}), {"\"Thickness\" means nothing in 3D"});
}
} // namespace
} // namespace dmlpg::test
