// `Tolerance = auto` against a solve to the last digits.

#include "support/box_mesh.h"
#include "symmetric/methods.h"

namespace dmlpg::test
{
namespace
{
const std::string full_solve = "Solver/Tolerance=1e-11";

TEST(SymmetricEarlyStop, TakesFewerStepsToTheSameErrors)
{
  for (const auto &[example, factor] : {std::pair{"plate_with_hole", "1.5"}, {"hollow_sphere", "3"}})
  {
    const std::string size = std::string("Geometry/Size factor=") + factor;
    const nlohmann::json full = solve_example(example, with_dmlpg6({size, full_solve})).run("symmetric");
    for (const std::string solver : {"Solver/Type=direct", "Solver/Type=iterative"})
    {
      const Solved early = solve_example(example, with_dmlpg6({size, solver}));
      EXPECT_LT(early.run("symmetric").at("iterations"), full.at("iterations")) << example << solver;
      for (const auto &error : full.at("errors").items())
        EXPECT_NEAR(number_at(early, "/errors/" + error.key()) / error.value().get<double>(), 1, 0.02)
            << example << solver << error.key();
    }
  }
}

TEST(SymmetricEarlyStop, AThinArchKeepsItsDeflection)
{
  const double full =
      number_at(solve_example("thin_arch", with_dmlpg6({"Solver/Tolerance=1e-9"})), "/max_displacement");
  EXPECT_NEAR(number_at(solve_example("thin_arch", with_dmlpg6()), "/max_displacement"), full, 1e-4 * full);
}

TEST(SymmetricEarlyStop, TheLevelOfATemperatureIsNoLoad)
{
  // A unit flux through a wall of conductivity 1, into a film at a million degrees.
  const std::string problem =
      subsection("Geometry", {"File = wall.msh"}) + heat_model +
      subsection("Material m", {"Conductivity = 1"}) +
      subsection("Boundary x0", {"Film coefficient = 1", "Ambient temperature = 1e6"}) +
      subsection("Boundary x1", {"Heat flux = 1"}) + dmlpg6;
  for (const std::string solver : {"Solver/Type=direct", "Solver/Type=iterative"})
    expect_in_all_runs(solve(problem, {{"wall.msh", BoxMesh{2, true, {24, 24}}.text()}}, {solver}),
                       "/max_flux_magnitude", {1}, 1e-2);
}

TEST(SymmetricEarlyStop, AnArmWithLittleOfTheEnergyIsSolvedToo)
{
  const Files files{{"body.geo", R"(SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 0.5;
    Rectangle(1) = {0, 0, 0, 4, 4}; Rectangle(2) = {4, 1.9, 0, 8, 0.2}; Coherence;
    Physical Surface("body") = {1, 2};)"}};
  const std::string problem = scripted + plane_stress + solid("2e5", "0.3") +
                              subsection("Boundary wall", {"Condition = x < 1e-9", "Displacement = 0; 0"}) +
                              subsection("Boundary top", {"Condition = y > 4 - 1e-9", "Pressure = 100"}) +
                              subsection("Boundary tip", {"Condition = x > 12 - 1e-9", "Force = 0; 1e-2"}) +
                              subsection("Probe tip", {"Point = 12, 2"}) + dmlpg6;
  const double full = number_at(solve(problem, files, {full_solve}), "/probes/tip/displacement/1");
  for (const std::string solver : {"Solver/Type=direct", "Solver/Type=iterative"})
    EXPECT_NEAR(number_at(solve(problem, files, {solver}), "/probes/tip/displacement/1") / full, 1, 2e-3)
        << solver;
}
} // namespace
} // namespace dmlpg::test
