#include "symmetric/methods.h"

#include <numbers>

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;

TEST(SymmetricFeatures, AFilmKeepsAQuarticExact)
{
  // u = x⁴ + y⁴, and on top ∂u/∂y = 4 = film (ambient - u).
  const std::string problem =
      scripted + subsection("Physics", {"Model = heat", "Heat source = -12*(x^2 + y^2)"}) +
      subsection("Material all", {"Conductivity = 1"}) +
      subsection("Boundary right", {"Temperature = exact"}) +
      subsection("Boundary top", {"Film coefficient = 1 + x", "Ambient temperature = x^4 + 1 + 4/(1 + x)"}) +
      subsection("Exact solution", {"Temperature = x^4 + y^4"}) + dmlpg6;
  const Solved solved = solve(problem, two_layers);
  expect_in_all_runs(solved, "/errors/flux", {0}, 1e-8);
  expect_in_all_runs(solved, "/reactions/right", {32});
  expect_in_all_runs(solved, "/equilibrium_defect", {0}, 1e-9);
}

TEST(SymmetricFeatures, AKinkAtAnInterfaceKeepsAQuarticExact)
{
  const std::string problem =
      scripted + subsection("Physics", {"Model = heat", "Heat source = -6*(x - 1)*y"}) +
      subsection("Material first", {"Regions = first", "Conductivity = 1"}) +
      subsection("Material second", {"Regions = second", "Conductivity = 4"}) +
      subsection("Load first", {"Regions = first", "Heat source = -12*y^2"}) +
      subsection("Load second", {"Regions = second", "Heat source = -48*y^2"}) +
      subsection("Boundary held", {"Names = left, right, top", "Temperature = exact"}) +
      subsection("Boundary bottom", {"Heat flux = -(x - 1)^3"}) +
      subsection("Exact solution", {"Temperature = y^4 + (x - 1 + (x - 1)^3*y)*if(x < 1, 1, 0.25)"}) + dmlpg6;
  expect_in_all_runs(solve(problem, two_layers), "/errors/flux", {0}, 1e-8);
}

/** A sector of 50° of a pipe with the radii 1 and 2. */
const Files sector{{"body.geo", R"(
  h = 0.15; c = Cos(50*Pi/180); s = Sin(50*Pi/180);
  Point(1) = {0, 0, 0, h}; Point(2) = {1, 0, 0, h}; Point(3) = {2, 0, 0, h};
  Point(4) = {2*c, 2*s, 0, h}; Point(5) = {c, s, 0, h};
  Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
  Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
  Physical Surface("pipe") = {1}; Physical Curve("cuts") = {1, 3}; Physical Curve("bore") = {4};
)"}};

TEST(SymmetricFeatures, AnObliquePlaneOfSymmetryHoldsBetweenTheNodes)
{
  // Lamé's solution, under a pressure or the motion that it causes.
  const std::string problem =
      scripted + plane_stress + solid("1", "0") + subsection("Boundary cuts", {"Symmetry = true"}) +
      subsection("Exact solution", {"Displacement = x*(1 + 4/(x^2 + y^2))/3; y*(1 + 4/(x^2 + y^2))/3"}) +
      subsection("Probe p", {fmt::format("Point = {}, {}", 1.03 * std::cos(5 * std::numbers::pi / 18),
                                         1.03 * std::sin(5 * std::numbers::pi / 18))}) +
      subsection("Method fem", {"Type = fem"}) + dmlpg6;
  const Solved solved = solve(problem, sector, {"Boundary bore/Pressure=1"});
  EXPECT_LT(number_at(solved, "/errors/stress"), number_at(solved, "/errors/stress", "fem") / 10);
  EXPECT_NEAR(number_at(solved, "/probes/p/displacement/1") / number_at(solved, "/probes/p/displacement/0"),
              std::tan(5 * std::numbers::pi / 18), 1e-11);

  const Solved moved = solve(problem, sector, {"Boundary bore/Displacement=-5*nx/3; -5*ny/3"});
  EXPECT_LT(number_at(moved, "/errors/stress"), number_at(moved, "/errors/stress", "fem") / 5);
}

TEST(SymmetricFeatures, PointAndEdgeSupportsAndLoadsGiveTheReactionsOfStatics)
{
  const std::string problem = scripted + solid("1", "0.3") +
                              subsection("Boundary hinge", {"Displacement = 0; 0; 0"}) +
                              subsection("Boundary end", {"Displacement = free; 0; free"}) +
                              subsection("Boundary lip", {"Force = 2; 0; 0"}) +
                              subsection("Probe p", {"Point = 0, 0, 0.43"}) + dmlpg6;
  const Solved solved = solve(problem, brick_with_edges);
  expect_in_all_runs(solved, "/reactions/hinge", {-2, -1, 0});
  expect_in_all_runs(solved, "/reactions/end", {0, 1, 0});
  expect_in_all_runs(solved, "/probes/p/displacement", {0, 0, 0}, 1e-11);

  const std::string beam = scripted + plane_stress + solid("1", "0.3") +
                           subsection("Boundary origin", {"Displacement = 0; 0"}) +
                           subsection("Boundary end", {"Displacement = free; 0"}) +
                           subsection("Boundary crown", {"Force = 0; -2"}) + dmlpg6;
  expect_in_all_runs(solve(beam, two_layers), "/reactions/end", {0, 1});
}

TEST(SymmetricFeatures, LoadsNarrowerThanACellArriveInFull)
{
  const std::string problem =
      scripted +
      subsection("Physics",
                 {"Model = heat", "Heat source = exp(-((x - 0.7)^2 + (y - 0.4)^2)/1e-4)/(1e-4*pi)"}) +
      subsection("Material all", {"Conductivity = 1"}) + subsection("Boundary left", {"Temperature = 0"}) +
      subsection("Boundary top", {"Heat flux = if(abs(x - 1.33) < 0.01, 100, 0)"}) + dmlpg6;
  expect_in_all_runs(solve(problem, two_layers), "/reactions/left", {-3}, 1e-4);
}

TEST(SymmetricFeatures, EachLoadCaseHasItsOwnValuesBetweenTheNodes)
{
  // Both quartics are harmonic.
  const std::string first = "(x^3*(y - 1) - x*(y - 1)^3)", second = "((x - 2)^3*y - (x - 2)*y^3)";
  const auto held = [](const std::string &name, const std::string &sides, const std::string &value) {
    return subsection("Boundary " + name, {"Names = " + sides, "Temperature = " + value, "Cases = " + name});
  };
  const std::string problem = scripted + heat_model + subsection("Material all", {"Conductivity = 1"}) +
                              held("a", "left, right, bottom, top", first) +
                              held("b", "left, right, bottom, top", second) +
                              subsection("Combination both", {"Factors = a: 2; b: 0"}) +
                              subsection("Probe p", {"Point = 1.97, 0.23"}) + dmlpg6;
  const Solved solved = solve(problem, two_layers);
  const auto quartic = [](const double x, const double y) { return x * y * (x * x - y * y); };
  expect_in_all_runs(solved, "/cases/a/probes/p/temperature", {quartic(1.97, -0.77)}, 1e-8);
  expect_in_all_runs(solved, "/cases/b/probes/p/temperature", {quartic(-0.03, 0.23)}, 1e-8);
  expect_in_all_runs(solved, "/cases/both/probes/p/temperature", {2 * quartic(1.97, -0.77)}, 1e-8);
}

TEST(SymmetricFeatures, ASpinningRingIsExact)
{
  EXPECT_LT(number_at(solve_example("spinning_disc", with_dmlpg6()), "/errors/stress"), 1e-8);
}

TEST(SymmetricFeatures, AHotPipeHasItsHoopStress)
{
  expect_in_all_runs(solve_example("hot_pipe", with_dmlpg6()), "/probes/bore/stress/1/1", {-209.82}, 0.02);
}

TEST(SymmetricFeatures, ABarHasItsAxialFrequenciesFromAbove)
{
  const std::string problem =
      rectangle + plane_stress +
      subsection("Material bar", {"Young's modulus = 1", "Poisson's ratio = 0", "Density = 1"}) +
      subsection("Boundary wall", {"Names = 0", "Displacement = 0; 0"}) +
      subsection("Boundary sides", {"Names = 2, 3", "Symmetry = true"}) + subsection("Modes", {"Count = 2"}) +
      dmlpg6;
  const Solved solved = solve(problem, {}, {"Geometry/Grid arguments=12, 3 : 0, 0 : 2, 0.5 : true"});
  for (unsigned int k = 0; k < 2; ++k)
  {
    // Quadratic elements are (κh)⁴ / 1440 too high: 2e-7 and 2e-5.
    const double excess = number_at(solved, fmt::format("/frequencies/{}", k)) / ((2 * k + 1) / 8.) - 1;
    EXPECT_GT(excess, -1e-12);
    EXPECT_LT(excess, 1e-7);
  }
}

TEST(SymmetricFeatures, ACrackHasIsidasFactor)
{
  expect_in_all_runs(solve_example("centre_crack", with_dmlpg6()), "/cracks/centre/0/K/0", {1.4873}, 0.003);
}

TEST(SymmetricFeatures, AToleranceIsMetAtACorner)
{
  EXPECT_LT(number_at(solve_example("l_shape", with_dmlpg6({"Study/Tolerance=0.01"})), "/errors/stress"),
            0.01);
}

TEST(SymmetricFeatures, KeysThatDoNotFitAreRefusedByName)
{
  const std::string problem = rectangle + heat_model + subsection("Material all", {"Conductivity = 1"}) +
                              subsection("Boundary held", {"Names = 0", "Temperature = y"}) + dmlpg6;
  for (const std::string key : {"Degree=2", "Test degree=1", "Subdomain=ball", "Quadrature points=4"})
    EXPECT_THAT(input_error(problem, {}, {"Method symmetric/" + key}), HasSubstr("dmlpg6")) << key;
  EXPECT_THAT(run_program({"--list"}).out, HasSubstr("dmlpg6"));
}

nlohmann::json run_in_parallel(const std::string &example, const Overrides &overrides,
                               const unsigned int n_ranks, const unsigned int n_threads)
{
  const TemporaryDirectory directory;
  std::vector<std::string> arguments{source_directory() / "prm" / (example + ".prm"), "--output",
                                     directory.path(), "--threads", std::to_string(n_threads)};
  for (const std::string &assignment : with_dmlpg6(overrides))
    arguments.insert(arguments.end(), {"--set", assignment});
  const ProgramOutcome outcome = run_program(arguments, {}, n_ranks);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return read_results(directory.path())["runs"][0];
}

void expect_same_in_parallel(const std::string &example, Overrides overrides, const std::string &pointer)
{
  overrides.emplace_back("Solver/Tolerance=1e-12");
  const auto number = [&](const unsigned int n_ranks, const unsigned int n_threads)
  {
    return run_in_parallel(example, overrides, n_ranks, n_threads)
        .at(nlohmann::json::json_pointer(pointer))
        .get<double>();
  };
  const double serial = number(1, 1);
  EXPECT_EQ(number(1, 2), serial) << example;
  EXPECT_NEAR(number(3, 1), serial, 1e-7 * serial) << example;
}

TEST(SymmetricInParallel, AgreesOnCurvedTetrahedra)
{
  expect_same_in_parallel("hollow_sphere", {"Geometry/Size factor=3"}, "/errors/stress");
}

TEST(SymmetricInParallel, AgreesOnTwoMaterialsWithVaryingSupports)
{
  expect_same_in_parallel("inclusion", {"Geometry/Size factor=2"}, "/errors/stress");
}

TEST(SymmetricInParallel, AgreesOnFilms)
{
  expect_same_in_parallel("cooled_plate", {"Geometry/Grid arguments=24, 40 : 0, 0 : 0.6, 1 : true"},
                          "/probes/E/temperature");
}
} // namespace
} // namespace dmlpg::test
