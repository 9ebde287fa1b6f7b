// Thin parts and extreme contrasts give the right answer, or a warning that names round-off.

#include "engineering/cases.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>

namespace dmlpg::test
{
namespace
{
const auto names_round_off = testing::ContainsRegex("[Rr]ound-off");
const auto advises_in_vain =
    testing::AnyOf(testing::HasSubstr("Refine the mesh"), testing::ContainsRegex("[Uu]se a finer"),
                   testing::HasSubstr("Type = direct"));

/** Two unit squares in a row, of which the left has a modulus of one. */
Solved solve_two_squares(const double contrast, const Overrides &more)
{
  const std::string script = R"(SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 1};
BooleanFragments{Surface{1, 2}; Delete;}{}
Physical Surface("soft") = {1}; Physical Surface("stiff") = {2};
Mesh.MeshSizeMax = 0.15;
)";
  Overrides overrides{"Physics/Plane=stress"};
  for (const auto &[name, modulus] : {std::pair("soft", 1.), std::pair("stiff", contrast)})
    for (const std::string &key :
         {fmt::format("Regions={}", name), fmt::format("Young's modulus={}", modulus),
          std::string("Poisson's ratio=0"), std::string("Density=1")})
      overrides.push_back(fmt::format("Material {}/{}", name, key));
  return solve("subsection Geometry\n  set File = squares.geo\nend\n", {{"squares.geo", script}},
               overrides + more);
}

const Overrides held_square{"Boundary wall/Condition=x < 1e-9", "Boundary wall/Displacement=0; 0",
                            "Boundary end/Condition=x > 2 - 1e-9", "Probe p/Point=1.5, 0.5"};

TEST(RoundOff, ASupportThatShiftsTheBodyFarLeavesItsStress)
{
  const std::vector<std::string> methods{"fem", "dmlpg", "hats", "cube"};
  const Solved solved =
      solve_two_squares(1, with_methods(methods, held_square + Overrides{"Boundary wall/Displacement=1e8; 0",
                                                                         "Boundary end/Traction=1; 0",
                                                                         "Solver/Type=iterative"}));
  for (const std::string &method : methods)
    EXPECT_NEAR(solved.run(method).at("max_von_mises"), 1, 1e-3) << method;
}

TEST(RoundOff, AStiffPartOnASoftOneIsRightOrSaysWhyNot)
{
  const std::vector<std::string> methods{"fem", "dmlpg", "hats", "cube", "collocation"};
  for (const double contrast : {1e6, 1e11, 5e11})
  {
    const Solved solved = solve_two_squares(
        contrast,
        with_methods(methods, held_square + Overrides{"Boundary end/Traction=1; 0", "Solver/Type=direct"}));
    for (const std::string &method : methods)
    {
      const std::string warnings = solved.run(method).at("warnings").dump();
      const double error = std::hypot(number(solved, method, "/probes/p/displacement/0") - 1,
                                      number(solved, method, "/probes/p/displacement/1"));
      EXPECT_TRUE(error < 0.01 || testing::Value(warnings, names_round_off)) << method << ' ' << contrast;
      EXPECT_THAT(warnings, testing::Not(advises_in_vain)) << method << ' ' << contrast;
    }
    EXPECT_EQ(solved.log.empty(), contrast == 1e6) << solved.log;
    EXPECT_EQ(testing::Value(solved.terminal, testing::HasSubstr("Round-off spoils")), contrast > 1e6);
  }
}

TEST(RoundOff, SpoilsTheReactionOfAStiffPartThatIsMoved)
{
  // The displacements are right, since the support holds the stiff part.
  const Solved solved = solve_two_squares(
      1e14, with_methods({"fem"}, held_square + Overrides{"Boundary end/Displacement=1; 0"}));
  EXPECT_NEAR(number(solved, "fem", "/probes/p/displacement/0"), 1, 1e-9);
  EXPECT_THAT(solved.log, names_round_off);
}

TEST(RoundOff, DoesNoHarmToABodyThatItsSupportsCarryAlong)
{
  const Solved solved =
      solve_two_squares(1, {"Boundary wall/Condition=x < 1e-9", "Boundary wall/Displacement=3 - 0.1*y; 2"});
  EXPECT_THAT(solved.log, testing::Not(names_round_off));
}

/** A simply supported steel disc of radius 50, under a pressure of 1e-6. */
Solved solve_disc(const double thickness)
{
  return solve("set Dimension = 2\n", {},
               {"Geometry/Grid generator=subdivided_hyper_rectangle",
                fmt::format("Geometry/Grid arguments=100, 2 : 0, 0 : 50, {} : true", thickness),
                "Physics/Plane=axisymmetric", "Material m/Young's modulus=210e9",
                "Material m/Poisson's ratio=0.3", "Material m/Density=7850",
                "Boundary 1/Displacement=free; 0", "Boundary 3/Pressure=1e-6", "Modes/Count=1"});
}

TEST(RoundOff, ASlenderDiscFollowsPlateTheoryInSilence)
{
  // Kirchhoff's plate: w = (5 + ν) p R⁴ / (64 (1 + ν) D), and ω = 4.935 √(D / ρ t) / R².
  constexpr double thickness = 0.2;
  const double rigidity = 210e9 * std::pow(thickness, 3) / (12 * 0.91);
  const Solved solved = solve_disc(thickness);
  for (const std::string method : {"fem", "dmlpg"})
  {
    EXPECT_NEAR(number(solved, method, "/max_displacement") /
                    (5.3e-6 * std::pow(50, 4) / (64 * 1.3 * rigidity)),
                1, 2e-3);
    EXPECT_NEAR(2 * std::numbers::pi * number(solved, method, "/frequencies/0") /
                    (4.935 * std::sqrt(rigidity / (7850 * thickness)) / 2500),
                1, 2e-3);
    EXPECT_THAT(solved.run(method).at("warnings"), testing::IsEmpty());
  }
}

TEST(RoundOff, SpoilsTheDeflectionAndTheFrequencyOfAFoil)
{
  const Solved solved = solve_disc(0.01);
  for (const std::string method : {"fem", "dmlpg"})
    EXPECT_THAT(solved.run(method).at("warnings").dump(),
                testing::AllOf(testing::HasSubstr("Round-off spoils this result"),
                               testing::HasSubstr("Round-off spoils the frequency of mode 1"),
                               testing::Not(advises_in_vain)));
}

TEST(RoundOff, AFreeSlenderBeamHasEulersFrequencyInSilence)
{
  constexpr double length = 1500;
  const Solved solved = solve(
      "set Dimension = 2\n", {},
      unit_solid +
          with_methods({"fem"}, {"Geometry/Grid generator=subdivided_hyper_rectangle",
                                 fmt::format("Geometry/Grid arguments=200, 1 : 0, 0 : {}, 1 : true", length),
                                 "Physics/Plane=stress", "Modes/Count=4"}));
  EXPECT_EQ(solved.run("fem").at("rigid_modes"), 3);
  EXPECT_NEAR(2 * std::numbers::pi * number(solved, "fem", "/frequencies/3") /
                  (std::pow(4.73004 / length, 2) * std::sqrt(2.6 / 12)),
              1, 2e-3);
  EXPECT_EQ(solved.log, "");
}

TEST(Eigenpairs, NoneIsInventedWhereMostOfTheBodyHasNoMass)
{
  // Only one cell has mass, so there are 18 low modes. A density of 1e-12 elsewhere moves none of them.
  const auto frequencies = [](const std::string &density, const unsigned int count)
  {
    return solve("set Dimension = 2\n", {},
                 {"Geometry/Grid generator=subdivided_hyper_rectangle",
                  "Geometry/Grid arguments=8, 2 : 0, 0 : 4, 1 : true", "Physics/Plane=stress",
                  "Material m/Young's modulus=1000", "Material m/Poisson's ratio=0.3",
                  "Material m/Density=if(x > 3.5 && y > 0.5, 1, " + density + ")",
                  "Boundary 0/Displacement=0; 0", fmt::format("Modes/Count={}", count),
                  "Method fem/Type=fem"})
        .run("fem")
        .at("frequencies")
        .get<std::vector<double>>();
  };
  const std::vector<double> known = frequencies("1e-12", 17);
  for (const unsigned int count : {17, 20})
    try
    {
      const std::vector<double> found = frequencies("1e-30", count);
      for (std::size_t k = 0; k < known.size(); ++k)
        EXPECT_NEAR(found[k] / known[k], 1, 1e-6) << "mode " << k + 1 << " of " << count;
    }
    catch (const SolveError &error)
    {
      EXPECT_GT(count, 18);
      EXPECT_THAT(error.what(), names_round_off);
    }
}

TEST(RigidModes, AreThoseThatTheSupportsLeaveAtAnyContrast)
{
  const Overrides slider{"Boundary wall/Condition=x < 1e-9", "Boundary wall/Displacement=0; free"};
  for (const auto &[supports, n_rigid] : {std::pair(Overrides(), 3), std::pair(slider, 1)})
  {
    const Solved solved = solve_two_squares(1e8, supports + Overrides{"Modes/Count=5"});
    for (const std::string method : {"fem", "dmlpg"})
      EXPECT_EQ(solved.run(method).at("rigid_modes"), n_rigid) << method;
    EXPECT_EQ(solved.log, "");
  }
}

TEST(RigidModes, IncludeTheTurnOfAHinge)
{
  const std::string script = R"(SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 1, 0, 1, 1};
BooleanFragments{Surface{1, 2}; Delete;}{}
Mesh.MeshSizeMax = 0.3;
)";
  const Solved solved = solve("subsection Geometry\n  set File = hinge.geo\nend\n", {{"hinge.geo", script}},
                              unit_solid + with_methods({"fem"}, {"Physics/Plane=stress", "Modes/Count=5"}));
  EXPECT_EQ(solved.run("fem").at("rigid_modes"), 4);
  EXPECT_LT(number(solved, "fem", "/frequencies/3"), 1e-4 * number(solved, "fem", "/frequencies/4"));
}
} // namespace
} // namespace dmlpg::test
