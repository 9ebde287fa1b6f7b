// K and J against closed forms and handbook values, with the default methods.

#include "base/text.h"
#include "bodies.h"

#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
constexpr double strain_modulus = 100 / 0.91, shear_modulus = 100 / 2.6;
const Overrides held_plate = {"Physics/Plane=strain", "Boundary outside/Displacement=0; 0"};

/** The section of a wide cylinder with a penny of radius 1, or its upper half. */
Files penny_section(const bool is_half)
{
  return {{"body.geo", std::string(R"(
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {40, 0, 0}; Point(4) = {40, 40, 0}; Point(5) = {0, 40, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1};
Physical Curve("slit") = {1}; Physical Curve("ligament") = {2}; Physical Curve("outside") = {3, 4};
Physical Surface("body") = {1};
)") + (is_half ? "" : R"(
Point(6) = {0, -40, 0}; Point(7) = {40, -40, 0}; Line(6) = {1, 6}; Line(7) = {6, 7}; Line(8) = {7, 3};
Curve Loop(2) = {6, 7, 8, -2, -1}; Plane Surface(2) = {2};
Physical Curve("outside") += {7, 8}; Physical Surface("body") += {2};
)") + graded_from("2", "0.01")}};
}

TEST(Handbook, EdgeCrack)
{
  for (const auto &tip : points_of(solve_example("edge_crack"), "edge", 1))
    expect_intensities(tip, {3.543, 0}, 0.5, 210e3 / 0.91);
}

TEST(Handbook, CentreCrackInAQuarterModel)
{
  for (const auto &tip : points_of(solve_example("centre_crack"), "centre", 1))
    expect_intensities(tip, {1.1867 * root_pi / std::sqrt(2.), 0}, 0.2, 210e3);
}

TEST(Handbook, InclinedCrack)
{
  const Solved solved = solve_example("inclined_crack");
  for (const auto &tip : points_of(solved, "slit", 2))
    expect_intensities(tip, {0.75 * root_pi, std::sqrt(3.) / 4 * root_pi}, 0.2, 210e3 / 0.91);
  EXPECT_LT(solved.run("fem")["cracks"]["slit"][0]["point"][0], 0);
  EXPECT_THAT(solved.terminal, testing::HasSubstr("slit: K II"));
}

/** At a point of the front of `prm/penny_crack.prm`, which gives the sources. */
struct ExactPenny
{
  explicit ExactPenny(const nlohmann::json &point)
      : k{largest[0], largest[1] * point["point"][0].get<double>(),
          largest[2] * point["point"][1].get<double>()},
        j((0.91 * (k[0] * k[0] + k[1] * k[1]) + 1.3 * k[2] * k[2]) / 210e3)
  {
  }

  static inline const std::array<double, 3> largest = {2 / root_pi, 4 / root_pi / 1.7,
                                                       0.7 * 4 / root_pi / 1.7};
  std::array<double, 3> k;
  double j;
};

/**
 * One section, turned about the axis. Irregular cells along a front scatter K III by about 2% at any size,
 * since the domains shrink with them, and each version of Gmsh makes other ones.
 */
const Files turned_penny = {{"penny_crack.geo", R"geo(
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {10, 0, 0};
Point(4) = {10, 0, 10}; Point(5) = {0, 0, 10}; Point(6) = {10, 0, -10}; Point(7) = {0, 0, -10};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
Line(6) = {3, 6}; Line(7) = {6, 7}; Line(8) = {7, 1};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1}; Curve Loop(2) = {1, 2, 6:8}; Plane Surface(2) = {2};
upper[] = {1}; lower[] = {2};
For quarter In {1:4}
  upper[] = Extrude{{0, 0, 1}, {0, 0, 0}, Pi/2}{ Surface{upper[0]}; Layers{12}; };
  lower[] = Extrude{{0, 0, 1}, {0, 0, 0}, Pi/2}{ Surface{lower[0]}; Layers{12}; };
EndFor
Physical Surface("penny") = Surface In BoundingBox{-1.1, -1.1, -0.1, 1.1, 1.1, 0.1};
Physical Surface("outside") = CombinedBoundary{ Volume{:}; }; Physical Volume("body") = Volume{:};
Field[1] = MathEval; Field[1].F = "0.05 + 0.6*sqrt((x - 1)^2 + z^2)";
Background Field = 1; Mesh.MeshSizeExtendFromBoundary = 0;
)geo"}};

TEST(Handbook, PennyInTensionAndShear)
{
  const Solved solved = solve(internal::read_bytes(source_directory() / "prm/penny_crack.prm"), turned_penny);
  for (const auto &point : points_of(solved, "penny", 40))
  {
    const ExactPenny exact(point);
    for (unsigned int mode = 0; mode < 3; ++mode)
      EXPECT_NEAR(point["K"][mode], exact.k[mode], 0.02 * exact.largest[mode]) << point;
    EXPECT_NEAR(point["J"], exact.j, point["J_error"]) << point;
    EXPECT_LT(point["J_error"], 0.1 * exact.j) << point;
  }
}

TEST(Handbook, PennyOnIrregularCellsIsRightInTheMeanAndWithinItsBars)
{
  const Solved solved = solve_example("penny_crack");
  std::map<std::pair<std::string, unsigned int>, double> mean_squares;
  for (const auto &point : points_of(solved, "penny", 40))
  {
    const ExactPenny exact(point);
    const double n_points = solved.run(point["method"])["cracks"]["penny"].size();
    for (unsigned int mode = 0; mode < 3; ++mode)
    {
      const double error = point["K"][mode].get<double>() - exact.k[mode];
      EXPECT_LT(std::abs(error), point["K_error"][mode].get<double>()) << point;
      mean_squares[{point["method"], mode}] += std::pow(error / exact.largest[mode], 2) / n_points;
    }
    EXPECT_NEAR(point["J"], exact.j, point["J_error"]) << point;
  }
  // That of a sine whose height is 2%.
  EXPECT_THAT(mean_squares, testing::Each(testing::Pair(testing::_, testing::Lt(0.02 * 0.02 / 2))));
  EXPECT_TRUE(std::filesystem::exists(solved.directory / "plot-crack-penny-0-K_III.svg"));
}

TEST(Intensities, LoadsOnTheFacesActAsTheFarStress)
{
  // With the pressure p = 1 + x, K_I = √π (1 ± 1/2). The shear 2 gives K_II = 2 √π.
  const Solved solved =
      solve(cracked_body, wide_plate(straight_slit),
            held_plate + Overrides{"Boundary slit/Pressure=1 + x", "Boundary slit/Traction=-2*ny; 0"});
  for (const auto &tip : points_of(solved, "slit", 2))
    expect_intensities(tip, {root_pi * (1 + tip["point"][0].get<double>() / 2), 2 * root_pi}, 0.3,
                       strain_modulus);
}

TEST(Intensities, CurvedCrack)
{
  // Muskhelishvili's arc of radius 1 and half angle α under a pressure, or an equal far tension.
  const double alpha = std::numbers::pi / 3;
  const double size = root_pi * std::sqrt(std::sin(alpha)) / (1 + std::pow(std::sin(alpha / 2), 2));
  const Files arc =
      wide_plate("Point(5) = {-Sin(Pi/3), 0.5, 0}; Point(6) = {Sin(Pi/3), 0.5, 0}; Point(7) = {0, 0, 0};"
                 "Circle(5) = {5, 7, 6};");
  for (const auto &tip :
       points_of(solve(cracked_body, arc, held_plate + Overrides{"Boundary slit/Pressure=1"}), "slit", 2))
    expect_intensities(tip,
                       {size * std::cos(alpha / 2),
                        -std::copysign(size * std::sin(alpha / 2), tip["point"][0].get<double>())},
                       0.3, strain_modulus);
}

TEST(Intensities, BodyForce)
{
  // With ν = 0, u = (0, (1 + x) y / 100) has σ_yy = 1 + x, and no shear on y = 0.
  const Solved solved =
      solve(cracked_body, wide_plate(straight_slit),
            {"Physics/Plane=stress", "Material steel/Poisson's ratio=0", "Physics/Body force=-0.5; 0",
             "Boundary outside/Displacement=0; (1 + x)*y/100"});
  for (const auto &tip : points_of(solved, "slit", 2))
    expect_intensities(tip, {root_pi * (1 + tip["point"][0].get<double>() / 2), 0}, 0.5, 100);
}

TEST(Intensities, ThermalStrain)
{
  // Held along y alone, the plate has σ_yy = -E α T = 1 + x, with σ_xx = 0 and u_x = (1 + ν) α ∫ T dx.
  const Solved solved =
      solve(cracked_body, wide_plate(straight_slit),
            {"Physics/Plane=stress", "Physics/Temperature=-1 - x", "Material steel/Thermal expansion=0.01",
             "Boundary outside/Displacement=-0.013*(x + x^2/2); 0"});
  for (const auto &tip : points_of(solved, "slit", 2))
    expect_intensities(tip, {root_pi * (1 + tip["point"][0].get<double>() / 2), 0}, 0.5, 100);
}

TEST(Intensities, InsulatedCrackInAFlowOfHeat)
{
  // Sih: in plane stress, |K_II| = E α ∇T √π a^(3/2) / 4. The rim moves as the free plate would.
  const Solved solved =
      solve(cracked_body, wide_plate(straight_slit),
            {"Physics/Plane=stress", "Physics/Model=thermoelasticity", "Material steel/Conductivity=1",
             "Material steel/Thermal expansion=0.01", "Boundary outside/Temperature=y",
             "Boundary outside/Displacement=0.01*x*y; 0.005*(y^2 - x^2)"});
  for (const auto &tip : points_of(solved, "slit", 2))
    expect_intensities(tip, {0, root_pi / 4 * tip["point"][0].get<double>()}, 1, 100);
}

TEST(Intensities, PennyAsARing)
{
  const Overrides ring = {"Physics/Plane=axisymmetric", "Boundary outside/Displacement=0; 0"};
  for (const auto &tip :
       points_of(solve(cracked_body, penny_section(true),
                       ring + Overrides{"Boundary ligament/Symmetry=true", "Boundary slit/Pressure=1"}),
                 "slit", 1))
    expect_intensities(tip, {2 / root_pi, 0}, 0.3, strain_modulus);

  // Cooled and held all round, it has the tension E α / (1 - 2ν) = 2.5.
  for (const auto &tip :
       points_of(solve(cracked_body, penny_section(false),
                       ring + Overrides{"Physics/Temperature=-1", "Material steel/Thermal expansion=0.01"}),
                 "slit", 1))
    expect_intensities(tip, {5 / root_pi, 0}, 0.3, strain_modulus);
}

TEST(Intensities, FrontThatEndsOnTheBoundary)
{
  // A slab of hexahedra between two mirrors is in plane strain.
  const Files slab = {{"body.geo", R"(
Point(1) = {0, 0, 0}; Point(2) = {0.5, 0, 0}; Point(3) = {1, 0, 0}; Point(4) = {1, 3, 0}; Point(5) = {0, 3, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1}; Recombine Surface{1}; Mesh.RecombinationAlgorithm = 3;
side[] = Extrude{0, 0, 0.2}{ Surface{1}; Layers{2}; Recombine; };
Physical Surface("slit") = {side[2]}; Physical Surface("top") = {side[5]};
Physical Surface("mirrors") = {1, side[0], side[3], side[6]}; Physical Volume("body") = {side[1]};
)" + graded_from("2", "0.01")}};
  const Solved solved =
      solve(cracked_body, slab, {"Boundary mirrors/Symmetry=true", "Boundary top/Traction=0; 1; 0"});
  for (const auto &point : points_of(solved, "slit", 3))
    expect_intensities(point, {1.1867 * root_pi / std::sqrt(2.), 0, 0}, 1, strain_modulus, shear_modulus);
}

TEST(Intensities, AFrontWithCornersInAPlaneOfSymmetryOnlyOpens)
{
  // The mesh is symmetric too. At a corner, irregular cells alone make some percent of K III.
  const Files square = {{"body.geo", R"(
Point(1) = {-6, -6, 0};
x1[] = Extrude{5, 0, 0}{ Point{1}; Layers{{1, 1, 1}, {0.75, 0.94, 1}}; };
x2[] = Extrude{2, 0, 0}{ Point{x1[0]}; Layers{8}; };
x3[] = Extrude{5, 0, 0}{ Point{x2[0]}; Layers{{1, 1, 1}, {0.06, 0.25, 1}}; };
y1[] = Extrude{0, 5, 0}{ Curve{x1[1], x2[1], x3[1]}; Layers{{1, 1, 1}, {0.75, 0.94, 1}}; Recombine; };
y2[] = Extrude{0, 2, 0}{ Curve{y1[0], y1[4], y1[8]}; Layers{8}; Recombine; };
y3[] = Extrude{0, 5, 0}{ Curve{y2[0], y2[4], y2[8]}; Layers{{1, 1, 1}, {0.06, 0.25, 1}}; Recombine; };
plane[] = Surface{:};
For side In {-1:1:2}
  Extrude{0, 0, 6*side}{ Surface{plane[]}; Layers{{1, 1, 1}, {0.04, 0.2, 1}}; Recombine; }
EndFor
Physical Surface("outside") = CombinedBoundary{ Volume{:}; };
Physical Surface("slit") = {y2[5]}; Physical Volume("body") = Volume{:};
)"}};
  const Solved solved =
      solve(cracked_body, square,
            {"Boundary outside/Displacement=0; 0; 0", "Boundary slit/Pressure=1", "Method fem/Type=fem"});
  EXPECT_THAT(solved.log, testing::HasSubstr("a corner of the front"));
  for (const auto &point : points_of(solved, "slit", 30))
  {
    EXPECT_GT(point["K"][0], 0.5) << point;
    EXPECT_NEAR(point["K"][1], 0, 0.05) << point;
    EXPECT_NEAR(point["K"][2], 0, 0.05) << point;
  }
}

TEST(Intensities, ThePapersFormsHaveThemToo)
{
  const Solved solved =
      solve_example("inclined_crack", {"Method cube/Subdomain=cube", "Method ball/Subdomain=ball",
                                       "Method ball/Weak form=dmlpg5", "Method linear/Test degree=1"});
  for (const auto &tip : points_of(solved, "slit", 2))
    expect_intensities(tip, {0.75 * root_pi, std::sqrt(3.) / 4 * root_pi}, 2, 210e3 / 0.91);
}

TEST(Intensities, ErrorBarsHoldTheTruthAndShrink)
{
  std::vector<double> widest;
  for (const std::string size : {"0.3", "0.02"})
  {
    widest.push_back(0);
    const Solved solved = solve(cracked_body, wide_plate(straight_slit, size),
                                held_plate + Overrides{"Boundary slit/Pressure=1"});
    for (const auto &tip : points_of(solved, "slit", 2))
    {
      EXPECT_NEAR(tip["K"][0], root_pi, tip["K_error"][0]) << tip;
      EXPECT_NEAR(tip["J"], std::numbers::pi / strain_modulus, tip["J_error"]) << tip;
      widest.back() = std::max(widest.back(), tip["K_error"][0].get<double>());
    }
  }
  EXPECT_LT(widest[1], widest[0] / 4);
  EXPECT_LT(widest[1], 0.02 * root_pi);
}

TEST(Intensities, TwoRanksGiveTheSame)
{
  const TemporaryDirectory directory;
  const ProgramOutcome outcome =
      run_program({source_directory() / "prm/edge_crack.prm", "--output", directory.path()}, {}, 2);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const nlohmann::json::json_pointer k("/runs/1/cracks/edge/0/K/0");
  EXPECT_NEAR(read_results(directory.path()).at(k), solve_example("edge_crack").results.at(k), 1e-5);
}
} // namespace
} // namespace dmlpg::test
