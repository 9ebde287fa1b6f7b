// The default method on parts whose meshes are thin, graded or stretched. The benchmark `parts` tries many
// more.

#include "support/sample_parts.h"

#include <fmt/format.h>

namespace dmlpg::test
{
namespace
{
TEST(HardParts, TheDefaultKeepsItsFitsAndIsNoWorseThanFem)
{
  double gain = 1; // The product of FEM's errors over DMLPG's.
  for (const SamplePart &part : sample_parts(4))
    if (part.dim == 2 || part.name.starts_with("angle") || part.name.starts_with("stretched hexahedra"))
    {
      const PartTrial trial = try_part(part, part.dim == 2 ? 5 : 2);
      EXPECT_THAT(trial.faults(), testing::IsEmpty()) << part;
      EXPECT_THAT(trial.log, testing::Not(testing::HasSubstr("dropped"))) << part;
      gain *= std::abs(trial.deflection_error(trial.fem) / trial.deflection_error(trial.dmlpg));
    }
  EXPECT_GT(gain, 1.01) << "Without fits it is one.";
}

// Half of a tube with cells six times as large as its wall. Quadratic elements tend to 2.345 on ever finer
// meshes.
TEST(HardParts, DampedFitsHoldInAThinWallAndFactorsSolveIt)
{
  const Solved solved =
      solve("subsection Geometry\n  set File = arch.geo\nend\n", {{"arch.geo", R"(SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 30, 0, 30}; Cylinder(2) = {0, -1, 0, 0, 32, 0, 29}; Box(3) = {-50, -5, -50, 100, 50, 50};
BooleanDifference(4) = {Volume{1}; Delete;}{Volume{2, 3}; Delete;};
Mesh.MeshSizeMin = 6; Mesh.MeshSizeMax = 6;
)"}},
            {"Physics/Body force=1; 0.3; 0", "Material steel/Young's modulus=210e3",
             "Material steel/Poisson's ratio=0.3", "Boundary held/Condition=z < 1e-6",
             "Boundary held/Displacement=0; 0; 0"});
  EXPECT_LT(solved.run("fem").at("max_displacement"), 0.9 * 2.345);
  EXPECT_NEAR(solved.run("dmlpg").at("max_displacement"), 2.345, 0.03 * 2.345);
  EXPECT_LE(solved.run("fem").at("iterations"), 3);
}

TEST(HardParts, ARingThatStallsDampedFitsIsNoWorseForIt)
{
  const Solved solved = solve(
      "subsection Geometry\n  set File = ring.geo\nend\n",
      {{"ring.geo", R"(Point(1) = {399.5, 0, 0}; Point(2) = {0, 399.5, 0}; Point(3) = {0, 400.5, 0};
Point(4) = {400.5, 0, 0}; Point(5) = {0, 0, 0};
Circle(1) = {1, 5, 2}; Line(2) = {2, 3}; Circle(3) = {3, 5, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Physical Curve("bore") = {1}; Physical Curve("mirrors") = {2, 4}; Physical Surface("ring") = {1};
Transfinite Curve{1, 3} = 33; Transfinite Curve{2, 4} = 2; Transfinite Surface{1};
)"}},
      {"Physics/Plane=stress", "Material steel/Young's modulus=2e5", "Material steel/Poisson's ratio=0.3",
       "Boundary mirrors/Symmetry=true", "Boundary bore/Pressure=1"});
  const double widening = 399.5 * 400 / 2e5; // p r R / E t
  EXPECT_NEAR(solved.run("dmlpg").at("max_displacement"), widening, 0.01 * widening);
}

// The limit is that of quadratic elements on ever finer meshes.
TEST(HardParts, TheBentSheetHoldsOnEveryMesh)
{
  for (const double size_factor : {1., 0.87, 0.75, 0.6})
  {
    const nlohmann::json run =
        solve_example("bent_sheet",
                      {fmt::format("Geometry/Size factor={}", size_factor), "Method dmlpg/Type=dmlpg"})
            .run("dmlpg");
    EXPECT_NEAR(run.at("max_displacement").get<double>(), 2.23, 0.025 * 2.23) << size_factor;
    EXPECT_LT(run.at("max_von_mises").get<double>(), 400) << size_factor;
  }
}
} // namespace
} // namespace dmlpg::test
