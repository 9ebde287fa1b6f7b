// K and J under rigid motions and on poor meshes: they are right, or the run says that they are not.

#include "bodies.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
/** The quarter [0, 40]² of a plate or section, with the crack from the origin to x = 1. */
const std::string quarter_outline = R"(
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {40, 0, 0}; Point(4) = {40, 40, 0}; Point(5) = {0, 40, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1};
)";

Files quarter_plate(const std::string &tip_size = "0.03")
{
  return {{"body.geo", quarter_outline + R"(
Physical Curve("slit") = {1}; Physical Curve("ligament") = {2}; Physical Curve("left") = {5};
Physical Surface("body") = {1};
)" + graded_from("2", tip_size)}};
}

/** Solves with the definition w = 0, and with a w that moves the body some hundred times as far as its load.
 */
void expect_no_change_with_motion(const Files &files, const Overrides &keys)
{
  const auto points = [&](const std::string &w)
  { return points_of(solve("set Definitions = w = " + w + cracked_body, files, keys), "slit", 1); };
  const std::vector<nlohmann::json> still = points("0"), moved = points("3");
  ASSERT_EQ(still.size(), moved.size());
  for (std::size_t i = 0; i < still.size(); ++i)
  {
    const double k = still[i]["K"][0], j = still[i]["J"];
    ASSERT_GT(k, 0.5);
    for (const char *field : {"K", "K_error"})
      for (std::size_t mode = 0; mode < still[i][field].size(); ++mode)
        EXPECT_NEAR(moved[i][field][mode], still[i][field][mode], 1e-4 * k) << field << moved[i];
    for (const char *field : {"J", "J_error"})
      EXPECT_NEAR(moved[i][field], still[i][field], 1e-4 * j) << field << moved[i];
  }
}

TEST(RigidMotion, ChangesNothingInThePlane)
{
  expect_no_change_with_motion(wide_plate(straight_slit, "0.1"),
                               {"Physics/Plane=strain", "Boundary slit/Pressure=1",
                                "Boundary outside/Displacement=w*(1 - y); w*(2 + x)"});
}

TEST(RigidMotion, OfALigamentChangesNothing)
{
  expect_no_change_with_motion(quarter_plate(), {"Physics/Plane=stress", "Boundary slit/Pressure=1",
                                                 "Boundary ligament/Displacement=free; w*(2 + x)",
                                                 "Boundary left/Displacement=w*(1 - y); free"});
  expect_no_change_with_motion(quarter_plate(), {"Physics/Plane=axisymmetric", "Boundary slit/Pressure=1",
                                                 "Boundary ligament/Displacement=free; w"});
}

TEST(FreeExpansion, ChangesNothing)
{
  const Overrides heated{"Boundary slit/Pressure=1", "Material steel/Thermal expansion=1",
                         "Physics/Temperature=w"};
  expect_no_change_with_motion(
      wide_plate(straight_slit, "0.1"),
      {heated[0], heated[1], heated[2], "Physics/Plane=stress", "Boundary outside/Displacement=w*x; w*y"});
  expect_no_change_with_motion(
      quarter_plate(),
      {heated[0], heated[1], heated[2], "Physics/Plane=axisymmetric", "Boundary ligament/Symmetry=true"});
}

TEST(HalfModel, ALoadAlongTheLigamentCounts)
{
  // These loads add a simple shear, which the crack does not disturb. The shear modulus is 100 / 2.6.
  const Solved solved = solve(cracked_body, quarter_plate("0.01"),
                              {"Physics/Plane=stress", "Boundary slit/Pressure=1",
                               "Boundary ligament/Symmetry=true", "Boundary left/Displacement=0.013*y; free",
                               "Boundary all/Condition=x >= 0", "Boundary all/Traction=0.5*ny; 0.5*nx"});
  for (const auto &tip : points_of(solved, "slit", 1))
    expect_intensities(tip, {root_pi, 0}, 1, 100);
}

TEST(HalfModel, ADomainKeepsClearOfAnotherSectionsTip)
{
  const Files files{{"body.geo", R"(
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1.45, 0, 0}; Point(4) = {2.45, 0, 0};
Point(5) = {40, 0, 0}; Point(6) = {40, 40, 0}; Point(7) = {0, 40, 0};
For i In {1:7}
  Line(i) = {i, i % 7 + 1};
EndFor
Curve Loop(1) = {1:7}; Plane Surface(1) = {1};
Physical Curve("slit") = {1}; Physical Curve("next") = {3}; Physical Curve("mirrors") = {2, 4, 7};
Physical Curve("top") = {6}; Physical Surface("body") = {1};
)" + graded_from("2, 3, 4", "0.01")}};
  const Solved solved = solve(cracked_body, files,
                              {"Physics/Plane=stress", "Boundary mirrors/Symmetry=true",
                               "Boundary top/Traction=0; 1", "Crack next/Names=next"});
  for (const auto &tip : points_of(solved, "slit", 1))
    EXPECT_NEAR(tip["J"].get<double>() * 100 / std::pow(tip["K"][0].get<double>(), 2), 1, 0.01) << tip;
}

TEST(RigidMotion, ChangesNothingInSpace)
{
  // A straight front through a slab, in a half model and in the whole body.
  const std::string half = R"(
Point(1) = {0, 0, 0, 0.5}; Point(2) = {1, 0, 0, 0.2}; Point(3) = {3, 0, 0, 1}; Point(4) = {3, 2, 0, 1};
Point(5) = {0, 2, 0, 1};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1};
side[] = Extrude{0, 0, 0.6}{ Surface{1}; Layers{3}; };
Physical Surface("slit") = {side[2]}; Physical Surface("top") = {side[5]};
)",
                    lower = R"(
Point(101) = {3, -2, 0, 1}; Point(102) = {0, -2, 0, 1};
Line(101) = {3, 101}; Line(102) = {101, 102}; Line(103) = {102, 1};
Curve Loop(101) = {1, 2, 101:103}; Plane Surface(101) = {101};
Extrude{0, 0, 0.6}{ Surface{101}; Layers{3}; }
)",
                    body = "Physical Volume(\"body\") = Volume{:};";
  const Overrides keys = {"Boundary slit/Pressure=1",
                          "Boundary top/Displacement=w*(z - y); w*(1 + x - 2*z); w*(2*y - x)"};
  expect_no_change_with_motion({{"body.geo", half + lower + body}}, keys);
  expect_no_change_with_motion(
      {{"body.geo", half + "Physical Surface(\"ligament\") = {side[3]};" + body}},
      {keys[0], keys[1], "Boundary ligament/Displacement=free; w*(1 + x - 2*z); free"});
}

TEST(RigidMotion, ACantileversLengthBehindTheCrackDoesNotMatter)
{
  // The crack is 3 from the loaded end, so the moment is 3. Tada's formula for bending is good to 0.5%.
  const Files beam = {{"body.geo", R"geo(
Point(1) = {0, 0, 0, 0.5}; Point(2) = {60, 0, 0, 0.3}; Point(3) = {60, 1, 0, 0.3}; Point(4) = {57, 1, 0, 0.05};
Point(5) = {0, 1, 0, 0.5}; Point(6) = {57, 0.5, 0, 0.005};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1}; Line(6) = {4, 6};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1}; Curve{6} In Surface{1};
Physical Curve("slit") = {6}; Physical Curve("wall") = {5}; Physical Curve("end") = {2};
Physical Surface("body") = {1};
Field[1] = MathEval; Field[1].F = "0.005 + 0.3*sqrt((x - 57)^2 + (y - 0.5)^2)"; Background Field = 1;
)geo"}};
  const double angle = std::numbers::pi / 4;
  const double known = 18 * std::sqrt(2 * std::tan(angle)) *
                       (0.923 + 0.199 * std::pow(1 - std::sin(angle), 4)) / std::cos(angle);
  const Solved solved =
      solve(cracked_body, beam,
            {"Physics/Plane=stress", "Boundary wall/Displacement=0; 0", "Boundary end/Force=0; -1"});
  for (const auto &tip : points_of(solved, "slit", 1))
  {
    const double k = std::hypot(tip["K"][0].get<double>(), tip["K"][1].get<double>());
    EXPECT_NEAR(tip["K"][0], known, 0.02 * known) << tip;
    EXPECT_NEAR(tip["J"], k * k / 100, 0.005 * k * k / 100) << tip;
    EXPECT_LT(tip["K_error"][0], 0.02 * known) << tip;
  }
}

TEST(RigidMotion, TheTurningSectionOfARingKeepsJAndKTogether)
{
  // A plate of radius 60 with a round crack near its simply supported rim, where it turns most.
  const Files plate = {{"body.geo", R"geo(
Point(1) = {0, 0, 0, 0.5}; Point(2) = {60, 0, 0, 0.1}; Point(3) = {60, 1, 0, 0.3}; Point(4) = {57, 1, 0, 0.05};
Point(5) = {0, 1, 0, 0.5}; Point(6) = {57, 0.5, 0, 0.005};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1}; Line(6) = {4, 6};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1}; Curve{6} In Surface{1};
Physical Curve("slit") = {6}; Physical Curve("bottom") = {1}; Physical Curve("rim") = {2};
Physical Surface("body") = {1};
Field[1] = MathEval; Field[1].F = "0.005 + 0.3*sqrt((x - 57)^2 + (y - 0.5)^2)"; Background Field = 1;
)geo"}};
  const Solved solved = solve(
      cracked_body, plate,
      {"Physics/Plane=axisymmetric", "Boundary rim/Displacement=free; 0", "Boundary bottom/Pressure=1"});
  for (const auto &tip : points_of(solved, "slit", 1))
  {
    const double k = std::hypot(tip["K"][0].get<double>(), tip["K"][1].get<double>());
    EXPECT_NEAR(tip["J"], 0.91 * k * k / 100, 0.005 * 0.91 * k * k / 100) << tip;
    EXPECT_LT(tip["K_error"][0], 0.02 * k) << tip;
  }
}

TEST(RigidMotion, AnyOtherMotionOfALigamentIsRefused)
{
  const auto refusal = [](const std::string &plane, const std::string &lift)
  {
    const Overrides keys = {"Physics/Plane=" + plane, "Boundary slit/Pressure=1",
                            "Boundary left/Displacement=0; free",
                            "Boundary ligament/Displacement=free; " + lift};
    return input_error(cracked_body, quarter_plate("0.3"), keys);
  };
  const auto names_it = testing::HasSubstr("no plane of symmetry, since the support \"ligament\" moves it");
  EXPECT_THAT(refusal("stress", "1e-6*x^2"), names_it);
  EXPECT_THAT(refusal("stress", "0.01*max(x - 30, 0)"), names_it);
  EXPECT_THAT(refusal("axisymmetric", "0.01*x"), names_it);
}

TEST(PoorMesh, ACrackOfOneCellHasAWideBarAndAWarning)
{
  for (const double length : {0.002, 0.02, 0.1, 0.5, 2.})
  {
    const Files plate = {{"body.geo", fmt::format("a = {};", length) + R"(
Point(1) = {0, 0, 0, 2}; Point(2) = {40 - a, 0, 0, 2}; Point(3) = {40, 0, 0, 2}; Point(4) = {40, 40, 0, 8};
Point(5) = {0, 40, 0, 8};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1};
Physical Curve("mirrors") = {1, 5}; Physical Curve("slit") = {2}; Physical Curve("top") = {4};
Physical Surface("body") = {1};
)"}};
    const Solved solved =
        solve(cracked_body, plate,
              {"Physics/Plane=stress", "Boundary mirrors/Symmetry=true", "Boundary top/Traction=0; 1"});
    for (const auto &tip : points_of(solved, "slit", 1))
    {
      EXPECT_GE(tip["K_error"][0], tip["K"][0]) << tip;
      EXPECT_THAT(solved.run(tip["method"])["warnings"].dump(), testing::HasSubstr("the error bar of K is"));
    }
  }
  const Solved fine = solve(cracked_body, quarter_plate(),
                            {"Physics/Plane=stress", "Boundary slit/Pressure=1",
                             "Boundary ligament/Symmetry=true", "Boundary left/Symmetry=true"});
  EXPECT_THAT(fine.log, testing::Not(testing::HasSubstr("error bar")));
}

TEST(PoorMesh, TheBarsOfADeepCrackHoldTheTruthAndShrink)
{
  // An edge crack through half of a long strip in tension has K = 2.825 σ √(πa). Tada's formula gives 2.827.
  double last_bar = HUGE_VAL;
  for (const std::string size : {"0.4", "0.1", "0.01"})
  {
    const Files strip = {{"body.geo", R"(
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0}; Point(4) = {2, 8, 0}; Point(5) = {0, 8, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1};
Physical Curve("slit") = {1}; Physical Curve("ligament") = {2}; Physical Curve("top") = {4};
Physical Point("pin") = {3}; Physical Surface("body") = {1};
)" + graded_from("2", size)}};
    const Solved solved = solve(cracked_body, strip,
                                {"Physics/Plane=stress", "Boundary ligament/Symmetry=true",
                                 "Boundary pin/Displacement=0; free", "Boundary top/Traction=0; 1"});
    double bar = 0;
    for (const auto &tip : points_of(solved, "slit", 1))
    {
      EXPECT_NEAR(tip["K"][0], 2.825 * root_pi, tip["K_error"][0]) << tip;
      bar = std::max(bar, tip["K_error"][0].get<double>());
    }
    EXPECT_LT(bar, last_bar / 2);
    last_bar = bar;
  }
}

/** A half disc of rings of eight-node quadrilaterals. The first are collapsed, with quarter points. */
std::string collapsed_deck(const bool has_one_tip_node)
{
  constexpr int n_rings = 12, n_sectors = 8, n_rays = 2 * n_sectors + 1;
  const auto node = [&](const int circle, const int ray)
  { return circle == 0 && has_one_tip_node ? 1 : 1 + circle * n_rays + ray; };
  std::string deck = "*NODE\n";
  for (int circle = 0; circle <= 2 * n_rings; ++circle)
    for (int ray = 0; ray < n_rays; ++ray)
    {
      const double r = std::pow(circle / (2. * n_rings), 2), angle = std::numbers::pi * ray / (n_rays - 1);
      deck +=
          fmt::format("{}, {}, {}\n", 1 + circle * n_rays + ray, r * std::cos(angle), r * std::sin(angle));
    }
  deck += "*ELEMENT, TYPE=CPE8\n";
  for (int c = 0; c < 2 * n_rings; c += 2)
    for (int r = 0; r < n_rays - 1; r += 2)
      deck += fmt::format("{}, {}, {}, {}, {}, {}, {}, {}, {}\n", 1 + c * n_rays + r, node(c, r),
                          node(c + 2, r), node(c + 2, r + 2), node(c, r + 2), node(c + 1, r),
                          node(c + 2, r + 1), node(c + 1, r + 2), node(c, r + 1));
  return deck;
}

TEST(PoorMesh, SeparateNodesAtACollapsedTipAreJoined)
{
  // The rim moves as Williams' field of K I = 1 does.
  const std::string williams =
      "set Definitions = t = atan2(abs(y), x); f = sqrt(hypot(x, y)/2/pi)*1.3/100*(1.8 - cos(t))";
  for (const bool has_one_tip_node : {true, false})
  {
    const Solved solved = solve(
        williams + cracked_body, {{"body.inp", collapsed_deck(has_one_tip_node)}},
        {"Geometry/File=body.inp", "Physics/Plane=strain", "Crack slit/Condition=y < 1e-9 && x < 1e-9",
         "Boundary ligament/Condition=y < 1e-9 && x > -1e-9", "Boundary ligament/Symmetry=true",
         "Boundary rim/Condition=hypot(x, y) > 0.99", "Boundary rim/Displacement=f*cos(t/2); f*sin(t/2)"});
    for (const auto &tip : points_of(solved, "slit", 1))
      expect_intensities(tip, {1, 0}, 0.5, 100 / 0.91);
    EXPECT_EQ(solved.log.find("8 collapsed cell(s) have separate nodes") == std::string::npos,
              has_one_tip_node);
  }
}
} // namespace
} // namespace dmlpg::test
