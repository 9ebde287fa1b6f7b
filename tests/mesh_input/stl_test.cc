// STL as people export it.

#include "workbench.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <bit>
#include <numbers>

namespace dmlpg::test
{
namespace
{
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

using Corner = std::array<double, 3>;
using Facets = std::vector<std::array<Corner, 3>>;

void add_quadrilateral(const Corner &a, const Corner &b, const Corner &c, const Corner &d, Facets &facets)
{
  facets.push_back({a, b, c});
  facets.push_back({a, c, d});
}

/** Two facets for each side, facing out: bottom, top, front, back, left and right. */
Facets box_facets(const Corner &low, const Corner &high)
{
  const auto at = [&](const int i, const int j, const int k) {
    return Corner{(i == 0 ? low : high)[0], (j == 0 ? low : high)[1], (k == 0 ? low : high)[2]};
  };
  Facets facets;
  add_quadrilateral(at(0, 0, 0), at(0, 1, 0), at(1, 1, 0), at(1, 0, 0), facets);
  add_quadrilateral(at(0, 0, 1), at(1, 0, 1), at(1, 1, 1), at(0, 1, 1), facets);
  add_quadrilateral(at(0, 0, 0), at(1, 0, 0), at(1, 0, 1), at(0, 0, 1), facets);
  add_quadrilateral(at(0, 1, 0), at(0, 1, 1), at(1, 1, 1), at(1, 1, 0), facets);
  add_quadrilateral(at(0, 0, 0), at(0, 0, 1), at(0, 1, 1), at(0, 1, 0), facets);
  add_quadrilateral(at(1, 0, 0), at(1, 1, 0), at(1, 1, 1), at(1, 0, 1), facets);
  return facets;
}

const Facets cube_facets = box_facets({0, 0, 0}, {1, 1, 1});
const std::string coarse_cells = "set Element size = 0.5";

Facets some_of(const Facets &facets, const std::size_t begin, const std::size_t end)
{
  return {facets.begin() + begin, facets.begin() + end};
}

/** A plate of 8 x 8 x 2 around the z axis. Its hole is a polygon of 48 sides. */
Facets plate_facets(const double radius)
{
  const auto on_hole = [&](const int i, const double z)
  {
    const double angle = (i % 48 + 6) * std::numbers::pi / 24;
    return Corner{radius * std::cos(angle), radius * std::sin(angle), z};
  };
  const auto outer = [](const int i, const double z) {
    return Corner{i % 4 == 0 || i % 4 == 3 ? 4. : -4., i % 4 < 2 ? 4. : -4., z};
  };
  Facets facets;
  for (int i = 0; i < 48; ++i)
  {
    add_quadrilateral(on_hole(i, 0), on_hole(i, 2), on_hole(i + 1, 2), on_hole(i + 1, 0), facets);
    for (const double z : {0., 2.})
      facets.push_back({on_hole(i, z), outer((i + 6) / 12, z), on_hole(i + 1, z)});
  }
  for (int i = 0; i < 4; ++i)
  {
    add_quadrilateral(outer(i, 0), outer(i + 1, 0), outer(i + 1, 2), outer(i, 2), facets);
    for (const double z : {0., 2.})
      facets.push_back({outer(i, z), outer(i + 1, z), on_hole(12 * i + 6, z)});
  }
  return facets;
}

std::string text_stl(const Facets &facets, const std::string &name = "part", const int digits = 17)
{
  std::string text = "solid " + name + '\n';
  for (const std::array<Corner, 3> &facet : facets)
  {
    text += "facet normal 0 0 0\nouter loop\n";
    for (const auto &[x, y, z] : facet)
      text += fmt::format("vertex {0:.{3}g} {1:.{3}g} {2:.{3}g}\n", x, y, z, digits);
    text += "endloop\nendfacet\n";
  }
  return text + "endsolid " + name + '\n';
}

std::string binary_stl(const Facets &facets, const std::size_t count, const bool is_big_endian = false)
{
  std::string bytes = fmt::format("{:80}", "solid, as many binary titles begin");
  const auto append = [&](const std::uint32_t word)
  {
    for (unsigned int i = 0; i < 4; ++i)
      bytes += char(word >> 8 * (is_big_endian ? 3 - i : i));
  };
  append(count);
  for (const std::array<Corner, 3> &facet : facets)
  {
    bytes.append(12, '\0');
    for (const Corner &corner : facet)
      for (const double x : corner)
        append(std::bit_cast<std::uint32_t>(float(x)));
    bytes += "\x1F\x7C"; // A colour.
  }
  return bytes;
}

std::string with_all(std::string text, const std::string &word, const std::string &replacement)
{
  for (std::size_t place = 0; (place = text.find(word, place)) != std::string::npos;
       place += replacement.size())
    text.replace(place, word.size(), replacement);
  return text;
}

std::vector<double> face_areas(const Body &body)
{
  std::vector<double> areas;
  for (const auto &set : body.mesh.sets)
    if (set.label.id)
      areas.push_back(body.sets.at(std::to_string(*set.label.id)).size);
  std::ranges::sort(areas);
  return areas;
}

void expect_unit_cube(const Body &body, const double tolerance = 1e-12)
{
  EXPECT_NEAR(body.whole.size, 1, tolerance);
  EXPECT_THAT(face_areas(body), AllOf(testing::SizeIs(6), testing::Each(testing::DoubleNear(1, tolerance))));
}

/** A material of modulus 1000 without contraction, held at x = 0. */
std::string held_part(const std::string &more)
{
  return "subsection Geometry\nset File = a.stl\n" + coarse_cells +
         "\nend\nsubsection Material m\nset Young's modulus = 1000\nset Poisson's ratio = 0\nend\n"
         "subsection Method fem\nset Type = fem\nend\n" +
         more;
}

const std::string left_wall =
    "subsection Boundary left\nset Condition = x < 1e-9\nset Displacement = 0; 0; 0\nend\n";

std::string pull_on(const std::string &names)
{
  return "subsection Boundary pull\nset Names = " + names + "\nset Pressure = -1\nend\n";
}

double largest_motion(const std::string &sections, const std::string &stl)
{
  return solve(held_part(sections), {{"a.stl", stl}}).run("fem").at("max_displacement");
}

TEST(Stl, ACubeHasSixFacesTwelveEdgesAndEightPoints)
{
  const Body body = Workbench().read_text("a.stl", text_stl(cube_facets), coarse_cells);
  expect_unit_cube(body);
  EXPECT_EQ(body.mesh.sets.size(), 6U + 12 + 8);
  EXPECT_THAT(body.notices + body.warnings, Not(HasSubstr("differs")));
}

TEST(Stl, AConditionGetsAllOfAPlaneBesideASoftKink)
{
  // A prism whose top is flat up to x = 0.63, and then falls by 20 degrees.
  const std::vector<std::array<double, 2>> outline{{0, 0}, {1, 0}, {1, 0.265}, {0.63, 0.4}, {0, 0.4}};
  const auto at = [&](const std::size_t i, const double z) {
    return Corner{outline[i % 5][0], outline[i % 5][1], z};
  };
  Facets facets;
  for (std::size_t i = 0; i < 5; ++i)
    add_quadrilateral(at(i, 0), at(i + 1, 0), at(i + 1, 0.4), at(i, 0.4), facets);
  for (std::size_t i = 1; i < 4; ++i)
    for (const double z : {0., 0.4})
      facets.push_back({at(0, z), at(i, z), at(i + 1, z)});

  for (const std::string condition : {"y > 0.4 - 1e-6", "ny > 0.999"})
  {
    const Solved solved =
        solve(held_part(fmt::format("{}subsection Boundary top\nset Pressure = 1\nset Condition = {}\nend\n",
                                    left_wall, condition)),
              {{"a.stl", text_stl(facets)}}, {"Geometry/Element size=0.2", "Geometry/Cells per circle=0"});
    EXPECT_NEAR(solved.run("fem").at("reactions").at("left").at(1).get<double>(), 0.63 * 0.4, 1e-9)
        << condition;
  }
}

TEST(Stl, NumbersOfTheFirstReleaseKeepTheirFaces)
{
  // There, 2 to 5 were whole sides. 6 and 7 were the halves of the left one, and 8 and 9 of the right one.
  const Body body = Workbench().read_text("a.stl", text_stl(cube_facets), coarse_cells);
  EXPECT_NEAR(body.sets.at("2").center[2], 0, 1e-12);
  EXPECT_NEAR(body.sets.at("face 3").center[2], 1, 1e-12);
  EXPECT_NEAR(body.sets.at("4").center[1], 0, 1e-12);
  EXPECT_NEAR(body.sets.at("5").center[1], 1, 1e-12);
  EXPECT_NEAR(largest_motion(left_wall + pull_on("8, face 9"), text_stl(cube_facets)), 1e-3, 1e-9);
  EXPECT_THAT(input_error(held_part(left_wall + pull_on("8")), {{"a.stl", text_stl(cube_facets)}}),
              HasSubstr("8 stands for only a piece of face 11"));
}

TEST(Stl, EachLayoutGivesTheSameCube)
{
  const std::string text = text_stl(cube_facets), binary = binary_stl(cube_facets, 12);
  const std::vector<std::string> files = {
      text + '\0',
      text + "Written by a program\n",
      text_stl(cube_facets, std::string(300, 'n')),
      with_all(text, "facet normal 0 0 0", "color 1 0 0\r\n\r\nFACET NORMAL nan -1.#IND nan"),
      with_all(with_all(text, "end", "end "), "\n", " "),
      with_all(text, " 1", "\t+1,0E+00"),
      "solid twice\n" + with_all(text, "endsolid ", "endsolid") + "endsolid\n",
      binary,
      binary + std::string(100, '\0'),
      binary + std::string(137, 'x'),
      binary_stl(cube_facets, 0),
      binary_stl(cube_facets, 12, true),
      binary_stl(some_of(cube_facets, 0, 5), 5) + binary_stl(some_of(cube_facets, 5, 12), 7)};
  for (const std::string &bytes : files)
  {
    SCOPED_TRACE(testing::PrintToString(bytes));
    expect_unit_cube(Workbench().read_text("a.stl", bytes, coarse_cells));
  }
}

TEST(Stl, AFaultOfTheFileIsRefusedWithItsPlace)
{
  const std::string text = text_stl(cube_facets);
  Facets with_nan = cube_facets;
  with_nan[2][1][0] = std::nan("");
  const std::vector<std::pair<std::string, std::string>> faults = {
      {with_all(text, "outer loop", "inner loop"), "a.stl:3: \"inner\" stands where a facet has \"outer\""},
      {with_all(text, "endfacet", "endfacet\nmaterial steel"), "a.stl:9: \"material\" is no record"},
      {with_all(text, "endloop", "vertex 2 2 2\nendloop"), "a.stl:7: this facet has more than three corners"},
      {with_all(text, "vertex 0 1 0", "vertex 0 inf 0"), "a.stl:5: \"inf\" is no coordinate"},
      {text.substr(0, text.rfind("endloop")), "ends within a facet"},
      {binary_stl(cube_facets, 13), "counts 13 facets, and it has room for 12"},
      {binary_stl(with_nan, 12), "facet 3 has a corner that is not a finite number"},
      {text_stl(some_of(cube_facets, 0, 11)), "a hole at the edge from (1, 0, 0) to ("},
      {text + text_stl(box_facets({1, 1, 0}, {2, 2, 1})),
       "more than two facets share the edge from (1, 1, 0)"}};
  for (const auto &[bytes, message] : faults)
    EXPECT_THAT(Workbench().refusal("a.stl", bytes), HasSubstr(message));
}

TEST(Stl, OrientationAndRepeatedFacetsDoNotMatter)
{
  Facets facets = cube_facets;
  facets.push_back(facets[4]);
  for (const std::size_t facet : {0, 3, 6, 7})
    std::swap(facets[facet][0], facets[facet][1]);
  expect_unit_cube(Workbench().read_text("a.stl", text_stl(facets), coarse_cells));
}

TEST(Stl, AJunctionIsClosedWithOrWithoutAFacetOfNoArea)
{
  Facets facets = cube_facets;
  const auto [a, b, c] = facets[0];
  const Corner first = {0, 0.25, 0}, second = {0, 0.75, 0};
  facets[0] = {a, first, c};
  facets.insert(facets.end(), {{first, second, c}, {second, b, c}});
  const Body open = Workbench().read_text("a.stl", text_stl(facets), coarse_cells);
  expect_unit_cube(open);
  EXPECT_THAT(open.notices, HasSubstr("between the facets were closed"));

  facets.insert(facets.end(), {{a, b, second}, {a, second, first}, {a, a, c}});
  const Body filled = Workbench().read_text("a.stl", text_stl(facets), coarse_cells);
  expect_unit_cube(filled);
  EXPECT_THAT(filled.notices, HasSubstr("2 facet(s) of no area"));
}

TEST(Stl, CornersThatDifferByRoundOffAreJoined)
{
  for (const double noise : {1e-12, 1e-7, 1e-5})
  {
    Facets facets = cube_facets;
    double phase = 0;
    for (std::array<Corner, 3> &facet : facets)
      for (Corner &corner : facet)
        for (double &x : corner)
          x += noise * std::sin(++phase);
    expect_unit_cube(Workbench().read_text("a.stl", text_stl(facets), coarse_cells), 6 * noise);
  }
}

TEST(Stl, NamedSolidsNameFacesAndPartsOfThem)
{
  const Facets bar = box_facets({0, 0, 0}, {4, 1, 1});
  const std::string stl = text_stl(some_of(bar, 0, 1), "half") + text_stl(some_of(bar, 1, 8), "3") +
                          text_stl(some_of(bar, 8, 10), "Wall") + text_stl(some_of(bar, 10, 12), "the tip");
  const Body body = Workbench().read_text("a.stl", stl, coarse_cells);
  EXPECT_EQ(face_areas(body).size(), 6U);
  EXPECT_NEAR(body.sets.at("half").size, 2, 1e-12);
  EXPECT_NEAR(body.sets.at("named 3").size, 14, 1e-12);

  const std::string wall = "subsection Boundary wall\nset Displacement = 0; 0; 0\nend\n";
  EXPECT_NEAR(largest_motion(wall + pull_on("the tip"), stl), 4e-3, 1e-9);
  const auto tip =
      std::ranges::find(body.mesh.sets, "the tip", [](const auto &set) { return set.label.name; });
  EXPECT_NEAR(largest_motion(wall + pull_on(fmt::format("face {}", tip->label.id.value())), stl), 4e-3, 1e-9);
}

TEST(Stl, NamedSolidsNameBodiesWhichMayHaveCavitiesAndIslands)
{
  const std::string stl = text_stl(box_facets({5, 0, 0}, {6, 1, 1}), "apart") +
                          text_stl(box_facets({0, 0, 0}, {4, 4, 4}), "case") +
                          text_stl(box_facets({1, 1, 1}, {3, 3, 3}), "void") +
                          text_stl(box_facets({1.5, 1.5, 1.5}, {2, 2, 2}), "core");
  const Body body = Workbench().read_text("a.stl", stl, "set Element size = 1");
  EXPECT_NEAR(body.regions.at("case").size, 56, 1e-10);
  EXPECT_NEAR(body.regions.at("solid 1").size, 56, 1e-10);
  EXPECT_NEAR(body.regions.at("apart").size, 1, 1e-12);
  EXPECT_NEAR(body.regions.at("core").size, 0.125, 1e-12);
  EXPECT_NEAR(body.sets.at("void").size, 24, 1e-10);
  EXPECT_THAT(body.notices, HasSubstr("1 surface(s) lie within a body"));
}

TEST(Stl, ASurfaceThatCutsItselfIsRefusedWithThePlace)
{
  const Workbench bench;
  for (const double inset : {0.25, 0.}) // Without one, no edge passes through the inside of a facet.
    EXPECT_THAT(
        bench.refusal("a.stl", text_stl(cube_facets) +
                                   text_stl(box_facets({0.5, inset, inset}, {2, 1 - inset, 1 - inset}))),
        AllOf(testing::ContainsRegex(R"(cuts itself at \((0\.5|0\.4999|1,|0\.9999))"),
              HasSubstr("Unite them")));

  Facets pierced = cube_facets; // A spike goes from the top through the bottom.
  const auto [a, b, c] = pierced[2];
  const Corner tip = {0.7, 0.2, -1};
  pierced[2] = {a, b, tip};
  pierced.insert(pierced.end(), {{b, c, tip}, {c, a, tip}});
  EXPECT_THAT(bench.refusal("a.stl", text_stl(pierced)),
              testing::ContainsRegex(R"(cuts itself at \(.*, 0\))"));
}

TEST(Stl, BodiesThatOnlyTouchStayApartWithAWarning)
{
  const Body body = Workbench().read_text(
      "a.stl", text_stl(cube_facets) + text_stl(box_facets({1, 0.25, 0.25}, {2, 0.75, 0.75})), coarse_cells);
  EXPECT_NEAR(body.whole.size, 1.25, 1e-12);
  EXPECT_THAT(body.warnings, HasSubstr("touch"));
}

TEST(Stl, ASmallHoleKeepsItsSizeAndIsOneFace)
{
  for (const double radius : {0.2, 0.03})
  {
    const Body body = Workbench().read_text("a.stl", text_stl(plate_facets(radius)), "set Element size = 2");
    const double hole = 2 * 24 * radius * radius * std::sin(std::numbers::pi / 24);
    const double wall = 2 * 96 * radius * std::sin(std::numbers::pi / 48);
    EXPECT_NEAR((128 - body.whole.size) / hole, 1, 0.005);
    ASSERT_EQ(face_areas(body).size(), 7U);
    EXPECT_NEAR(face_areas(body).front() / wall, 1, 0.005);
    EXPECT_THAT(body.notices, HasSubstr("the mesh differs from the facets by"));
    EXPECT_EQ(body.warnings, "");
  }
}

TEST(Stl, RipplesThatTheCellsMissGetAWarning)
{
  // The top of a cube has slopes of 18 degrees, so a flat one has 1 - cos 18 = 4.9% less area.
  constexpr int n = 101;
  std::vector<std::array<double, 2>> profile = {{1, 0}, {0, 0}};
  for (int i = 0; i <= n; ++i)
    profile.push_back({double(i) / n, 1 + i % 2 * std::tan(std::numbers::pi / 10) / n});
  Facets facets;
  for (std::size_t i = 0; i < profile.size(); ++i)
  {
    const auto [x0, z0] = profile[i];
    const auto [x1, z1] = profile[(i + 1) % profile.size()];
    add_quadrilateral({x0, 0, z0}, {x1, 0, z1}, {x1, 1, z1}, {x0, 1, z0}, facets);
    for (const double y : {0., 1.})
      facets.push_back({{{x0, y, z0}, {x1, y, z1}, {0.5, y, 0.5}}});
  }
  const Body body =
      Workbench().read_text("a.stl", text_stl(facets), coarse_cells + "\nset Cells per circle = 0");
  EXPECT_THAT(body.warnings, AllOf(HasSubstr("differs most, by -4."), HasSubstr("Raise Cells per circle")));
}

TEST(Stl, AnInclinedPlaneOfSymmetryIsPlaneToItsDigits)
{
  Facets facets = cube_facets;
  for (std::array<Corner, 3> &facet : facets)
    for (auto &[x, y, z] : facet)
    {
      const double u = std::cos(0.5) * x - std::sin(0.5) * y, v = std::sin(0.5) * x + std::cos(0.5) * y;
      std::tie(x, y, z) = std::tuple(100 + std::cos(0.4) * u - std::sin(0.4) * z, 100 + v,
                                     100 + std::sin(0.4) * u + std::cos(0.4) * z);
    }
  std::string stl;
  for (std::size_t side = 0; side < 6; ++side)
    stl += text_stl(some_of(facets, 2 * side, 2 * side + 2),
                    side % 2 == 0 ? "low"
                    : side == 1   ? "top"
                                  : "free",
                    6);
  const Solved solved = solve(
      held_part("subsection Boundary low\nset Symmetry = true\nend\n" + pull_on("top")), {{"a.stl", stl}});
  EXPECT_NEAR(solved.run("fem").at("max_von_mises").get<double>(), 1, 1e-3);
}

TEST(Stl, AFileThatIsCutOffIsRefused)
{
  const Workbench bench;
  const std::string text = text_stl(cube_facets);
  for (std::size_t length = 0; length < text.rfind("endfacet"); length += 7)
    EXPECT_THAT(bench.refusal("a.stl", text.substr(0, length)), HasSubstr("a.stl"));
}
} // namespace
} // namespace dmlpg::test
