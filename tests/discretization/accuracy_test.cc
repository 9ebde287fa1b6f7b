#include "support/box_mesh.h"
#include "support/solve.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>

namespace dmlpg::test
{
namespace
{
TEST(Convergence, StressOnThePlateHasTheOrderOfTheDegree)
{
  Overrides overrides{"Geometry/Size factor=1.4", "Study/Levels=2", "Method fem/Type=fem",
                      "Method dual/Weak form=dmlpg5"};
  std::map<std::string, unsigned int> degrees{{"fem", 2}, {"dual", 4}};
  for (unsigned int m = 2; m <= 6; ++m)
  {
    overrides.push_back(fmt::format("Method m{0}/Degree={0}", m));
    overrides.push_back(fmt::format("Method hats{0}/Degree={0}", m));
    overrides.push_back(fmt::format("Method hats{}/Test degree=1", m));
    degrees[fmt::format("hats{}", m)] = m;
    degrees[fmt::format("m{}", m)] =
        std::min(m, 5U); // Beyond that, the cells' geometry of second order shows.
  }

  const Solved solved = solve_example("plate_with_hole", overrides);
  for (const auto &[method, degree] : degrees)
  {
    const auto log_ratio = [&, name = method](const char *path)
    {
      const nlohmann::json::json_pointer pointer(path);
      return std::log(solved.run(name, 1)[pointer].get<double>() /
                      solved.run(name, 0)[pointer].get<double>());
    };
    EXPECT_GE(-2 * log_ratio("/errors/stress") / log_ratio("/nodes"), degree - 0.5) << method;
  }
}

/** A beam of 1 × 1 in section, clamped at x = 0, under a unit force at its end. Poisson's ratio is zero. */
Solved bend_beam(BoxMesh mesh, const double length, const Overrides &overrides = {})
{
  mesh.map = [&](const Position &x) { return Position{x[0] * length, x[1], x[2]}; };
  const bool is_plane = mesh.dim == 2;
  return solve(fmt::format(R"(
    subsection Geometry
      set File = beam.msh
    end
    subsection Physics
      {}
    end
    subsection Material all
      set Young's modulus = 1
      set Poisson's ratio = 0
    end
    subsection Boundary x0
      set Displacement = 0; 0{z}
    end
    subsection Boundary x1
      set Force = 0; 1{z}
    end
    subsection Probe tip
      set Point = {length}, 0.5{middle}
    end
    subsection Method dmlpg
    end)",
                           is_plane ? "set Plane = stress" : "", fmt::arg("z", is_plane ? "" : "; 0"),
                           fmt::arg("length", length), fmt::arg("middle", is_plane ? "" : ", 0.5")),
               {{"beam.msh", mesh.text()}}, overrides);
}

/** Relative to Timoshenko's: P L³ / 3 E I + P L / κ G A. */
double relative_deflection(const Solved &solved, const double length)
{
  return solved.run("dmlpg")["probes"]["tip"]["displacement"][1].get<double>() /
         (4 * std::pow(length, 3) + 2.4 * length);
}

TEST(Beam, StretchedCellsDoNotLock)
{
  for (const BoxMesh &mesh : {BoxMesh{2, true, {16, 5}}, BoxMesh{2, false, {16, 5}},
                              BoxMesh{3, true, {16, 5, 5}}, BoxMesh{3, false, {16, 5, 5}}})
  {
    const Solved solved = bend_beam(mesh, 25, {"Physics/Strain=small"});
    EXPECT_NEAR(relative_deflection(solved, 25), 1, 0.01) << mesh.dim << "D, simplices: " << mesh.is_simplex;
    EXPECT_THAT(solved.run("dmlpg")["warnings"], testing::IsEmpty());
  }
}

TEST(Beam, AWallOneCellThickIsRightByDefaultAndWarnsWithHats)
{
  for (const BoxMesh &mesh : {BoxMesh{2, true, {20, 1}}, BoxMesh{3, true, {20, 1, 1}}})
  {
    const std::string hats = "Method dmlpg/Test degree=1";
    EXPECT_THAT(bend_beam(mesh, 20, {hats}).run("dmlpg")["warnings"].dump(),
                testing::HasSubstr("Refinements = 1"));
    EXPECT_NEAR(relative_deflection(bend_beam(mesh, 20), 20), 1, 0.01);
    EXPECT_NEAR(relative_deflection(bend_beam(mesh, 20, {hats, "Method dmlpg/Refinements=1"}), 20), 1, 0.03);
  }
}

TEST(Settings, ThatWouldMisleadAreRefusedOrWarn)
{
  const BoxMesh mesh{2, false, {20, 4}};
  EXPECT_THAT(input_error_of([&] { bend_beam(mesh, 3, {"Method dmlpg/Quadrature points=1"}); }),
              testing::HasSubstr("at least 2 points"));
  EXPECT_THAT(bend_beam(mesh, 3, {"Method dmlpg/Test degree=1", "Method dmlpg/Support size=30"})
                  .run("dmlpg")["warnings"]
                  .dump(),
              testing::HasSubstr("estimate may be far too low"));
}

TEST(Guard, SolvesWhatFemSolvesAndSaysWhatItDropped)
{
  // Four steps are enough for factorized elements, and too few with the correction.
  const BoxMesh mesh{2, true, {24, 4}, 0.3};
  const Solved solved = bend_beam(mesh, 12, {"Method dmlpg/Degree=6", "Solver/Maximum iterations=4"});
  EXPECT_THAT(solved.run("dmlpg").at("warnings").dump(), testing::HasSubstr("dropped"));
  EXPECT_NEAR(relative_deflection(solved, 12), 1, 0.01);
}

TEST(Solver, FailingToConvergeGivesStatusOneAndNoResults)
{
  for (const std::string type : {"fem", "dmlpg"})
  {
    const TemporaryDirectory directory;
    const ProgramOutcome outcome =
        run_program({source_directory() / "prm/cook_membrane.prm", "--output", directory.path(), "--set",
                     "Method only/Type=" + type, "--set", "Solver/Type=iterative", "--set",
                     "Solver/Maximum iterations=2"});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, testing::HasSubstr("did not converge"));
    EXPECT_FALSE(std::filesystem::exists(directory.path() / "results.json"));
  }
}
} // namespace
} // namespace dmlpg::test
