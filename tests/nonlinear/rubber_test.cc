#include "nonlinear/bodies.h"

namespace dmlpg::test
{
namespace
{
/** The order between two meshes of a script, by their mean spacing. */
double stress_order(const std::string &text, const double ratio)
{
  const Solved solved = solve(text + subsection("Method dmlpg", {}) +
                              subsection("Study", {"Levels = 2", fmt::format("Ratio = {}", ratio)}));
  const double order = number(solved.run("dmlpg"), "/orders/stress");
  testing::Test::RecordProperty(fmt::format("order_{}", solved.run("dmlpg").at("unknowns").get<int>()),
                                std::to_string(order));
  return order;
}

const std::string exact_outside =
    subsection("Boundary outside",
               {"Condition = x*nx + y*ny + z*nz > 0.5 || x*nx + y*ny + z*nz < -0.5", "Traction = exact"});

TEST(MixedForm, HasOrderFourInAPlaneAboutAnAxisAndInSpace)
{
  // The radial flow of a source, with a pressure that a body force balances.
  const auto source = [](const std::string &radius, const std::string &displacement)
  {
    return "set Definitions = R = " + radius + "\n" + solid("3", "0.5") +
           subsection("Exact solution", {"Displacement = " + displacement, "Pressure = cos(x)*cos(y)"});
  };
  const std::string force = "Body force = -sin(x)*cos(y); -cos(x)*sin(y)",
                    in_plane = subsection("Boundary outside", {"Names = inner, outer", "Traction = exact"});
  EXPECT_GT(stress_order(source("hypot(x, y)", "x/R^2; y/R^2") + quarter_pipe(1) + in_plane +
                             subsection("Physics", {"Plane = strain", force}),
                         2),
            3.5);
  EXPECT_GT(stress_order(source("hypot(x, y)", "x/R^3; y/R^3") + quarter_pipe(1) + in_plane +
                             subsection("Physics", {"Plane = axisymmetric", force}),
                         2),
            3.5);
  EXPECT_GT(stress_order(source("sqrt(x^2 + y^2 + z^2)", "x/R^3; y/R^3; z/R^3") + hollow_ball(2.2) +
                             exact_outside + subsection("Physics", {force + "; 0"}),
                         1.7),
            3.5);
}

TEST(MixedForm, IsTheDefaultNearOneHalfAndOtherMethodsWarn)
{
  const Solved solved = solve_example("nonlinear/rubber_plate",
                                      {"Physics/Formulation=", "Method fem/Type=fem",
                                       "Method dmlpg/Type=dmlpg", "Method symmetric/Weak form=dmlpg6"});
  for (const char *method : {"fem", "dmlpg"})
  {
    const double error = number(solved.run(method), "/errors/stress");
    EXPECT_LT(error, method == std::string("fem") ? 4e-3 : 1.5e-4);
    EXPECT_THAT(number(solved.run(method), "/estimated_stress_error") / error,
                testing::AllOf(testing::Gt(0.5), testing::Lt(2)));
    EXPECT_TRUE(solved.run(method).at("warnings").empty());
  }
  EXPECT_THAT(solved.run("symmetric").at("warnings").dump(), HasSubstr("locking"));
}

TEST(MixedForm, LetsThePressureJumpBetweenMaterialsAndAddsLoadCases)
{
  // Two layers side by side under one stretch, in plane strain: σ_yy = E ε / (1 - ν²).
  const Solved solved = solve(
      scripted + plane_strain +
          subsection("Material soft", {"Regions = first", "Young's modulus = 3", "Poisson's ratio = 0.5"}) +
          subsection("Material hard", {"Regions = second", "Young's moduli = 900; 900; 900",
                                       "Poisson's ratios = 0.25; 0.25; 0.25", "Shear moduli = 360"}) +
          subsection("Boundary cuts", {"Names = left, bottom", "Symmetry = true"}) +
          subsection("Boundary top", {"Displacement = free; 0.001", "Cases = pull"}) +
          subsection("Combination twice", {"Factors = pull: 2"}) +
          subsection("Probe soft", {"Point = 0.99, 0.5"}) + subsection("Probe hard", {"Point = 1.01, 0.5"}),
      two_layers);
  expect_in_all_runs(solved, "/probes/soft/stress", {0, 0, 0, 0.004});
  expect_in_all_runs(solved, "/cases/twice/probes/hard/stress", {0, 0, 0, 1.92});
}

TEST(MixedForm, TakesAboutAsManyIterationsOnAFinerMesh)
{
  const Solved solved =
      solve(hollow_ball(4) + solid("3", "0.5") + subsection("Boundary inner", {"Pressure = 0.007"}) +
            subsection("Probe P", {"Point = 2, 0, 0"}) + subsection("Solver", {"Type = iterative"}) +
            subsection("Study", {"Levels = 2"}));
  for (const char *method : {"fem", "dmlpg"})
  {
    EXPECT_NEAR(number(solved.run(method), "/probes/P/displacement/0"), 5e-4, 1e-6);
    EXPECT_LT(number(solved.run(method), "/iterations"), 1.3 * number(solved.run(method, 0), "/iterations"));
  }
}

TEST(FiniteStrain, HasOrderFourUnderAPressureThatFollows)
{
  const std::string pipe = "set Definitions = R = hypot(x, y); s = sqrt(1 + 0.69/R^2); b = sqrt(1 + 0.69/4); "
                           "radial = -log(s/b) - (1/b^2 - 1/s^2)/2\n" +
                           quarter_pipe(1) + finite_strain("strain") + neo_hooke +
                           subsection("Boundary inner", {"Pressure = -radial"}) +
                           subsection("Exact solution", {"Displacement = (s - 1)*x; (s - 1)*y",
                                                         "Pressure = -radial - (s^2 + 1 - 2/s^2)/3"});
  EXPECT_GT(stress_order(pipe, 2), 3.5);
  const Solved ball =
      solve_example("nonlinear/rubber_ball", {"Geometry/Size factor=2.2", "Study/Levels=2", "Study/Ratio=1.7",
                                              "Physics/Increments=1", "Method dmlpg/Type=dmlpg"});
  EXPECT_GT(number(ball.run("dmlpg"), "/orders/stress"), 3.5);
  RecordProperty("order_of_ball", std::to_string(number(ball.run("dmlpg"), "/orders/stress")));
}

TEST(FiniteStrain, StretchesAPipeAsItsRadialEquationDoes)
{
  const Solved solved = solve_example("nonlinear/stretched_pipe");
  expect_in_all_runs(solved, "/probes/outside/displacement/0", {0.3186017}, 3e-5);
  expect_in_all_runs(solved, "/probes/outside/stress/1/1", {0.504382}, 1e-3);
}

TEST(FiniteStrain, GivesCauchysStressOfAStretchedBar)
{
  // Mooney and Rivlin: σ = 2 (λ² - 1/λ) (C1 + C2/λ), with λ = 3.
  const std::string rubber =
      subsection("Material m", {"Strain energy = 0.4*(I1 - 3) + 0.3*(I2 - 3)", "Poisson's ratio = 0.5"});
  for (const std::string plane : {"", "stress"})
  {
    const Solved solved = solve(free_block(plane.empty() ? 3 : 2) + finite_strain(plane) + rubber +
                                subsection("Boundary 1", {plane.empty() ? "Displacement = 2; free; free"
                                                                        : "Displacement = 2; free"}));
    expect_in_all_runs(solved, "/probes/P/stress/0/0", {26. / 3}, 1e-6);
    expect_in_all_runs(solved, "/probes/P/displacement/1", {1 / std::sqrt(3.) - 1}, 1e-7);
    expect_in_all_runs(solved, "/reactions/1/0", {26. / 9}, 1e-6);
  }
}

TEST(FiniteStrain, APressureOnASheetTakesItsThinnedEdge)
{
  const Solved solved = solve(free_block(2) + finite_strain("stress") + neo_hooke +
                              subsection("Boundary 1", {"Pressure = -3.5"}));
  expect_in_all_runs(solved, "/probes/P/displacement/0", {1}, 1e-6);
  expect_in_all_runs(solved, "/loads/1/force", {1.75, 0}, 1e-6);
}

TEST(FiniteStrain, ANearlyIncompressibleEnergyDoesNotLock)
{
  for (const char *bulk : {"1e4", "1e9"})
    expect_in_all_runs(
        solve_example(
            "nonlinear/rubber_ball",
            {"Geometry/Size factor=4", "Material rubber/Poisson's ratio=", "Exact solution/Displacement=",
             "Exact solution/Pressure=", "Physics/Increments=2",
             fmt::format("Material rubber/Strain energy=(I1*J^(-2/3) - 3)/2 + {}/2*log(J)^2", bulk)}),
        "/probes/bore/displacement/0", {0.3}, 0.006);
}

const std::string slender_strip = box_of_cells("40, 2", "10, 0.1") + finite_strain("stress") +
                                  solid("1.2e7", "0") + clamped +
                                  subsection("Probe tip", {"Point = 10, 0.05"});

TEST(FiniteStrain, BendsACantileverAsTheElastica)
{
  const Solved solved = solve(slender_strip + subsection("Boundary 1", {"Force = 0; 100"}));
  expect_in_all_runs(solved, "/probes/tip/displacement", {-5.55, 8.1061}, 5e-3);
  expect_in_all_runs(solved, "/reaction_moments/0", {-445}, 0.5);
  EXPECT_THAT(solved.log, Not(HasSubstr("warning")));
}

TEST(FiniteStrain, ATurnAndAFreeExpansionLeaveNoStress)
{
  const std::string turned =
      box_of_cells("4, 4", "1, 1") +
      subsection("Boundary 0", {"Displacement = -1.1*y*sin(0.5); 1.1*y*cos(0.5) - y"}) +
      subsection("Probe P", {"Point = 1, 0"});
  const Solved solved = solve(turned + finite_strain("stress") + neo_hooke, {},
                              {"Physics/Temperature=100", "Material rubber/Thermal expansion=1e-3"});
  expect_in_all_runs(solved, "/probes/P/displacement", {1.1 * std::cos(0.5) - 1, 1.1 * std::sin(0.5)}, 1e-7);
  expect_in_all_runs(solved, "/max_von_mises", {0}, 1e-6);
}

TEST(FiniteStrain, ReachesATolerance)
{
  const Solved solved =
      solve_example("nonlinear/stretched_pipe",
                    {"Geometry/Size factor=4", "Probe outside/Tolerance=1e-3", "Method dmlpg/Type=dmlpg"});
  EXPECT_TRUE(solved.run("dmlpg").at("converged").get<bool>());
  EXPECT_NEAR(number(solved.run("dmlpg"), "/probes/outside/stress/1/1"), 0.504382, 5e-4);
}

TEST(HonestEnd, AStraightColumnStopsAtEulersLoad)
{
  const std::string column = slender_strip + subsection("Boundary 1", {"Force = -100; 0"});
  for (const Overrides &keys :
       {Overrides{}, {"Physics/Plane=strain", "Physics/Formulation=mixed"}, {"Physics/Increments=1"}})
  {
    const auto [solved, error] = solve_in_part(column, keys);
    EXPECT_THAT(error, HasSubstr("becomes unstable"));
    expect_in_all_runs(solved, "/load_share", {pi * pi / 40}, 1e-3);
    expect_in_all_runs(solved, "/reactions/0/0", {2.5 * pi * pi}, 0.1);
    expect_in_all_runs(solved, "/loads/1/force/0", {-2.5 * pi * pi}, 0.1);
  }

  // Without factors, the manual promises only 1%.
  const auto [solved, error] = solve_in_part(column, {"Solver/Type=iterative", "Physics/Increments=1"});
  EXPECT_THAT(error, HasSubstr("becomes unstable"));
  expect_in_all_runs(solved, "/load_share", {pi * pi / 40}, 0.01 * pi * pi / 40);
}

TEST(HonestEnd, ARingUnderAFluidBucklesAtThreeQuartersOfTheDeadLoad)
{
  const std::string ring = "set Dimension = 2\n" + subsection("Geometry", {"File = body.geo"}) +
                           finite_strain("stress") + solid("1.5e6", "0") +
                           subsection("Boundary cuts", {"Names = left, bottom", "Symmetry = true"}) +
                           subsection("Boundary outer", {"Pressure = 6"});
  const TemporaryDirectory directory;
  const auto script = directory.write("ring.geo", R"(h = 0.02; a = 0.99; b = 1.01;
    Point(1) = {0, 0, 0, h}; Point(2) = {a, 0, 0, h}; Point(3) = {b, 0, 0, h}; Point(4) = {0, b, 0, h}; Point(5) = {0, a, 0, h};
    Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2}; Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
    Physical Curve("bottom") = {1}; Physical Curve("outer") = {2}; Physical Curve("left") = {3}; Physical Surface("body") = {1};
  )");
  // 3 EI / R³, on the outer radius.
  expect_in_all_runs(solve_in_part(ring, {"Geometry/File=" + script.string()}).first, "/load_share",
                     {0.5 / 1.01}, 0.01);
}

TEST(HonestEnd, ABalloonStopsAtItsGreatestPressure)
{
  const auto pressure = [](const double a)
  {
    const double b = std::cbrt(1 + (a * a * a - 1) / 8);
    return 2 / b + 0.5 / std::pow(b, 4) - 2 / a - 0.5 / std::pow(a, 4);
  };
  double greatest = 0;
  for (int k = 0; k < 2000; ++k)
    greatest = std::max(greatest, pressure(1 + k / 1000.));

  // The second law stiffens again, so a far equilibrium exists, to which Newton's method must not jump.
  for (const char *energy : {"(I1 - 3)/2", "(I1 - 3)/2 + if(I1 > 12, (I1 - 12)^3, 0)"})
  {
    const auto [solved, error] =
        solve_in_part(quarter_pipe(2) + finite_strain("axisymmetric") + neo_hooke +
                          subsection("Boundary inner", {"Pressure = 2"}),
                      {std::string("Material rubber/Strain energy=") + energy, "Physics/Increments=1"});
    EXPECT_THAT(error, HasSubstr("limit load"));
    expect_in_all_runs(solved, "/load_share", {greatest / 2}, 1e-3);
  }
}

TEST(HonestEnd, NamesACellThatTurnsInsideOut)
{
  const auto [solved, error] =
      solve_in_part(box_of_cells("1, 1", "1, 1") + finite_strain("strain") +
                        subsection("Material m", {"Strain energy = (I1 - 3)/2 + 1 - J + (J - 1)^2"}) +
                        subsection("Boundary all", {"Names = 0, 1, 2, 3", "Displacement = -2*x; 0"}),
                    {});
  EXPECT_THAT(error, HasSubstr("turns inside out near"));
  expect_in_all_runs(solved, "/load_share", {0.5}, 1e-3);
}

TEST(FiniteStrain, WarnsThatAMomentIsDead)
{
  EXPECT_THAT(solve(slender_strip + subsection("Boundary 1", {"Moment = 10"})).log,
              HasSubstr("falls as the face turns"));
}

TEST(HonestEnd, ALinearRunWarnsOfLargeRotations)
{
  const std::string bent = slender_strip + subsection("Boundary 1", {"Force = 0; 10"});
  EXPECT_THAT(solve(bent, {}, {"Physics/Strain="}).log, HasSubstr("Set Physics/Strain = finite"));
  EXPECT_THAT(solve(bent, {}, {"Physics/Strain=small"}).log, Not(HasSubstr("warning")));
  EXPECT_THAT(solve(bent, {}, {"Physics/Strain=", "Boundary 1/Force=0; 1"}).log, Not(HasSubstr("warning")));
}
} // namespace
} // namespace dmlpg::test
