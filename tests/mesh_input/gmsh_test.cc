// Gmsh's scripts and meshes, and the CAD files that it meshes.

#include "workbench.h"

#include <gmock/gmock.h>

#include <fmt/format.h>
#include <numbers>

namespace dmlpg::test
{
namespace
{
using std::numbers::pi;
using testing::HasSubstr;
using testing::Not;

/** The unit square, with the curves 1 to 4 from the bottom on. */
const std::string square_script = R"(
  Point(1) = {0, 0, 0, 0.4}; Point(2) = {1, 0, 0, 0.4}; Point(3) = {1, 1, 0, 0.4}; Point(4) = {0, 1, 0, 0.4};
  Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
  Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
)";

/** In format 2.2: the corners of the unit square, then two more to its right, then one that is far away. */
std::string msh_with(const std::vector<std::string> &elements)
{
  std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n7\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n"
                     "5 2 0 0\n6 2 1 0\n70 9 9 9\n$EndNodes\n$Elements\n" +
                     std::to_string(elements.size()) + '\n';
  for (std::size_t i = 0; i < elements.size(); ++i)
    text += std::to_string(i + 1) + ' ' + elements[i] + '\n';
  return text + "$EndElements\n";
}

TEST(GmshMesh, EveryVersionAndEncodingGivesTheMeshOfTheScript)
{
  const Workbench bench;
  for (const unsigned int order : {1, 2})
  {
    const std::string script = meshed_cube_script("tetrahedra", order);
    const Body clean = bench.read_text("cube.geo", script);
    EXPECT_NEAR(clean.whole.size, 1, 1e-12);
    EXPECT_NEAR(clean.sets.at("top").center[2], 1, 1e-12);
    for (const char *version : {"2.2", "4.1"})
      for (const char *binary : {"0", "1"})
      {
        bench.save(script + "Mesh.MshFileVersion = " + version + "; Mesh.Binary = " + binary + ';',
                   "cube.msh");
        const Body body = bench.read("cube.msh");
        expect_same_body(body, clean);
        EXPECT_EQ(body.mesh.geometry_degree, order);
        EXPECT_NEAR(body.regions.at("13").size, 1, 1e-12);
      }
  }
}

TEST(GmshMesh, HexahedraStayAndPrismsAreSplit)
{
  const Workbench bench;
  for (const std::string cells : {"hexahedra", "prisms"})
    for (const std::string incomplete : {"0", "1"})
    {
      bench.save("Mesh.SecondOrderIncomplete = " + incomplete + ';' + meshed_cube_script(cells, 2),
                 "cube.msh");
      const Body body = bench.read("cube.msh");
      EXPECT_EQ(body.mesh.is_simplex, cells == "prisms");
      EXPECT_EQ(body.notices, cells == "prisms"
                                  ? "the prisms were split into tetrahedra, so that all cells have one shape."
                                  : "");
      EXPECT_NEAR(body.whole.size, 1, 1e-9);
      EXPECT_NEAR(body.surface, 6, 1e-9);
      EXPECT_NEAR(body.sets.at("top").size, 1, 1e-9);
    }
}

TEST(GmshMesh, WithoutPhysicalGroupsTheEntitiesAreTheSets)
{
  const Workbench bench;
  bench.save(square_script + "Mesh 2;", "square.msh");
  for (const Body &body : {bench.read("square.msh"), bench.read_text("square.geo", square_script)})
  {
    EXPECT_NEAR(body.regions.at("1").size, 1, 1e-12);
    EXPECT_NEAR(body.sets.at("2").center[0], 1, 1e-12);
    EXPECT_NEAR(body.sets.at("point 3").center[1], 1, 1e-12);
  }
}

TEST(GmshMesh, GroupsMayOverlapAndLieInside)
{
  const std::string script = square_script + R"(
    Point(5) = {0.25, 0.5, 0, 0.2}; Point(6) = {0.75, 0.5, 0, 0.2}; Line(5) = {5, 6}; Curve{5} In Surface{1};
    Physical Curve("rim") = {1:4}; Physical Curve("côté droit") = {2}; Physical Curve("seam") = {5};
    Physical Surface("all") = {1}; Physical Surface("steel") = {1};
    Mesh 2;)";
  const Workbench bench;
  for (const char *version : {"2.2", "4.1"})
  {
    bench.save(script + "Mesh.MshFileVersion = " + version + ';', "square.msh");
    const Body body = bench.read("square.msh");
    EXPECT_NEAR(body.whole.size, 1, 1e-12);
    EXPECT_NEAR(body.regions.at("all").size, 1, 1e-12);
    EXPECT_NEAR(body.regions.at("steel").size, 1, 1e-12);
    EXPECT_NEAR(body.sets.at("rim").size, 4, 1e-12);
    EXPECT_NEAR(body.sets.at("côté droit").size, 1, 1e-12);
    EXPECT_NEAR(body.sets.at("seam").size, 0.5, 1e-12);
  }
}

TEST(GmshMesh, CellsMayBeMixedAndTurnedEitherWayAndNodesUnused)
{
  const Body body =
      Workbench().read_text("mixed.msh", msh_with({"2 2 1 1 1 2 3", "2 2 1 1 1 4 3", "3 2 2 2 2 3 6 5"}));
  EXPECT_EQ(body.n_nodes, 6U);
  EXPECT_NEAR(body.surface, 6, 1e-12);
  EXPECT_NEAR(body.regions.at("2").center[0], 1.5, 1e-12);
  EXPECT_THAT(body.notices, HasSubstr("quadrilaterals were split into triangles"));
}

TEST(GmshMesh, ElementsOfOneEntityMayBeInDifferentGroups)
{
  const Body body = Workbench().read_text(
      "a.msh", msh_with({"3 2 1 0 1 2 3 4", "3 2 2 0 2 5 6 3", "1 2 3 0 5 6", "1 2 4 0 1 4"}));
  EXPECT_NEAR(body.regions.at("2").center[0], 1.5, 1e-12);
  EXPECT_NEAR(body.sets.at("3").center[0], 2, 1e-12);
}

TEST(GmshScript, ALastLineWithoutItsEndIsRead)
{
  const Workbench bench;
  bench.write("factory.geo", "SetFactory(\"OpenCASCADE\"); a = 1; b = 3;");
  for (const std::string start : {"SetFactory(\"OpenCASCADE\"); b = 3;\n", "Include \"factory.geo\";\n"})
    EXPECT_NEAR(
        bench.read_text("a.geo", start + "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {b, 0, 0, 1, 1};")
            .whole.size,
        2, 1e-12);
}

TEST(GmshMesh, TextFromWindowsIsRead)
{
  std::string text = "\xEF\xBB\xBF";
  for (const char c : msh_with({"3 2 1 1 1 2 3 4"}))
    text += c == '\n' ? "\r\n" : std::string(1, c);
  EXPECT_NEAR(Workbench().read_text("square.MSH", text).whole.size, 1, 1e-12);
  EXPECT_NEAR(Workbench().read_text("square.geo", "\xEF\xBB\xBF" + square_script).whole.size, 1, 1e-12);
}

TEST(GmshMesh, WhatIsNoPlaneOrSolidBodyIsRefusedByName)
{
  const Workbench bench;
  EXPECT_THAT(bench.refusal("a.msh", msh_with({"1 2 1 1 1 2"})), HasSubstr("beams are not supported"));
  EXPECT_THAT(bench.refusal("a.msh", msh_with({"2 2 1 1 1 2 3", "1 2 2 2 2 5"})),
              HasSubstr("beams are not supported"));
  EXPECT_THAT(bench.refusal("a.msh", msh_with({"2 2 1 1 1 2 3", "2 2 1 1 2 3 70"})),
              HasSubstr("shells are not supported"));
  EXPECT_THAT(bench.refusal("a.msh", msh_with({"4 2 1 1 1 2 3 70", "2 2 2 2 2 5 6"})),
              HasSubstr("shells are not supported"));
  EXPECT_THAT(bench.refusal("a.msh", msh_with({"2 2 1 1 1 2 5"})), HasSubstr("is flat"));
  EXPECT_THAT(bench.refusal("a.msh", msh_with({"2 2 1 1 1 2 3", "2 2 1 1 1 2 4"})),
              HasSubstr("two cells overlap"));
  EXPECT_THAT(bench.refusal("a.msh", bench.save(square_script + "Mesh.ElementOrder = 3; Mesh 2;", "a.msh")),
              HasSubstr("\"Triangle 10\" are not supported"));
}

TEST(GmshMesh, PartitionsAreJoined)
{
  const Workbench bench;
  const std::string cube = meshed_cube_script("tetrahedra", 2), square = square_script + "Mesh 2;";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {cube, ""},
      {square, ""},
      {cube, "Mesh.PartitionCreateGhostCells = 1;"},
      {cube, "Mesh.MshFileVersion = 2.2;"},
      {cube, "Mesh.MshFileVersion = 2.2; Mesh.PartitionOldStyleMsh2 = 0;"}};
  for (const auto &[script, options] : cases)
  {
    SCOPED_TRACE(script + options);
    bench.save(fmt::format(R"({}Save "whole.msh";{}PartitionMesh 3;)", script, options), "parts.msh");
    const Body body = bench.read("parts.msh"), clean = bench.read("whole.msh");
    expect_same_body(body, clean);
    EXPECT_EQ(body.sets.size(), clean.sets.size());
    EXPECT_EQ(body.warnings, "");
  }
  expect_same_body(bench.read_text("a.geo", cube + "PartitionMesh 3;"), bench.read_text("a.geo", cube));
  bench.read_text("a.geo", cube + "PartitionMesh 2; Mesh.PartitionSplitMeshFiles = 1; Save \"piece.msh\";\n");
  EXPECT_THAT(bench.read("piece_1.msh").warnings, HasSubstr("only some partitions"));
}

TEST(GmshScript, OptionsForSavingCount)
{
  const Workbench bench;
  const std::string two =
      R"(SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {2, 0, 0, 1, 1};
                             Physical Surface("left") = {1};)";
  EXPECT_NEAR(bench.read_text("a.geo", two).whole.size, 1, 1e-12);
  EXPECT_NEAR(bench.read_text("a.geo", two + "Mesh.SaveAll = 1;").whole.size, 2, 1e-12);
  EXPECT_NEAR(bench.read_text("a.geo", two + "Mesh.ScalingFactor = 10;").whole.size, 100, 1e-10);
}

TEST(GmshScript, ElementSizeCountsInTheScaledUnit)
{
  Workbench bench;
  const Body plain = bench.read_text("a.geo", square_script, "set Element size = 0.125");
  const Body scaled = bench.read_text("a.geo", square_script + "Mesh.ScalingFactor = 2;",
                                      "set Scale = 4\nset Element size = 1");
  EXPECT_EQ(scaled.n_nodes, plain.n_nodes);
  EXPECT_NEAR(scaled.whole.size, 64, 1e-10);
  EXPECT_NEAR(bench.read_text("a.msh", msh_with({"3 2 1 1 1 2 3 4"}), "set Scale = 3").whole.size, 9, 1e-12);
  EXPECT_THAT(
      bench.read_text("a.geo", square_script + "Mesh.MeshSizeMax = 0.1;", "set Element size = 0.2").notices,
      HasSubstr("replaces the script's Mesh.MeshSizeMax"));
  bench.options.dim = 2;
  EXPECT_NEAR(
      Body(bench.open("set Grid generator = hyper_cube\nset Grid arguments = 0 : 1 : false\nset Scale = 2")
               ->mesh({}))
          .whole.size,
      4, 1e-12);
}

TEST(GmshScript, WhatThisGmshLacksIsPassedOver)
{
  const Workbench bench;
  const std::string box = "SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMin = 0.5;";
  for (const char *lines : {"Mesh.OptimizeNetgen = 1;", "Mesh.Algorithm3D = 4; Mesh 3;",
                            "Mesh 3; OptimizeMesh \"Netgen\";", "Print \"box.png\";"})
    EXPECT_NEAR(bench.read_text("a.geo", box + lines + '\n').whole.size, 1, 1e-12) << lines;
  EXPECT_THAT(bench.read_text("a.geo", box + "Mesh.NoSuchOption = 1;").warnings,
              HasSubstr("Mesh.NoSuchOption"));
}

TEST(GmshScript, AnAlgorithmThatCrashesGivesWayToTheDefault)
{
  // Debian's Gmsh 4.8 crashes in algorithm 8. Another may not, and then there is nothing to tell.
  const Workbench bench;
  const std::string square =
      "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, 1, 1}; Mesh.MeshSizeMax = 0.2;";
  const Body usual = bench.read_text("a.geo", square);
  for (const char *lines :
       {"Mesh.Algorithm = 8;", "Mesh.Algorithm=8; Mesh 2;", "MeshAlgorithm Surface{1} = 8;"})
  {
    const Body body = bench.read_text("a.geo", square + lines);
    EXPECT_NEAR(body.whole.size, 1, 1e-12) << lines;
    if (body.mesh.points == usual.mesh.points)
    {
      EXPECT_THAT(body.notices, HasSubstr("the default algorithms made the mesh")) << lines;
    }
  }
}

TEST(GmshScript, FilesAreWrittenBesideTheScript)
{
  const Workbench bench;
  bench.read_text("a.geo", square_script + "Print \"copy.geo_unrolled\";\n");
  bench.read_text("a.geo", square_script + "Printf(\"%g\", 1) > \"log.txt\";\n");
  EXPECT_TRUE(std::filesystem::exists(bench.path() / "copy.geo_unrolled"));
  EXPECT_TRUE(std::filesystem::exists(bench.path() / "log.txt"));
}

TEST(GmshScript, InvertedCurvedCellsAreStraightened)
{
  // The arc bulges into a strip that is thinner than its own height.
  const Body body = Workbench().read_text("strip.geo", R"(
    Point(1) = {-1, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, -1, 0}; Point(4) = {0, 0.5, 0};
    Circle(1) = {1, 3, 2}; Line(2) = {2, 4}; Line(3) = {4, 1}; Transfinite Curve{1:3} = 2;
    Curve Loop(1) = {1:3}; Plane Surface(1) = {1}; Transfinite Surface{1};)");
  EXPECT_THAT(body.notices, HasSubstr("1 curved cell(s) were inverted"));
  EXPECT_GT(body.whole.size, 0);
}

TEST(GmshScript, SizesScaleTheMesh)
{
  const Workbench bench;
  bench.write("square.geo", square_script);
  // Equilateral triangles of side h have 2 / (√3 h²) nodes per area, and the rim adds 2 / h.
  const double expected = 2 / (std::sqrt(3) * 0.04 * 0.04) + 2 / 0.04;
  EXPECT_NEAR(bench.read("square.geo", "set Size factor = 0.1").n_nodes, expected, 0.1 * expected);
  EXPECT_NEAR(bench.read("square.geo", "set Element size = 0.04").n_nodes, expected, 0.1 * expected);
  EXPECT_NEAR(Body(bench.open("set File = square.geo")->mesh({.level = 1, .ratio = 10})).n_nodes, expected,
              0.1 * expected);
}

TEST(Cad, CurvedSolidsKeepTheirVolumeInEachFormat)
{
  const Workbench bench;
  for (const char *file : {"rod.step", "rod.brep"})
  {
    bench.save(R"(SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 2, 1};)", file);
    const Body body = bench.read(file, "set Element size = 0.5");
    EXPECT_NEAR(body.regions.at("1").size, 2 * pi, 1e-3);
    EXPECT_NEAR(body.sets.at("1").size, 4 * pi, 2e-3);
    EXPECT_NEAR(body.sets.at("2").center[2], 2, 1e-9);
    EXPECT_THAT(body.notices, Not(HasSubstr("Element size")));
  }
  EXPECT_NEAR(bench.read("rod.step", "set Length unit = m\nset Element size = 5e-4").whole.size, 2e-9 * pi,
              1e-12);
}

TEST(Cad, AnIgesSurfaceIsMeshed)
{
  const std::string rectangle = R"(
                                                                        S      1
,,,,,,32,38,6,308,15,,1.,2,2HMM,1,0.,,1.E-6,10.,,,11,0;                 G      1
     128       1       0       0       0       0       0       000000000D      1
     128       0       0       2       0                               0D      2
128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,             1P      1
0.,0.,0.,2.,0.,0.,0.,1.,0.,2.,1.,0.,0.,1.,0.,1.;                       1P      2
S      1G      1D      2P      2                                        T      1
)";
  EXPECT_NEAR(Workbench().read_text("a.igs", rectangle.substr(1), "set Element size = 0.5").whole.size, 2,
              1e-9);
}

TEST(Cad, FacesThatCloseASolidAreSewn)
{
  const Workbench bench;
  const Body box = bench.read_text("a.iges", sample("box_as_faces.iges"), "set Element size = 1");
  EXPECT_EQ(box.mesh.dim, 3U);
  EXPECT_NEAR(box.whole.size, 4, 1e-9);

  bench.save(R"(SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 3, 3, 3}; Box(2) = {1, 1, 1, 1, 1, 1};
                Box(3) = {5, 0, 0, 2, 1, 1}; Delete { Volume{1:3}; })",
             "hollow.step");
  EXPECT_NEAR(bench.read("hollow.step", "set Element size = 2").whole.size, 27 - 1 + 2, 1e-9);

  const std::string skin =
      R"(SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 2, 1}; Delete { Volume{1}; })";
  bench.save(skin, "closed.step");
  EXPECT_NEAR(bench.read("closed.step", "set Element size = 0.5").whole.size, 2 * pi, 1e-3);
  EXPECT_THAT(bench.refusal("open.step", bench.save(skin + "Delete { Surface{2}; }", "open.step")),
              HasSubstr("they are open at"));
}

TEST(Cad, TouchingSolidsAreJoined)
{
  const Workbench bench;
  bench.save(R"(SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 2, 2, 1}; Box(2) = {0.5, 0.5, 1, 1, 1, 1};)",
             "two.stp");
  const Body body = bench.read("two.stp", "set Element size = 0.5");
  EXPECT_NEAR(body.regions.at("1").size, 4, 1e-9);
  EXPECT_NEAR(body.regions.at("2").size, 1, 1e-9);
  EXPECT_NEAR(body.surface, 16 + 4, 1e-9);
}

TEST(Cad, ANoticeNamesTheGrooveThatRulesTheSizeAndTheKeyLowersIt)
{
  const Workbench bench;
  bench.save(R"(SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 10, 5}; Torus(2) = {0, 0, 3, 5, 0.4};
    BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;})",
             "shaft.step");
  const Body fine = bench.read("shaft.step", "set Element size = 3");
  EXPECT_THAT(
      fine.notices,
      testing::ContainsRegex(R"(on "face 2", which has a radius of about 0\.[34].*lower Cells per circle)"));
  EXPECT_NEAR(fine.sets.at("face 2").center[2], 3, 1e-2);

  // Half the cells around a circle are a quarter of those on the groove.
  const Body coarse = bench.read("shaft.step", "set Element size = 3\nset Cells per circle = 8");
  EXPECT_LT(coarse.n_nodes, fine.n_nodes / 2);
  EXPECT_THAT(bench.refusal("a.geo", square_script, "set Cells per circle = 8"), HasSubstr("has no effect"));
}

TEST(Cad, ASmallGrooveGetsFewerCellsPerCircleWithANotice)
{
  const Workbench bench;
  bench.save(
      R"(SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 10, 5}; Torus(2) = {0, 0, 3, 5, 0.15};
    Torus(3) = {0, 0, 7, 5, 0.15}; BooleanDifference{Volume{1}; Delete;}{Volume{2, 3}; Delete;})",
      "shaft.step");
  const Body body = bench.read("shaft.step", "set Element size = 1");
  EXPECT_THAT(body.notices, testing::ContainsRegex("Cells per circle is (6|8|10) in place of 16"));

  // The two grooves make up one torus. Even these few cells keep most of it.
  EXPECT_NEAR((250 * pi - body.whole.size) / (pi * 0.15 * 0.15 * 2 * pi * 5), 1, 0.2);
}

TEST(Cad, APlaneFaceIsMeshedAtADefaultSize)
{
  const Workbench bench;
  bench.save(R"(SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 300};)", "disc.step");
  const Body body = bench.read("disc.step");
  EXPECT_EQ(body.mesh.dim, 2U);
  EXPECT_NEAR(body.whole.size / (300 * 300 * pi), 1, 1e-6);
  EXPECT_THAT(body.notices, HasSubstr("no Element size is given, so it is 12"));
  EXPECT_THAT(body.notices, Not(HasSubstr("curvature rules")));
}
} // namespace
} // namespace dmlpg::test
