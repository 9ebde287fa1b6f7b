// The sentences with which the output starts.

#include "assemblies/parts.h"

namespace dmlpg::test
{
namespace
{
TEST(Answer, HasTheLowestBucklingFactorOfAllCases)
{
  const Solved solved =
      solve(rod + clamped + subsection("Buckling", {"Count = 1"}) +
            subsection("Boundary light", {"Names = 1", "Traction = -1e-5; 0", "Cases = light"}) +
            subsection("Boundary heavy", {"Names = 1", "Traction = -1e-3; 0", "Cases = heavy"}));
  const double factor = number(solved.run("dmlpg"), "/cases/heavy/buckling_factors/0");
  EXPECT_NEAR(factor, pi * pi / 4 * 0.01 / 12 / 1e-3, 0.02);
  EXPECT_THAT(
      solved.terminal,
      AllOf(HasSubstr(fmt::format("dmlpg finds a lowest buckling factor of {:.5g} in \"heavy\"", factor)),
            HasSubstr("The lowest buckling factor of fem differs"), Not(HasSubstr("Over the whole body"))));
}

TEST(Answer, OfACrackIsItsK)
{
  EXPECT_THAT(solve_example("edge_crack").terminal,
              AllOf(HasSubstr("finds a largest K I of 3.5"), Not(HasSubstr("Peak tolerance"))));
}

TEST(Answer, OfHeatHasItsColdEndAndAPlaceFarFromTheOrigin)
{
  const Solved solved =
      solve(rectangle + heat_model + unit_conductor + subsection("Boundary 0", {"Temperature = 0"}) +
                subsection("Boundary 1", {"Heat flux = -25"}),
            {}, {"Geometry/Grid arguments=12, 6 : 500000, 0 : 500002, 1 : true"});
  EXPECT_THAT(solved.terminal, HasSubstr("finds a min temperature of -50 at (500002, "));
}

TEST(Answer, OfAHarmonicRunJudgesTheAmplitude)
{
  EXPECT_THAT(solve_example("time/shaken_rod").terminal,
              AllOf(HasSubstr("finds a largest amplitude"), HasSubstr("The largest amplitude of"),
                    Not(HasSubstr("Over the whole body"))));
}

std::string checked_geometry(const std::string &script, const std::string &more = {})
{
  const TemporaryDirectory directory;
  directory.write("body.geo", "SetFactory(\"OpenCASCADE\");" + script + '\n');
  return run_program({directory.write("a.prm", scripted + more).string(), "--check"}).out;
}

TEST(Check, TellsTheKindOfEachFace)
{
  const std::string out = checked_geometry(
      "Cylinder(1) = {8, 0, 0, 0, 3, 3, 1.5}; Sphere(2) = {0, 0, 0, 2}; Cone(3) = {16, 0, 0, 0, 0, 2, 3, 1};"
      "Torus(4) = {26, 0, 0, 3, 1}; Mesh.MeshSizeMax = 1;");
  for (const char *kind :
       {"cylinder, radius 1.5\n", "sphere, radius 2\n", "cone, half angle 45°\n", "plane\n", "other\n"})
    EXPECT_THAT(out, HasSubstr(kind));
}

TEST(Check, ListsALongModelBriefly)
{
  const std::string out =
      checked_geometry("For i In {1:8}\nBox(i) = {2*i, 0, 0, 1, 1, 1};\nEndFor\nMeshSize{:} = 1;");
  EXPECT_THAT(out, HasSubstr("and 188 more, which model.html lists"));
}

TEST(Check, MeasuresTheWholeRing)
{
  const std::string out = checked_geometry("Rectangle(1) = {0, 0, 0, 1, 1}; MeshSize{:} = 0.5;",
                                           subsection("Physics", {"Plane = axisymmetric"}));
  EXPECT_THAT(
      out, AllOf(HasSubstr("3.14159"), HasSubstr("6.28319"), HasSubstr("(0, 0.5)"), Not(HasSubstr("nan"))));
}
} // namespace
} // namespace dmlpg::test
