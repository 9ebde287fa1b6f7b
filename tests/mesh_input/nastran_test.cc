#include "workbench.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;
using testing::IsEmpty;

Body read_deck(const std::string &text)
{
  return Workbench().read_text("a.bdf", text);
}

/** Each fault is a deck, and a part of the message that refuses it. */
void expect_decks_refused(const std::vector<std::array<std::string, 2>> &faults)
{
  const Workbench bench;
  for (const auto &[text, message] : faults)
    EXPECT_THAT(bench.refusal("a.bdf", text), HasSubstr(message)) << text;
}

void expect_centered_at(const Body::Part &part, const std::array<double, 3> &center)
{
  EXPECT_THAT(part.center, testing::Pointwise(testing::DoubleNear(1e-12), center));
}

/** Twelve lines: the corners of two unit cubes in a row along x, given in this coordinate system. */
std::string bar_grids(const std::string &system = "")
{
  std::string text;
  for (unsigned int i = 0; i < 12; ++i)
    text += fmt::format("GRID,{},{},{}.,{}.,{}.\n", i + 1, system, i / 4, (i + 1) / 2 % 2, i / 2 % 2);
  return text;
}

const std::string bar_cells = "CHEXA,1,1,1,2,3,4,5,6\n,7,8\nCHEXA,2,1,5,6,7,8,9,10\n,11,12\n";
const std::string bar_deck = bar_grids() + bar_cells; // Of sixteen lines.

const std::string nastran_plate =
    "SOL 101\nCEND\nTITLE = A plate, 2 by 1\nBEGIN BULK\n$ Nodes in each kind of field.\n"
    "GRID           1              0.      0.      0.\n"
    "grid,2,,+20.-1\n"
    "GRID*                  3                              2.           1.0D0*A\n"
    "*A                    0.\n"
    "GRID\t4\t\t0.\t.1+1\n"
    "CQUAD4         1       5       1       2       3       4     30.\n"
    "CBAR,2,8,2,3,0.,0.,1.\n";

TEST(Nastran, EveryKindOfFieldIsRead)
{
  const Body body = read_deck(nastran_plate + "ENDDATA\nCQUAD4,9\n");
  EXPECT_NEAR(body.regions.at("5").size, 2, 1e-12);
  EXPECT_NEAR(body.regions.at("face 5").size, 2, 1e-12);
  EXPECT_NEAR(body.sets.at("8").center[0], 2, 1e-12);
  EXPECT_THAT(body.notices, HasSubstr("not read from line 14 on"));
  EXPECT_THAT(body.warnings, IsEmpty());

  // A free line may hold more than a fixed one.
  const std::string apex = "GRID*,13,,0.,0.,6.\nCTETRA,3,4,1,5,2,13\n";
  EXPECT_NEAR(read_deck(bar_grids() + apex).whole.size, 1, 1e-12);
  EXPECT_NEAR(read_deck(bar_grids() + "CHEXA,1,1,1,2,3,4,9,10,11,12,\n").whole.size, 2, 1e-12);
  EXPECT_NEAR(read_deck(bar_grids() + "CHEXA,1,1,1,2,\n3,4,9,\n 10,11,12\n").whole.size, 2, 1e-12);
}

TEST(Nastran, AFixedLineEndsAtColumn80)
{
  const std::string cube =
      "CHEXA          1       1       1       2       3       4       5       6+A      hex, left\n"
      "+A             7       8                                                        9,10\n";
  EXPECT_NEAR(read_deck(bar_grids() + cube).whole.size, 1, 1e-12);
}

TEST(Nastran, AContinuationFindsItsParentByItsMark)
{
  const Body body =
      read_deck(bar_grids() + "CHEXA,1,1,1,2,3,4,5,6,+A\nCHEXA,2,2,5,6,7,8,9,10,+B\n+A,7,8\n+B,11,12\n");
  expect_centered_at(body.regions.at("1"), {0.5, 0.5, 0.5});
  expect_centered_at(body.regions.at("2"), {1.5, 0.5, 0.5});
}

TEST(Nastran, IncludedFilesAreReadInPlace)
{
  const Workbench bench;
  std::filesystem::create_directory(bench.path() / "the mesh");
  bench.write("the mesh/all.inc", "include grids.inc\n" + bar_cells);
  bench.write("the mesh/grids.inc", bar_grids());
  const Body body =
      bench.read_text("a.bdf", "BEGIN BULK\nINCLUDE 'the mesh\\\n   all.inc' $ All.\nENDDATA\n");
  EXPECT_NEAR(body.whole.size, 2, 1e-12);
  EXPECT_THAT(body.warnings, IsEmpty());

  bench.write("ended.inc", bar_deck + "ENDDATA\n");
  EXPECT_THAT(bench.read_text("a.bdf", "INCLUDE 'ended.inc'\nCTETRA,3,1,1,2,3,5\n").warnings,
              HasSubstr("a.bdf is not read from line 2 on"));
  bench.write("bad.inc", "\nCGAP,1\n");
  EXPECT_THAT(bench.refusal("a.bdf", bar_deck + "INCLUDE 'bad.inc'\n"), HasSubstr("bad.inc:2: "));
  expect_decks_refused({{"INCLUDE 'more.bdf'\n", "a.bdf:1: there is no file \"more.bdf\""},
                        {"INCLUDE 'more.bdf\n", "a.bdf:1: the name of the included file has no closing"},
                        {"INCLUDE 'a.bdf'\n", "Does a file include itself?"}});
}

TEST(Nastran, EachEntryIsReadOrHarmlessOrRefusedByName)
{
  const std::string harmless =
      "PSOLID,1,1\nMAT1,1,2.1+5,,0.3\nSPC1,1,123,1,THRU,4\nPARAM,POST,-1\nPLOTEL,9,1,2\n"
      "DEQATN  1       F(A,B) =\n        MAX(A,B)\n";
  const Body body = read_deck(bar_deck + harmless);
  EXPECT_NEAR(body.whole.size, 2, 1e-12);
  EXPECT_THAT(body.warnings, IsEmpty());
  EXPECT_THAT(read_deck(bar_deck + "RBE2,9,1,123,2\n").warnings, HasSubstr("RBE2"));
  EXPECT_THAT(read_deck(bar_deck + "NSM1,1,PSOLID,2.,1\n").warnings, HasSubstr("lacks their mass"));
  for (const std::string name :
       {"CIFHEX", "CGASK8", "CELAS2", "CONM2", "CHEXA20", "GENEL", "SEBULK", "XYZZY"})
    expect_decks_refused({{bar_deck + name + ",3,2\n", '"' + name + '"'}, {bar_deck + name, "a.bdf:17: "}});
  expect_decks_refused({{bar_deck + "GRID 13 0 1. 2. 3.\n", "a.bdf:17: \"GRID 13\" is not the name"},
                        {bar_deck + "MAT1,1,1.\n        CTETRA  3       1       1       2       3       5\n",
                         "a.bdf:18: this CTETRA is indented"},
                        {bar_deck + "=,*1,=\n", "a.bdf:17: cards that repeat"},
                        {",1,2\n" + bar_deck, "a.bdf:1: this line continues no entry"}});
}

TEST(Nastran, MidSideNodesInAnotherOrderGetAWarning)
{
  const std::string grids =
      "GRID,1,,0.,0.,0.\nGRID,2,,2.,0.,0.\nGRID,3,,0.,2.,0.\nGRID,4,,0.,0.,2.\nGRID,5,,1.,0.,0.\n"
      "GRID,6,,1.,1.,0.\nGRID,7,,0.,1.,0.\nGRID,8,,0.,0.,1.\nGRID,9,,1.,0.,1.\nGRID,10,,0.,1.,1.\n";
  EXPECT_THAT(read_deck(grids + "CTETRA,1,1,1,2,3,4,5,6\n,7,8,9,10\n").warnings, IsEmpty());
  EXPECT_THAT(read_deck(grids + "CTETRA,1,1,1,2,3,4,5,6\n,7,8,10,9\n").warnings,
              HasSubstr("in another order"));
}

TEST(Nastran, SurplusNodesAreRefused)
{
  const std::string nodes = "1,2,3,4,5,6,7,8,9,10,11,12,1,2,3,4,5,6";
  expect_decks_refused(
      {{bar_deck + "CHEXA,3,1," + nodes + ",7,8,9,10,11,12,1,2,3\n",
        ":17: this CHEXA has more than the 20 nodes"},
       {bar_deck + "CPENTA,3,1," + nodes + '\n', ":17: this CPENTA has more than the 15 nodes"},
       {bar_deck + "CTETRA,3,1,1,2,3,4,5,6\n,7,8,9,10,11\n", ":17: this CTETRA has more than the 10 nodes"},
       {bar_deck + "CQUAD4,3,2,1,2,3,4,5,6\n,7,8\n", ":17: this CQUAD4 has more than the 4 nodes"},
       {bar_deck + "GRID,13,,0.,0.,0.\n,14,,1.,0.,0.\n", ":17: this GRID has more than eight fields"}});
  // What may follow the nodes: the axes of a material.
  EXPECT_NEAR(read_deck(bar_deck + "CQUAD4,3,2,1,2,3,4,77,0\n").sets.at("2").size, 1, 1e-12);
  EXPECT_NEAR(read_deck(bar_grids() + "CTETRA,1,1,1,2,4,5\n,CORDM,7\n").whole.size, 1. / 6, 1e-12);
}

std::string grids_at(const std::vector<std::array<double, 3>> &points)
{
  std::string text;
  for (std::size_t i = 0; i < points.size(); ++i)
    text += fmt::format("GRID,{},,{:f},{:f},{:f}\n", i + 1, points[i][0], points[i][1], points[i][2]);
  return text;
}

TEST(Nastran, AQuadraticPyramidKeepsItsCurvedEdges)
{
  // Two edges of the base bulge by 0.15. Each adds a parabolic segment of 2/3 · 0.15, under a height of 1.
  const std::string grids = grids_at({{0, 0, 0},
                                      {1, 0, 0},
                                      {1, 1, 0},
                                      {0, 1, 0},
                                      {0.5, 0.5, 1},
                                      {0.5, -0.15, 0},
                                      {1, 0.5, 0},
                                      {0.5, 1.15, 0},
                                      {0, 0.5, 0},
                                      {0.25, 0.25, 0.5},
                                      {0.75, 0.25, 0.5},
                                      {0.75, 0.75, 0.5},
                                      {0.25, 0.75, 0.5}});
  // The side faces bulge in proportion to the square of the distance from the apex, hence a quarter.
  const std::string by_gmsh = "CPYRAM,1,1,1,2,3,4,5,6\n,9,10,7,11,8,12,13\n";
  for (const std::string &card : {std::string("CPYRAM,1,1,1,2,3,4,5,6\n,7,8,9,10,11,12,13\n"), by_gmsh})
  {
    const Body body = read_deck(grids + card);
    EXPECT_NEAR(body.whole.size, 1. / 3 + 2 * 0.1 / 4, 1e-12);
    EXPECT_THAT(body.notices, testing::Not(HasSubstr("inverted")));
  }
}

TEST(Nastran, MeshiosQuadraticCellsAreReadInEitherOrder)
{
  // The first upright edge of the prism bulges outward by 0.1 along x and y.
  const std::string grids = grids_at({{0, 0, 0},
                                      {1, 0, 0},
                                      {0, 1, 0},
                                      {0, 0, 1},
                                      {1, 0, 1},
                                      {0, 1, 1},
                                      {0.5, 0, 0},
                                      {0.5, 0.5, 0},
                                      {0, 0.5, 0},
                                      {-0.1, -0.1, 0.5},
                                      {1, 0, 0.5},
                                      {0, 1, 0.5},
                                      {0.5, 0, 1},
                                      {0.5, 0.5, 1},
                                      {0, 0.5, 1},
                                      {0, 0, 0.5}});
  const Body clean = read_deck(grids + "CPENTA,1,1,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\n");
  EXPECT_GT(clean.whole.size, 0.55);
  for (const char *middles : {"10,11,12,13,14,15", "13,14,15,10,11,12"})
    expect_same_body(read_deck(grids + "CPENTA_,1,,1,2,3,4,5,6,7,8,9," + middles), clean);

  const Body tetrahedron =
      read_deck(grids + "GRID,17,,.5,0.,.5\nGRID,18,,0.,.5,.5\n" +
                "CTETRA_ 2               1       2       3       4       7       8       +12\n"
                "+12     9       16      17      18\n");
  EXPECT_NEAR(tetrahedron.regions.at("0").size, 1. / 6, 1e-12);
  EXPECT_EQ(tetrahedron.mesh.geometry_degree, 2U);
}

TEST(Nastran, AnEdgeWithoutItsMidSideNodeIsStraight)
{
  const std::string grids =
      grids_at({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0.6, 0.6, 0}, {1, 1, 0}, {0, 0, 0.5}});
  const Body tetrahedron = read_deck(grids + "CTETRA,1,1,1,2,3,4,,\n,,7\n");
  EXPECT_NEAR(tetrahedron.whole.size, 1. / 6, 1e-12);
  EXPECT_THAT(tetrahedron.notices, HasSubstr("mid-side node of 5 edge(s)"));

  // The second triangle curves the common edge, by a segment of 2/3 · √2 · 0.1 √2.
  const Body square = read_deck(grids + "GRID,8,,.5,0.,0.\nCTRIA6,1,1,1,2,3,8,0\nCTRIA6,2,2,2,6,3,,,5\n");
  EXPECT_NEAR(square.regions.at("1").size, 0.5 + 0.4 / 3, 1e-12);
  EXPECT_NEAR(square.whole.size, 1, 1e-12);

  expect_decks_refused({{grids + "CTETRA,1,1,1,2,3,4,,5,+A\n", ":8: this CTETRA ends with the mark \"+A\""},
                        {grids + "GRID*,8,,0.,0.,*\n", ":8: this GRID ends with the mark"},
                        {grids + "CTETRA,1,1,1,2,,4\n", ":8: a CTETRA must have all of its 4 vertices"},
                        {grids + "CTETRA,1,1,1,2,3,9\n", ":8: the node 9 is not defined"}});
}

TEST(Nastran, OnlyTheMainModelIsRead)
{
  const std::string start = "SOL 101\nCEND\nBEGIN BULK\n", other = "GRID,1,,5.,5.,5.\nCTETRA,1,7,1,2,3,4\n";
  const std::vector<std::string> decks = {
      start + bar_deck + "BEGIN BULK AUXMODEL=1\n" + other,
      start + bar_grids() + "BEGIN MASSID = 2\nCONM2,9,1\nBEGIN BULK\n" + bar_cells,
      start + bar_grids() + "BEGIN,HYPRBEAM,1\nGRIDS,1,0.,0.\nEND,HYPRBEAM\n" + bar_cells,
      start + bar_grids() + "BEGIN BULK SUPER = 0\n" + bar_cells};
  for (const std::string &deck : decks)
  {
    const Body body = read_deck(deck + "ENDDATA\n");
    EXPECT_NEAR(body.regions.at("1").size, 2, 1e-12);
    EXPECT_EQ(body.mesh.n_cells(), 2U);
    EXPECT_THAT(body.warnings, IsEmpty());
  }
  const std::string main_model = start + bar_deck;
  EXPECT_THAT(read_deck(main_model).warnings, HasSubstr("may be cut off"));
  for (const std::string section :
       {"BEGIN MODULE=2", "BEGIN SUPER = 1", "begin bulk super=3", "BEGIN,FEMODEL,a"})
    expect_decks_refused({{main_model + section, fmt::format(":20: the section \"{}\" is not", section)}});
  expect_decks_refused({{bar_deck + "BEGIN BULK\n", ":1: this GRID stands before BEGIN BULK"},
                        {main_model + "BEGIN,HYPRBEAM\nENDDATA\n", "never closed"}});
}

TEST(Nastran, NodesAreMovedFromTheirSystemsToTheBasicOne)
{
  // The system 5 has its origin at (10, 0, 0), and its axes along y, z and x.
  const std::string turned = "CORD2R,5,,10.,0.,0.,13.,0.,0.\n,12.,4.,0.\n";
  const std::string corners = "GRID,21,0,10.\nGRID,22,0,11.\nGRID,23,0,10.,1.\n";
  expect_centered_at(read_deck(bar_grids("5") + turned + bar_cells).whole, {10.5, 1, 0.5});
  expect_centered_at(read_deck(bar_grids() + "GRDSET,,5\n" + turned + bar_cells).whole, {10.5, 1, 0.5});
  expect_centered_at(read_deck(bar_grids("0") + "GRDSET,,5\n" + turned + bar_cells).whole, {1, 0.5, 0.5});
  expect_centered_at(read_deck(bar_grids("6") + corners + "CORD1R,4,21,23,22,6,21,22,23\n" + bar_cells).whole,
                     {10.5, 1, 0.5});

  // The system 6 has the axes of 5. It stands at r = 2, θ = 90° of a cylindrical one like 5: at (10, 0, 2).
  const std::string nested =
      "CORD2R,6,7,2.,90.,0.,2.,90.,1.\n,4.,30.,0.\nCORD2C,7,5,0.,0.,0.,0.,0.,1.\n,1.\n";
  expect_centered_at(read_deck(bar_grids("6") + nested + turned + bar_cells).whole, {10.5, 1, 2.5});

  // The vertices are the origin, (0, 0, 2), (0, 3, 0) and 4 (√3/2 · 1/2, √3/2 · √3/2, 1/2).
  const Body tetrahedron = read_deck("CORD2S,1,,0.,0.,0.,0.,0.,1.\n,1.\nGRDSET,,1\nGRID,1\nGRID,2,,2.\n"
                                     "GRID,3,,3.,90.,90.\nGRID,4,,4.,60.,60.\nCTETRA,1,1,1,2,3,4\n");
  expect_centered_at(tetrahedron.whole, {std::numbers::sqrt3 / 4, 1.5, 1});

  expect_decks_refused(
      {{bar_grids("2") + "CORD3G,2\n" + bar_cells, ":1: the coordinate system 2 is not defined by"},
       {bar_grids("2") + "CORD1R,2,1,2,3\n" + bar_cells, "the coordinate system 2 is defined through itself"},
       {bar_grids("2") + "CORD2R,2,,0.,0.,0.,0.,0.,1.\n,0.,0.,2.\n" + bar_cells, ":13: the three points"},
       {bar_grids("5") + turned + "CORD2R,5,,0.,0.,0.,0.,0.,1.\n,1.\n" + bar_cells,
        ":15: the coordinate system 5"},
       {bar_deck + "GRDSET,,5\nGRDSET,,6\n", ":18: a GRDSET before this one"}});
}

TEST(Nastran, ABlankPropertyIsTheElementsOwnNumberOrTheDefault)
{
  const std::string face = "CQUAD4,20,,9,10,11,12\n", edge = "CBAR,30,,1,2\n";
  EXPECT_NEAR(read_deck(bar_deck + face).sets.at("0").size, 1, 1e-12);
  EXPECT_NEAR(read_deck(bar_deck + face + "PSHELL,20,1,0.\n").sets.at("20").size, 1, 1e-12);
  expect_decks_refused(
      {{bar_deck + face + "PSHELL,20,1,0.1\n", ":17: this CQUAD4 has a property, the PSHELL 20"},
       {bar_deck + edge + "PBAR,30,1\n", ":17: this CBAR has a property, the PBAR 30"},
       {bar_deck + edge + "BAROR,,8\nPBARL,8,1\n", ":17: this CBAR has a property, the PBARL 8"}});
}

TEST(Nastran, ASkinOfNoThicknessOnlyMarksAFace)
{
  const std::string skin = bar_deck + "CQUAD4,20,2,9,10,11,12\n";
  expect_centered_at(read_deck(skin + "PSHELL,2,1,0.0\nPSOLID,1,1\n").sets.at("2"), {2, 0.5, 0.5});
  for (const char *load :
       {"PSHELL,2,1,1.-6\n", ",,,.1,.1,.1,.1\nPSHELL,2,1\n", "PSHELL,2,1,0.,,,,,3.\n", "PCOMP,2\n"})
    expect_decks_refused({{skin + load, ":17: this CQUAD4 has a property"}});
}

TEST(Nastran, WhatIsGivenTwiceCountsOnceOrIsReported)
{
  const Body twice = read_deck(bar_deck + bar_deck);
  EXPECT_EQ(twice.mesh.n_cells(), 2U);
  EXPECT_THAT(twice.notices, HasSubstr("given twice count once"));
  EXPECT_THAT(read_deck(bar_deck + "CQUAD4,2,2,1,2,3,4\n").warnings,
              HasSubstr("element number 2 is given twice"));
  expect_decks_refused({{bar_deck + "GRID,7,,1.,2.,2.\n", ":17: the node 7 is defined twice"},
                        {bar_deck + "CHEXA,3,1,2,3,4,1,6,7,8,5\n", "the cell at (0, 0, 0) is given twice"}});
}

TEST(Nastran, DamageIsRefusedOrLeavesAValidMesh)
{
  expect_damage_is_handled("a.bdf", nastran_plate);
}
} // namespace
} // namespace dmlpg::test
