// `Tolerance = auto` against a solve to the last digits.

#include "support/box_mesh.h"
#include "support/solve.h"

#include <gmock/gmock.h>

#include <cmath>

namespace dmlpg::test
{
namespace
{
Overrides with_full_solve(Overrides overrides)
{
  overrides.emplace_back("Solver/Tolerance=1e-11");
  return overrides;
}

/** A block of irregular tetrahedra that is held at x = 0, with both methods. */
Solved solve_block(const BoxMesh &mesh, Overrides overrides)
{
  overrides.insert(overrides.begin(), {"Geometry/File=block.msh", "Material m/Young's modulus=3",
                                       "Material m/Poisson's ratio=0.3", "Boundary x0/Displacement=0; 0; 0"});
  return solve("", {{"block.msh", mesh.text()}}, overrides);
}

TEST(EarlyStop, TakesFewerStepsToTheSameErrors)
{
  for (const auto &[name, factor] : {std::pair{"hollow_sphere", "2.5"}, {"plate_with_hole", "2"}})
  {
    const Overrides overrides{std::string("Geometry/Size factor=") + factor,
                              "Study/Levels=1",
                              "Solver/Type=iterative",
                              "Method fem/Type=fem",
                              "Method dmlpg/Type=dmlpg",
                              "Method hats/Test degree=1",
                              "Method cubes/Subdomain=cube"};
    const Solved early = solve_example(name, overrides),
                 full = solve_example(name, with_full_solve(overrides));
    for (const char *method : {"fem", "dmlpg", "hats", "cubes"})
    {
      EXPECT_LT(early.run(method).at("iterations"), full.run(method).at("iterations"))
          << name << ' ' << method;
      const nlohmann::json errors = full.run(method).at("errors");
      for (const auto &[norm, error] : errors.items())
        EXPECT_NEAR(early.run(method).at("errors").at(norm), error, 0.02 * error.get<double>())
            << name << ' ' << method << ' ' << norm;
    }
  }
}

TEST(EarlyStop, ReactionsBalanceTheLoadAndItsMoment)
{
  BoxMesh mesh{3, true, {8, 3, 3}};
  mesh.map = [](const Position &x) { return Position{6 * x[0], x[1], x[2]}; };
  for (const std::string solver : {"iterative", "direct"})
  {
    const Solved solved = solve_block(mesh, {"Boundary x1/Force=1; 2; 0", "Solver/Type=" + solver});
    for (const char *method : {"fem", "dmlpg"})
    {
      const nlohmann::json run = solved.run(method);
      EXPECT_THAT(run.at("reactions").at("x0").get<std::vector<double>>(),
                  testing::Pointwise(testing::DoubleNear(1e-7), {-1., -2., 0.}));
      EXPECT_NEAR(run.at("reaction_moments").at("x0").at(2), -12, 1e-6);
    }
  }
}

TEST(EarlyStop, GoesOnWhereTheMethodIsExact)
{
  // With Poisson's ratio zero, these loads bend the block into a quadratic.
  const Solved solved = solve_block(
      {3, true, {4, 4, 4}}, {"Material m/Poisson's ratio=0", "Solver/Type=iterative",
                             "Exact solution/Displacement=2*x*y; -x^2; 0", "Boundary x1/Traction=6*y; 0; 0"});
  for (const char *method : {"fem", "dmlpg"})
    EXPECT_LT(solved.run(method).at("errors").at("stress"), 1e-8) << method;
}

TEST(EarlyStop, TheLevelOfATemperatureIsNoLoad)
{
  // A unit flux through a wall of conductivity 1, into a film at a million degrees.
  const Solved solved =
      solve("", {{"wall.msh", BoxMesh{2, true, {36, 36}}.text()}},
            {"Geometry/File=wall.msh", "Physics/Model=heat", "Material m/Conductivity=1",
             "Solver/Type=iterative", "Boundary x0/Film coefficient=1", "Boundary x0/Ambient temperature=1e6",
             "Boundary x1/Heat flux=1", "Method fem/Type=fem", "Method dmlpg/Type=dmlpg",
             "Method hats/Test degree=1", "Method cubes/Subdomain=cube"});
  for (const char *method : {"fem", "dmlpg", "hats", "cubes"})
    EXPECT_NEAR(solved.run(method).at("max_flux_magnitude"), 1, 1e-2) << method;
}

TEST(EarlyStop, AStiffFilmDoesNotDrownTheResidualOfCubes)
{
  // The ambient is odd about y = 1/2, and so is the temperature.
  const Solved solved =
      solve("set Dimension = 2\n", {},
            {"Geometry/Grid generator=subdivided_hyper_rectangle",
             "Geometry/Grid arguments=40, 40 : 0, 0 : 1, 1 : true", "Physics/Model=heat",
             "Material m/Conductivity=1 + 80*x^2", "Solver/Type=iterative", "Boundary film/Names=0",
             "Boundary film/Film coefficient=1e7", "Boundary film/Ambient temperature=1000*y",
             "Probe p/Point=0.5, 0.5", "Method cubes/Subdomain=cube"});
  EXPECT_NEAR(solved.run("cubes").at("probes").at("p").at("temperature"), 500, 0.5);
}

TEST(EarlyStop, AnArmWithLittleOfTheEnergyIsSolvedToo)
{
  const Files files{{"arm.geo", R"(SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 0.5;
    Rectangle(1) = {0, 0, 0, 4, 4}; Rectangle(2) = {4, 1.9, 0, 8, 0.2}; Coherence;
    Physical Surface("block") = {1}; Physical Surface("arm") = {2};)"}};
  for (const auto &[modulus, force] : {std::pair{"2", "1e-7"}, {"2e5", "1e-2"}})
  {
    const Overrides overrides{"Geometry/File=arm.geo",
                              "Material block/Regions=block",
                              "Material arm/Regions=arm",
                              "Physics/Plane=stress",
                              "Solver/Type=iterative",
                              "Material block/Young's modulus=2e5",
                              "Material block/Poisson's ratio=0.3",
                              std::string("Material arm/Young's modulus=") + modulus,
                              "Material arm/Poisson's ratio=0.3",
                              "Boundary wall/Condition=x < 1e-9",
                              "Boundary wall/Displacement=0; 0",
                              "Boundary top/Condition=y > 4 - 1e-9",
                              "Boundary top/Pressure=100",
                              "Boundary tip/Condition=x > 12 - 1e-9",
                              std::string("Boundary tip/Force=0; ") + force,
                              "Probe tip/Point=12, 2"};
    const Solved early = solve("", files, overrides), full = solve("", files, with_full_solve(overrides));
    const nlohmann::json::json_pointer tip("/probes/tip/displacement/1");
    for (const char *method : {"fem", "dmlpg"})
      EXPECT_NEAR(early.run(method).at(tip).get<double>() / full.run(method).at(tip).get<double>(), 1, 2e-3)
          << modulus << ' ' << method;
  }
}

TEST(EarlyStop, AThinArchKeepsItsDeflectionAndPeak)
{
  for (const std::string solver : {"auto", "iterative"})
  {
    const Solved early = solve_example("thin_arch", {"Solver/Type=" + solver});
    const Solved full = solve_example("thin_arch", with_full_solve({}));
    for (const char *method : {"fem", "dmlpg"})
      for (const char *result : {"max_displacement", "max_von_mises"})
        EXPECT_NEAR(early.run(method).at(result).get<double>() / full.run(method).at(result).get<double>(), 1,
                    1e-3)
            << solver << ' ' << method << ' ' << result;
  }
}

TEST(EarlyStop, ALevelStartsFromTheOneBefore)
{
  const Overrides common{"Solver/Type=iterative", "Solver/Tolerance=1e-8", "Method fem/Type=fem",
                         "Method dmlpg/Type=dmlpg"};
  const auto solve_plate = [&](const char *factor, const char *levels)
  {
    Overrides overrides = common;
    overrides.insert(overrides.end(),
                     {std::string("Geometry/Size factor=") + factor, std::string("Study/Levels=") + levels});
    return solve_example("plate_with_hole", overrides);
  };
  const Solved second = solve_plate("2", "2"), alone = solve_plate("1", "1");
  for (const char *method : {"fem", "dmlpg"})
  {
    ASSERT_EQ(second.run(method).at("unknowns"), alone.run(method).at("unknowns"));
    EXPECT_LT(second.run(method).at("iterations"), alone.run(method).at("iterations")) << method;
  }
}

TEST(EarlyStop, FlatCellsSoonGetAFactorization)
{
  BoxMesh mesh{3, true, {6, 6, 6}};
  mesh.map = [](const Position &x) { return Position{x[0], x[1], 0.04 * x[2]}; };
  const auto count_steps = [&](const std::string &solver) -> unsigned int
  {
    return solve_block(mesh, {"Boundary x1/Force=0; 0; 1", "Method fem/Type=fem", "Solver/Type=" + solver})
        .run("fem")
        .at("iterations");
  };
  EXPECT_LT(4 * count_steps("auto"), count_steps("iterative"));
}
} // namespace
} // namespace dmlpg::test
