#include "workbench.h"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <rapidcheck.h>

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;

const std::string cube_nodes = "*NODE, NSET=Nall\n1, 0, 0, 0\n2, 1, 0, 0\n3, 1, 1, 0\n4, 0, 1, 0\n"
                               "5, 0, 0, 1\n6, 1, 0, 1\n7, 1, 1, 1\n8, 0, 1, 1\n";
const std::string cube_deck = cube_nodes + "*ELEMENT, TYPE=C3D8, ELSET=Eall\n1, 1, 2, 3, 4, 5, 6, 7, 8\n";

void expect_center(const Body::Part &part, const std::array<double, 3> &center)
{
  EXPECT_THAT(part.center, testing::Pointwise(testing::DoubleNear(1e-12), center));
}

TEST(Abaqus, DecksThatGmshWritesGiveItsMesh)
{
  const Workbench bench;
  std::vector<std::string> scripts;
  for (const unsigned int order : {1, 2})
  {
    for (const char *cells : {"tetrahedra", "hexahedra"})
      scripts.push_back(meshed_cube_script(cells, order));
    for (const char *recombine : {"0", "1"})
      scripts.push_back(
          fmt::format(R"(SetFactory("OpenCASCADE"); Disk(1) = {{0, 0, 0, 1}}; Mesh.RecombineAll = {};
        Physical Curve("rim") = {{1}}; Physical Surface("body") = {{1}}; Mesh.ElementOrder = {}; Mesh 2;)",
                      recombine, order));
  }
  for (const char *cells : {"hexahedra", "prisms"})
    scripts.push_back("Mesh.SecondOrderIncomplete = 1;" + meshed_cube_script(cells, 2));
  for (const std::string &script : scripts)
  {
    SCOPED_TRACE(script);
    bench.save(script + "Save \"body.msh\";", "body.inp");
    const Body body = bench.read("body.inp");
    expect_same_body(body, bench.read("body.msh"));
    EXPECT_NEAR(body.regions.at("body").size, body.whole.size, 1e-12);
    EXPECT_THAT(body.notices, testing::Not(HasSubstr("inverted")));
  }
}

TEST(Abaqus, ADeckMayBeTypedFreely)
{
  const Workbench bench;
  bench.write("mesh/nodes.txt", "10\r\n20, 2.D0\r\n30, +2, 1.\r\n40, , 1\r\n");
  bench.write("mesh/cells.inp",
              "*Element, Type = cps4r,\n  elset=\"Tôle mince\"\n7, 10, 20,\n** between\n 30, 40\n");
  const Body body =
      bench.read_text("deck.inp", "\xEF\xBB\xBF*Heading\nA plate, 2 by 1\n\n*node\n"
                                  "*Include, input=mesh\\nodes.txt\n*INCLUDE,INPUT=mesh/cells.inp\n"
                                  "*Nset, nset=Right, generate,\n20, 30, 10\n"
                                  "*Material, name=steel\n*Elastic\n210e3, 0.3\n*Step\n*Node Print\nU\n");
  EXPECT_NEAR(body.regions.at("Tôle mince").size, 2, 1e-12);
  expect_center(body.sets.at("Right"), {2, 0.5, 0});
  EXPECT_EQ(body.mesh.notices.size(), 1U);
  EXPECT_THAT(body.notices, HasSubstr("materials, loads"));
}

TEST(Abaqus, NodeSetsActAsTheFacesEdgesOrPointsThatTheyCover)
{
  const Body body =
      Workbench().read_text("a.inp", cube_deck + "*NSET, NSET=edge\n5, 6,\n*NSET, NSET=top\nEDGE\n7, 8\n"
                                                 "*NSET, NSET=corners\n1, 7\n*NSET, NSET=skin, ELSET=eall\n"
                                                 "*SURFACE, NAME=lid, TYPE=NODE\ntop, 1.\n");
  expect_center(body.sets.at("top"), {0.5, 0.5, 1});
  expect_center(body.sets.at("lid"), {0.5, 0.5, 1});
  expect_center(body.sets.at("edge"), {0.5, 0, 1});
  EXPECT_NEAR(body.sets.at("corners").size, 2, 1e-12);
  EXPECT_NEAR(body.sets.at("skin").size, 6, 1e-12);
}

TEST(Abaqus, SurfacesHaveTheFacesOfTheirLabels)
{
  constexpr double t = 1. / 3, h = 0.5;
  const std::map<std::string, std::vector<std::array<double, 3>>> centers = {
      {"C3D8R\n1, 1, 2, 3, 4, 5, 6, 7, 8",
       {{h, h, 0}, {h, h, 1}, {h, 0, h}, {1, h, h}, {h, 1, h}, {0, h, h}}},
      {"C3D4\n1, 1, 2, 4, 5", {{t, t, 0}, {t, 0, t}, {t, t, t}, {0, t, t}}},
      {"C3D6\n1, 1, 2, 4, 5, 6, 8", {{t, t, 0}, {t, t, 1}, {h, 0, h}, {h, h, h}, {0, h, h}}},
      {"C3D5\n1, 1, 2, 3, 4, 5", {{h, h, 0}, {t, 0, t}, {2 * t, t, t}, {t, 2 * t, t}, {0, t, t}}},
      {"CPE4\n1, 1, 2, 3, 4", {{h, 0, 0}, {1, h, 0}, {h, 1, 0}, {0, h, 0}}},
      {"DC2D3\n1, 1, 2, 4", {{h, 0, 0}, {h, h, 0}, {0, h, 0}}}};
  for (const auto &[element, faces] : centers)
  {
    std::string deck = fmt::format("{}*ELEMENT, TYPE={}\n", cube_nodes, element);
    for (std::size_t face = 1; face <= faces.size(); ++face)
      deck += fmt::format("*SURFACE, NAME=f{0}\n1, S{0}\n", face);
    const Body body = Workbench().read_text("a.inp", deck);
    SCOPED_TRACE(element);
    for (std::size_t face = 1; face <= faces.size(); ++face)
      expect_center(body.sets.at(fmt::format("f{}", face)), faces[face - 1]);
  }
}

TEST(Abaqus, InstancesAreMovedAndTurned)
{
  const Body body = Workbench().read_text("a.inp", "*Part, name=Cube\n" + cube_deck + R"(*End Part
    *Assembly, name=Assembly
    *Instance, name=A, part=Cube
    *End Instance
    *Instance, name=B, part=Cube
      3., 0., 0.
      0., 0., 0., 0., 0., 1., 90.
    *End Instance
    *Elset, elset=_Lid_S2, internal, instance=B
     1,
    *Surface, type=ELEMENT, name=Lid
    _Lid_S2, S2
    *Nset, nset=Corner
    B.2
    *End Assembly)");
  expect_center(body.regions.at("A.Eall"), {0.5, 0.5, 0.5});
  expect_center(body.regions.at("B.Eall"), {-0.5, 3.5, 0.5});
  expect_center(body.sets.at("Lid"), {-0.5, 3.5, 1});
  expect_center(body.sets.at("Corner"), {0, 4, 0});
  EXPECT_EQ(body.regions.size(), 2U);
}

TEST(Abaqus, KeywordsAndParametersMayBeAbbreviated)
{
  const Body body = Workbench().read_text(
      "a.inp", cube_nodes +
                   "*ELEM, TY=C3D8, ELS=all\n1, 1, 2, 3, 4, 5, 6, 7, 8\n"
                   "*NSE, NS=top, GEN\n5, 8\n*NSET, NSET=bottom,\nGENER\n1, 4\n*SURF, NA=lid, TY=NO\ntop\n");
  EXPECT_NEAR(body.regions.at("all").size, 1, 1e-12);
  expect_center(body.sets.at("top"), {0.5, 0.5, 1});
  expect_center(body.sets.at("lid"), {0.5, 0.5, 1});
  expect_center(body.sets.at("bottom"), {0.5, 0.5, 0});
}

TEST(Abaqus, SetsOfOneNameStayApartUnlessTheyAgree)
{
  const Body body = Workbench().read_text(
      "a.inp", cube_deck + "*NSET, NSET=end, GENERATE\n1, 4\n*SURFACE, NAME=END\n1, S2\n"
                           "*NSET, NSET=lid, GENERATE\n5, 8\n*SURFACE, NAME=lid\n1, S2\n");
  EXPECT_FALSE(body.sets.contains("end") || body.sets.contains("END"));
  expect_center(body.sets.at("END nodes"), {0.5, 0.5, 0});
  expect_center(body.sets.at("END surface"), {0.5, 0.5, 1});
  EXPECT_NEAR(body.sets.at("lid").size, 1, 1e-12);
}

TEST(Abaqus, WhatTheSolversAcceptWithAWarningGetsANotice)
{
  const Body body = Workbench().read_text(
      "a.inp", cube_nodes +
                   "*NODE\n9, 0, 0, 7\n10, 1, 0, 3\n11, 1, 1, 3\n12, 0, 1, 3\n9, 0, 0, 3\n"
                   "*ELEMENT, TYPE=C3D8\n1, 1, 2, 3, 4, 5, 6, 7, 8, 1, 2\n2, 5, 6, 7, 8, 9, 10, 11, 12\n"
                   "*NSET, NSET=top\n9, 10, 11, 12, 999\n*SURFACE, NAME=skin\n1,\n77, S1\n");
  EXPECT_NEAR(body.whole.size, 3, 1e-12);
  expect_center(body.sets.at("top"), {0.5, 0.5, 3});
  EXPECT_NEAR(body.sets.at("skin").size, 5, 1e-12);
  for (const char *notice :
       {"a.inp:15: the node 9 is defined again", "a.inp:17: the element 1 has more than the 8",
        "a.inp:20: the node 999 is not defined", "free faces"})
    EXPECT_THAT(body.notices, HasSubstr(notice));
}

TEST(Abaqus, ElementsThatBearNoLoadOnlyMark)
{
  const Body body = Workbench().read_text(
      "a.inp", cube_deck +
                   "*NODE\n9, 5, 5, 5\n*ELEMENT, TYPE=DCOUP3D, ELSET=remote\n2, 9\n*DISTRIBUTING COUPLING, "
                   "ELSET=remote\n"
                   "*ELEMENT, TYPE=D, ELSET=air\n3, 0, 9, 1\n*FLUID SECTION, ELSET=air\n"
                   "*ELEMENT, TYPE=B31, ELSET=edge\n4, 5, 6\n*ELEMENT, TYPE=S4R, ELSET=lid\n5, 5, 6, 7, 8\n"
                   "*SURFACE, NAME=top\nlid, SPOS\n");
  EXPECT_NEAR(body.whole.size, 1, 1e-12);
  expect_center(body.sets.at("edge"), {0.5, 0, 1});
  expect_center(body.sets.at("lid"), {0.5, 0.5, 1});
  expect_center(body.sets.at("top"), {0.5, 0.5, 1});
  EXPECT_THAT(body.notices, HasSubstr("couplings of the type DCOUP3D are passed over"));
}

TEST(Abaqus, FlatShellsAndAxisymmetricElementsAreA2DMesh)
{
  for (const std::string type : {"S4R", "M3D4", "CAX4R", "DCAX4", "CPS4"})
  {
    const bool is_shell = type == "S4R" || type == "M3D4";
    const Body body = Workbench().read_text(
        "a.inp", fmt::format("{}*ELEMENT, TYPE={}\n1, 1, 2, 3, 4\n*SURFACE, NAME=right\n1, {}\n", cube_nodes,
                             type, is_shell ? "E2" : "S2"));
    EXPECT_EQ(body.mesh.dim, 2U);
    EXPECT_EQ(body.mesh.is_axisymmetric, type.find("CAX") != std::string::npos);
    expect_center(body.sets.at("right"), {1, 0.5, 0});
  }
  EXPECT_THAT(
      Workbench()
          .read_text("a.inp",
                     cube_nodes + "*ELEMENT, TYPE=S4, ELSET=a\n1, 1, 2, 3, 4\n*SHELL SECTION, ELSET=a\n")
          .warnings,
      HasSubstr("does not bend"));
}

TEST(Abaqus, ATieGetsAWarningWithItsSurfaces)
{
  EXPECT_THAT(Workbench().read_text("a.inp", cube_deck + "*TIE, NAME=t\npin, hole\n").warnings,
              HasSubstr("ties \"pin\" and \"hole\""));
}

TEST(Abaqus, AForceActsOnAMidSideNode)
{
  // By reciprocity, a unit force at A moves B as far as a unit force at B moves A.
  const Files files = {{"a.inp",
                        "*NODE\n1, 0, 0\n2, 2, 0\n3, 2, 1\n4, 0, 1\n5, 1, 0\n6, 2, 0.5\n7, 1, 1\n8, 0, 0.5\n"
                        "*ELEMENT, TYPE=CPS8\n1, 1, 2, 3, 4, 5, 6, 7, 8\n"
                        "*NSET, NSET=wall\n1, 4, 8\n*NSET, NSET=middle\n7\n*NSET, NSET=both\n2, 7\n"}};
  const auto deflection = [&](const char *set, const char *point)
  {
    return solve(
               fmt::format(
                   "subsection Geometry\nset File = a.inp\nend\nsubsection Physics\nset Plane = stress\nend\n"
                   "subsection Material m\nset Young's modulus = 1\nset Poisson's ratio = 0\nend\n"
                   "subsection Boundary wall\nset Displacement = 0; 0\nend\n"
                   "subsection Boundary {}\nset Force = 0; 1\nend\nsubsection Probe p\nset Point = {}\nend\n"
                   "subsection Method fem\nset Type = fem\nend\n",
                   set, point),
               files)
        .run("fem")["probes"]["p"]["displacement"][1]
        .get<double>();
  };
  const double corner_by_middle = deflection("middle", "2, 0"),
               middle_by_middle = deflection("middle", "1, 1");
  EXPECT_NEAR(deflection("both", "1, 1"), (corner_by_middle + middle_by_middle) / 2, 1e-8);
  EXPECT_THAT(Workbench().read_text("a.inp", files.at("a.inp")).notices, HasSubstr("mid-side nodes"));
}

TEST(Abaqus, FaultsAreRefusedWithTheirLine)
{
  const std::map<std::string, std::string> faults = {
      {"*ELEMENT, TYPE=S4R, ELSET=a\n2, 1, 2, 3, 4\n*SHELL SECT, ELS=a",
       "a.inp:14: this section makes shells of the S4R"},
      {"*ELEMENT, TYPE=B31, ELSET=a\n2, 1, 2\n*BEAM SECTION, ELSET=a", "a.inp:14: this section makes beams"},
      {"*ELEMENT, TYPE=SPRINGA, ELSET=a\n2, 1, 2\n*SPRING, ELSET=a", "a.inp:14: this section makes springs"},
      {"*ELEMENT, TYPE=COH3D8\n2, 1, 2, 3, 4, 5, 6, 7, 8",
       "a.inp:12: cohesive elements of the type \"COH3D8\""},
      {"*ELEMENT, TYPE=C3D8, OFFSET=4\n2, 1, 2, 3, 4", "a.inp:12: the parameter \"OFFSET\" is not supported"},
      {"*NSET, NSET=a, GENRATE\n1, 8", "Did you mean \"generate\"?"},
      {"*NSET, NSET=a, IN\n1, 8", "is cut too short"},
      {"1, 1, 2, 3, 4, 5, 6, 7, 8", "a.inp:12: the element 1 is defined twice"},
      {"*ELEMENT, TYPE=T3D2, ELSET=bar\n2, 1, 2\n*SOLID SECTION, ELSET=bar",
       "a.inp:14: this section makes trusses"},
      {"2, 1, 2, 3,", "a.inp:12: an element of the type C3D8 has its number and 8 nodes"},
      {"2, 1, 2, 3, 4, 5, 6, 7, 9", "a.inp:12: the node 9 is not defined"},
      {"*NODE\n9, 0 1 2", "a.inp:13: \"0 1 2\" is not a finite number"},
      {"*NSET, NSET=a\nNal", "a.inp:13: no node set is named \"Nal\""},
      {"*NSET, NSET=a, GENERATE\n1, 8, 0", "a.inp:13: GENERATE needs"},
      {"*SURFACE, NAME=a\nEall, S7", "a.inp:13: this line needs the label of a face"},
      {"*NGEN\n1, 8", "a.inp:12: \"*NGEN\" makes or moves nodes"},
      {"*INCLUDE, INPUT=b.inp", "a.inp:12: there is no file \"b.inp\""},
      {"*INCLUDE, INPUT=a.inp", "Does a file include itself?"},
      {"*PART, NAME=a", "never ends"}};
  for (const auto &[lines, message] : faults)
    EXPECT_THAT(Workbench().refusal("a.inp", cube_deck + lines), HasSubstr(message));
}

TEST(Abaqus, AnyNumberingAndLayoutGivesTheSameStrip)
{
  const Workbench bench;
  EXPECT_TRUE(rc::check(
      [&]
      {
        const int length = *rc::gen::inRange(1, 6), first = *rc::gen::inRange(1, 1000000),
                  step = *rc::gen::inRange(1, 50);
        const std::string comma = *rc::gen::element<std::string>(",", " , ", ",\t");
        const std::string end = *rc::gen::element<std::string>("\n", "\r\n", ",\n", "\n** note\n\n");
        const auto node = [&](const int i, const int j) { return first + step * (i + j * (length + 1)); };
        std::string nodes = "*Node\n", elements = "*eLeMeNt, type=CPS4\n";
        for (int i = length; i >= 0; --i)
          for (const int j : {0, 1})
            nodes += fmt::format("{1}{0}{2}{0}{3}{4}", comma, node(i, j), i, j, end);
        for (int i = 0; i < length; ++i)
          elements += fmt::format("{1}{0}{2}{0}{3},{7}{4}{0}{5}{6}", comma, i + 1, node(i, 0), node(i + 1, 0),
                                  node(i + 1, 1), node(i, 1), end, *rc::gen::element<std::string>("", "\n"));
        const std::string top =
            fmt::format("*Nset, nset=top, generate\n{}, 2000000000, {}\n", node(0, 1), step);
        const Body body = bench.read_text("a.inp", *rc::gen::arbitrary<bool>() ? nodes + elements + top
                                                                               : top + elements + nodes);
        RC_ASSERT(std::abs(body.whole.size - length) < 1e-12);
        RC_ASSERT(std::abs(body.sets.at("top").size - length) < 1e-12);
      }));
}

TEST(Abaqus, DamageIsRefusedOrLeavesAValidMesh)
{
  expect_damage_is_handled("a.inp",
                           cube_deck + "*NSET, NSET=top, GENERATE\n5, 8\n*SURFACE, NAME=side\nEall, S3\n");
}
} // namespace
} // namespace dmlpg::test
