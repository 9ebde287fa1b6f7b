// Medit, UCD, Gmsh 1 and STL, and each format as Gmsh writes it.

#include "workbench.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;

/** The mesh of the cube that Gmsh saves with these options must be that of its .msh, with the groups'
 * numbers. */
void expect_cube_like_msh(const std::string &file, const std::string &cells, const unsigned int order,
                          const std::string &options)
{
  SCOPED_TRACE(fmt::format("{} {} {} {}", file, cells, order, options));
  const Workbench bench;
  bench.save("Mesh.SecondOrderIncomplete = 1;" + meshed_cube_script(cells, order) + "Save \"clean.msh\";" +
                 options,
             file);
  Body clean = bench.read("clean.msh");
  const Body body = bench.read(file);
  if (!file.ends_with(".unv"))
    clean.mesh.sets.clear(); // The format has no names.
  expect_same_body(body, clean, 1e-5);
  EXPECT_EQ(body.mesh.geometry_degree, order);
  EXPECT_THAT(body.notices, testing::Not(HasSubstr("inverted")));
  EXPECT_NEAR(body.regions.at("13").size, 1, 1e-5);
  EXPECT_NEAR(body.sets.at("12").size, 1, 1e-5);
  EXPECT_NEAR(body.sets.at("12").center[2], 1, 1e-5);
}

TEST(Formats, EachGivesTheMeshOfTheMsh)
{
  for (const char *cells : {"tetrahedra", "hexahedra", "prisms"})
    for (const unsigned int order : {1, 2})
    {
      expect_cube_like_msh("a.unv", cells, order, "");
      expect_cube_like_msh("a.bdf", cells, order, "Mesh.SaveElementTagType = 2;");
    }
  for (const char *fields : {"0", "2"})
    expect_cube_like_msh("a.nas", "tetrahedra", 2,
                         fmt::format("Mesh.SaveElementTagType = 2; Mesh.BdfFieldFormat = {};", fields));
  expect_cube_like_msh("a.mesh", "tetrahedra", 2, "Mesh.SaveElementTagType = 2;");
  expect_cube_like_msh("a.mesh", "hexahedra", 1, "Mesh.SaveElementTagType = 2;");
  expect_cube_like_msh("a.msh", "tetrahedra", 1, "Mesh.MshFileVersion = 1;");
}

const std::string medit_plate =
    "# By hand.\nMeshVersionFormatted\n1\nDimension 2\nVertices 4\n0 0 1  2 0 1\n2 1 3\n0 1 4\n"
    "Corners 1 1\nEdges\n1\n2 3 8\nTriangles 2 1 2 3 0\n1 3 4 5\n";

TEST(Medit, APlaneMeshMayBeLaidOutFreely)
{
  const Body body = Workbench().read_text("a.mesh", medit_plate + "End\n");
  EXPECT_NEAR(body.regions.at("0").center[0], 4. / 3, 1e-12);
  EXPECT_NEAR(body.regions.at("5").center[0], 2. / 3, 1e-12);
  EXPECT_NEAR(body.sets.at("8").center[0], 2, 1e-12);
}

TEST(Medit, AnnotationsArePassedOver)
{
  const std::string notes = "Identifier\n\"\"\nGeometry \"a plate.geo\"\nComments 1\nTwo words\nPolyhedra 0\n"
                            "RequiredEdges 1 1\nNormals 1 0.6 -0.8\n";
  const Body body = Workbench().read_text("a.mesh", medit_plate + notes + "Edges 1 1 2 9\nEnd\n");
  EXPECT_NEAR(body.sets.at("9").size, 2, 1e-12);
  EXPECT_EQ(body.warnings, "");
  EXPECT_THAT(Workbench().read_text("a.mesh", medit_plate).warnings, HasSubstr("may be cut off"));
}

TEST(Medit, PrismsAndPyramidsAreRead)
{
  const Body body = Workbench().read_text(
      "a.mesh", "MeshVersionFormatted 2 Dimension 3 Vertices 7\n0 0 0 0  1 0 0 0  0 1 0 0  0 0 1 0  1 0 1 0\n"
                "0 1 1 0  0 -2 0 0\nPrisms 1 1 2 3 4 5 6 1\nPyramids 1 1 2 5 4 7 2\nEnd\n");
  EXPECT_NEAR(body.regions.at("1").size, 0.5, 1e-12);
  EXPECT_NEAR(body.regions.at("solid 2").size, 2. / 3, 1e-12);
}

const std::string house_nodes =
    "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0 0 1\n6 1 0 1\n7 1 1 1\n8 0 1 1\n90 0.5 0.5 2\n";
const std::string ucd_house = "# A cube with a roof.\n9 3 0 0 0\n" + house_nodes +
                              "1 1 hex 5 6 7 8 1 2 3 4\n2 2 pyr 90 5 6 7 8\n3 7 quad 1 2 3 4\n";

TEST(Ucd, ItGivesTheMeshOfTheMsh)
{
  const Workbench bench;
  const Body clean = bench.read_text(
      "a.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9\n" + house_nodes +
                   "$EndNodes\n$Elements\n3\n1 5 2 1 1 1 2 3 4 5 6 7 8\n2 7 2 2 2 5 6 7 8 90\n"
                   "3 3 2 7 7 1 2 3 4\n$EndElements\n");
  for (const char *file : {"a.ucd", "a.inp"})
  {
    const Body body = bench.read_text(file, ucd_house);
    expect_same_body(body, clean);
    EXPECT_NEAR(body.regions.at("2").size, 1. / 3, 1e-12);
    EXPECT_NEAR(body.sets.at("7").size, 1, 1e-12);
  }
}

TEST(Ucd, WhatIsNotReadIsRefusedByName)
{
  const Workbench bench;
  const std::string cube = house_nodes + "1 1 hex 5 6 7 8 1 2 3 4\n";
  const std::vector<std::array<std::string, 2>> faults = {
      {std::string("\7\0\0\0\3\0\0\0\1", 9), ": this is a binary UCD file"},
      {"1\ndata\nstep1\n9 1\n" + cube, ":1: UCD files with steps"},
      {"9 1 0 0 0\n" + cube + "2 2 pyr 90 5 6 7 8\n", ":12: the file has more nodes or cells"},
      {"9 2 0 0 0\n" + cube + "2 2 tet2 1 2 3 4 5 6 7 8 90 1\n", ":12: cells of the type \"tet2\""}};
  for (const std::string file : {"a.ucd", "a.inp"})
    for (const auto &[text, message] : faults)
      EXPECT_THAT(bench.refusal(file, text), HasSubstr(file + message));
  EXPECT_NEAR(bench.read_text("a.ucd", "9 1 0 1 0\n" + cube + "1 1\nheat, W\n1 2.5\n").whole.size, 1, 1e-12);
}

TEST(Stl, AClosedSurfaceIsFilledButForItsCavity)
{
  const Workbench bench;
  const std::string script =
      R"(SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 3, 3, 3}; Box(2) = {1, 1, 0.5, 1, 1, 1};
    BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;}; Box(4) = {5, 0, 0, 1, 1, 1};
    Mesh.MeshSizeMin = 1; Mesh 3; Save "a.msh";)";
  for (const char *binary : {"0", "1"})
  {
    bench.save(script + "Mesh.Binary = " + binary + ';', "a.stl");
    const Body body = bench.read("a.stl", "set Element size = 0.8"), clean = bench.read("a.msh");
    EXPECT_NEAR(body.whole.size, 27, 1e-6);
    EXPECT_NEAR(body.surface, clean.surface, 1e-6);
    EXPECT_NEAR(body.whole.center[2], clean.whole.center[2], 1e-6);
    EXPECT_EQ(body.mesh.regions.size(), 2U);
  }
}

TEST(Formats, WhatWouldBeMisreadIsRefusedWithItsPlace)
{
  const Workbench bench;
  const std::vector<std::array<std::string, 3>> faults = {
      {"a.mesh", medit_plate + "Polyhedra\n1\n", "a.mesh:15: \"Polyhedra\" in a Medit file"},
      {"a.mesh", medit_plate + "TrianglesP2Ordering 6\n",
       "a.mesh:15: \"TrianglesP2Ordering\" in a Medit file"},
      {"a.mesh", medit_plate + "Triangles 1 1 2 5 0\n", "a.mesh:15: there is no vertex 5"},
      {"a.mesh", medit_plate + "1 2 4 5\n", "a.mesh:15: the list above has more numbers"},
      {"a.mesh", "MFEM mesh v1.0\n", "not a Medit mesh"},
      {"a.stl",
       "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 "
       "0\nendloop\nendfacet\nendsolid\n",
       "it has a hole at the edge from ("},
      {"a.med", "", "Export the mesh as UNV"},
      {"a.exo", "", "Export the mesh for Abaqus"}};
  for (const auto &[file, text, message] : faults)
    EXPECT_THAT(bench.refusal(file, text), HasSubstr(message));
}

TEST(Formats, DamageIsRefusedOrLeavesAValidMesh)
{
  expect_damage_is_handled("a.ucd", ucd_house);
  expect_damage_is_handled("a.mesh", medit_plate);
}
} // namespace
} // namespace dmlpg::test
