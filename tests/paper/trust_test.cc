// Methods with one unknown for each vertex cannot bend a wall that is one cell thick, and must say so.

#include "support/box_mesh.h"
#include "support/solve.h"

#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
const std::string bent_plate = R"(
  subsection Geometry
    set File = plate.msh
  end
  subsection Material steel
    set Young's modulus = 210e3
    set Poisson's ratio = 0.3
  end
  subsection Boundary x0
    set Displacement = 0; 0; 0
  end
  subsection Boundary x1
    set Traction = 0; 0; 1
  end
  subsection Method hats
    set Degree = 2
  end
)";

Files plate_mesh(const double thickness, const unsigned int layers)
{
  BoxMesh mesh{3, true, {8, 8, layers}};
  mesh.map = [=](const Position &x) { return Position{x[0], x[1], thickness * x[2] + 0.3 * x[0] * x[0]}; };
  return {{"plate.msh", mesh.text()}};
}

TEST(Trust, AThinShellComesWithAWarningAndTheCure)
{
  const Solved solved =
      solve(bent_plate, plate_mesh(0.03, 1), {"Method cubes/Subdomain=cube", "Method balls/Subdomain=ball"});
  EXPECT_THAT(solved.run("hats").at("warnings").dump(),
              testing::AllOf(testing::HasSubstr("cannot be trusted"), testing::HasSubstr("Test degree = 2")));
  for (const char *method : {"cubes", "balls"})
    EXPECT_THAT(
        solved.run(method).at("warnings").dump(),
        testing::AllOf(testing::HasSubstr("cannot be trusted"), testing::HasSubstr("Subdomain = patch")));
}

TEST(Trust, AThickBlockGivesNone)
{
  EXPECT_THAT(solve(bent_plate, plate_mesh(0.6, 5)).run("hats").at("warnings").dump(),
              testing::Not(testing::HasSubstr("cannot be trusted")));
}

/** A body of two layers with cubes, clamped at x = 0. */
Solved solve_layers(const Overrides &overrides)
{
  Overrides all{"Geometry/File=beam.geo", "Method cubes/Subdomain=cube", "Material m/Young's modulus=1",
                "Material m/Poisson's ratio=0", "Boundary wall/Displacement=0; 0"};
  all.insert(all.end(), overrides.begin(), overrides.end());
  return solve("", {{"beam.geo", R"(SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 0.125;
    Rectangle(1) = {0, 0, 0, 10, 0.75}; Rectangle(2) = {0, 0.75, 0, 10, 0.25}; Coherence;
    Physical Surface("core") = {1}; Physical Surface("skin") = {2};
    Physical Curve("wall") = Curve In BoundingBox{-0.1, -1, -1, 0.1, 2, 1};
    Physical Curve("tip") = Curve In BoundingBox{9.9, -1, -1, 11, 2, 1};)"}},
               all);
}

void expect_right_or_warned(const nlohmann::json &run, const double found, const double expected)
{
  EXPECT_TRUE(std::abs(found / expected - 1) < 0.15 ||
              run.at("warnings").dump().find("cannot be trusted") != std::string::npos)
      << found << " for " << expected;
}

TEST(Trust, ALargeLoadDoesNotHideAWrongDeflection)
{
  // The hot skin gives the curvature 12 × 0.25 × 0.375, and the pull gives none.
  const nlohmann::json run =
      solve_layers({"Physics/Plane=stress", "Material m/Thermal expansion=1", "Load hot/Regions=skin",
                    "Load hot/Temperature=1", "Boundary tip/Force=1; 0", "Probe p/Point=10, 0.5"})
          .run("cubes");
  expect_right_or_warned(run, run.at("probes").at("p").at("displacement").at(1), -1.125 * 10 * 10 / 2);
}

TEST(Trust, ARingsRadialLoadDoesNotHideAWrongReaction)
{
  const nlohmann::json run =
      solve("set Dimension = 2\n", {},
            {"Geometry/Grid generator=subdivided_hyper_rectangle",
             "Geometry/Grid arguments=8, 32 : 0, 0 : 1, 4 : true", "Method cubes/Subdomain=cube",
             "Physics/Plane=axisymmetric", "Material m/Young's modulus=100", "Material m/Poisson's ratio=0.3",
             "Boundary wall/Names=2", "Boundary wall/Displacement=0; 0", "Boundary tip/Names=3",
             "Boundary tip/Force=0; 10", "Boundary side/Names=1", "Boundary side/Pressure=50"})
          .run("cubes");
  expect_right_or_warned(run, run.at("reactions").at("wall").at(1), -10);
}

TEST(Trust, ACombinationOfTemperaturesIsNotBlamedForTheReference)
{
  const Solved solved = solve_layers(
      {"Physics/Model=thermoelasticity", "Physics/Plane=stress", "Physics/Reference temperature=20",
       "Material m/Conductivity=2", "Material m/Thermal expansion=0.01", "Boundary wall/Temperature=20",
       "Boundary tip/Film coefficient=3", "Boundary tip/Ambient temperature=70", "Boundary tip/Cases=a",
       "Combination c/Factors=a: 1.5"});
  EXPECT_THAT(solved.log, testing::Not(testing::HasSubstr("For the temperature")));
}

TEST(LocalSolver, EverySolverGivesTheSameAnswer)
{
  const auto run = [](const Overrides &solver)
  {
    Overrides overrides = {"Method hats/Subdomain=cube", "Solver/Tolerance=1e-10"};
    overrides.insert(overrides.end(), solver.begin(), solver.end());
    return solve(bent_plate, plate_mesh(0.6, 5), overrides).run("hats");
  };
  const double factorized = run({"Solver/Type=direct"}).at("max_displacement");
  for (const std::string type : {"auto", "iterative"})
  {
    const nlohmann::json iterated = run({"Solver/Type=" + type});
    EXPECT_NEAR(iterated.at("max_displacement").get<double>() / factorized, 1, 1e-7) << type;
    EXPECT_THAT(iterated.at("iterations").get<int>(), testing::AllOf(testing::Gt(5), testing::Lt(100)))
        << type;
  }

  // GMRES cannot finish in five steps, so the factorization takes over.
  EXPECT_NEAR(run({"Solver/Maximum iterations=5"}).at("max_displacement").get<double>() / factorized, 1,
              1e-7);
}
} // namespace
} // namespace dmlpg::test
