// The key `Parameters`, which sets the constants of a script.

#include "mesh_input/mesh_cache.h"
#include "workbench.h"

#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
using testing::AllOf;
using testing::HasSubstr;

/** Of the sides `a` and `nx`, with the curves 1 to 4 from the bottom on. */
const std::string rectangle_of_constants = R"(
  Point(1) = {0, 0, 0, 1}; Point(2) = {a, 0, 0, 1}; Point(3) = {a, nx, 0, 1}; Point(4) = {0, nx, 0, 1};
  Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
  Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
)";

const std::string declared_sides = "DefineConstant[a = {1, Min 0, Name \"a\"}, nx = 2, label = \"a\"];\n";

TEST(ScriptParameters, ReplaceTheDefaultsAndMayUseEarlierOnes)
{
  const Workbench bench;
  bench.write("a.geo",
              declared_sides + "If (a == 0) Mesh.MeshSizeMax = a; EndIf // a = 0;" + rectangle_of_constants);
  EXPECT_NEAR(bench.read("a.geo").whole.size, 2, 1e-12);
  EXPECT_NEAR(bench.read("a.geo", "set Parameters = a = -3").whole.center[0], -1.5, 1e-12);
  EXPECT_NEAR(bench.read("a.geo", "set Parameters = nx = sqrt(2); a = nx/3;").whole.size, 2. / 3, 1e-12);
}

TEST(ScriptParameters, ReachAnIncludedScript)
{
  const Workbench bench;
  bench.write("sides.geo", declared_sides);
  bench.write("a.geo", "Include \"sides.geo\";" + rectangle_of_constants);
  EXPECT_NEAR(bench.read("a.geo", "set Parameters = a = 3").whole.size, 6, 1e-12);
}

TEST(ScriptParameters, TakeDefinitionsOnEachLevel)
{
  const Solved solved = solve(R"(
    set Definitions = a = 3
    subsection Geometry
      set File = a.geo
      set Parameters = a = a; nx = a/2
    end
    subsection Physics
      set Model = heat
    end
    subsection Material plate
      set Conductivity = 1
    end
    subsection Boundary ends
      set Names = 2, 4
      set Temperature = x
    end
    subsection Exact solution
      set Temperature = x
    end
    subsection Probe corner
      set Point = a, a/2
    end
    subsection Study
      set Levels = 2
    end)",
                              {{"a.geo", declared_sides + rectangle_of_constants}});
  for (const unsigned int level : {0, 1})
    EXPECT_NEAR(solved.run("fem", level)["probes"]["corner"]["temperature"].get<double>(), 3, 1e-6);
}

TEST(ScriptParameters, OneWithoutEffectIsRefused)
{
  const Workbench bench;
  const auto refusal = [&](const std::string &statements, const std::string &parameters)
  {
    return bench.refusal("a.geo", declared_sides + statements + rectangle_of_constants,
                         "set Parameters = " + parameters);
  };
  EXPECT_THAT(refusal("", "Nx = 1"), AllOf(HasSubstr("input.prm:3"), HasSubstr("parameters are: a, nx.")));
  EXPECT_THAT(refusal("", "label = 1"), HasSubstr("declares no number \"label\""));
  EXPECT_THAT(refusal("/* DefineConstant[b = 1]; */", "b = 2"), HasSubstr("declares no number \"b\""));
  EXPECT_THAT(refusal("b = 1;", "b = 2"),
              AllOf(HasSubstr("line 2 of"), HasSubstr("DefineConstant[b = ...]")));
  for (const char *statement : {"a = 1;", "a *= 2;", "a++;", "a[] = {1};", "For a In {1:2} EndFor"})
    EXPECT_THAT(refusal(statement, "a = 2"), HasSubstr("would override")) << statement;
  EXPECT_THAT(refusal("Delete Variables;", "a = 2"), HasSubstr("would delete"));
  EXPECT_THAT(refusal("", "a = 1; a = 2"), HasSubstr("given twice"));
  EXPECT_THAT(refusal("", "a = x"), HasSubstr("must be a constant"));
  EXPECT_THAT(refusal("", "a = 1/0"), HasSubstr("not a finite number"));
  EXPECT_THAT(refusal("", "3"), HasSubstr("name = value"));
  EXPECT_THAT(bench.refusal("a.csv", "0,0\n1,0\n0,1\n", "set Parameters = a = 1"),
              HasSubstr("only a Gmsh script"));
}

TEST(ScriptParameters, LeaveTheLinesOfErrorsAsTheyAre)
{
  EXPECT_THAT(Workbench().refusal("a.geo", declared_sides + "c = unknown + 1;" + rectangle_of_constants,
                                  "set Parameters = a = 2"),
              HasSubstr("a.geo:2"));
}

TEST(MeshCache, NoticesOtherParametersAndSizeFields)
{
  Workbench bench;
  bench.write("a.geo", declared_sides + rectangle_of_constants);
  const auto read_and_keep = [&](const std::string &keys)
  {
    bench.options.cache = std::make_shared<internal::MeshCache>(bench.path() / "mesh.cache", "");
    bench.options.cache->start_recording();
    Body body = bench.read("a.geo", keys);
    bench.options.cache->save();
    return body;
  };
  EXPECT_NEAR(read_and_keep("set Parameters = a = 2").whole.size, 4, 1e-12);
  EXPECT_NEAR(read_and_keep("set Parameters = a = 3").whole.size, 6, 1e-12);
  const std::size_t n_nodes = read_and_keep("set Element size = min(0.2, 0.1 + x)").n_nodes;
  EXPECT_GT(read_and_keep("set Element size = min(0.2, 0.02 + x/4)").n_nodes, 2 * n_nodes);
}
} // namespace
} // namespace dmlpg::test
