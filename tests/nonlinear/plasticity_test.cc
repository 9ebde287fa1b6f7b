#include "base/text.h"
#include "nonlinear/bodies.h"

namespace dmlpg::test
{
namespace
{
TEST(Plasticity, YieldsASphereAsHillHasIt)
{
  // At the radius r, the plastic strain is 2 (1 - ν) σ_y / E × ((1.5 / r)³ - 1).
  const Solved solved = solve_example("nonlinear/plastic_sphere", {"Probe inside/Point=1.2, 0"});
  expect_in_all_runs(solved, "/probes/outside/displacement/0", {5.90625e-4}, 1e-6);
  expect_in_all_runs(solved, "/probes/inside/plastic_strain", {1.4e-3 * (std::pow(1.25, 3) - 1)}, 3e-5);
  expect_in_all_runs(solved, "/probes/inside/stress/0/0",
                     {-400 * std::log(1.25) - 400. / 3 * (1 - 1.5 * 1.5 * 1.5 / 8)}, 1);
  expect_in_all_runs(solved, "/max_plastic_strain", {1.4e-3 * 2.375}, 1e-4);
  expect_in_all_runs(solved, "/max_von_mises", {200}, 1e-9);

  const std::string report = internal::read_bytes(solved.directory / "report.html");
  EXPECT_THAT(report, HasSubstr("share of the loads against inside: displacement x"));
  EXPECT_THAT(report, HasSubstr("Equivalent plastic strain"));
  EXPECT_THAT(internal::read_bytes(solved.directory / solved.run("fem").at("field_file").get<std::string>()),
              HasSubstr("\"plastic_strain\""));
}

TEST(Plasticity, FindsLimitLoadsWithoutLocking)
{
  for (const LimitCase &body : limit_cases())
  {
    SCOPED_TRACE(body.name);
    const auto [solved, error] = solve_in_part(body.text, {});
    EXPECT_THAT(error, HasSubstr("limit load"));
    expect_in_all_runs(solved, "/load_share", {body.share}, 0.02 * body.share);
  }
}

TEST(Plasticity, FollowsAnyCurveThroughUnloadingAndBack)
{
  // Up to 300, and down to -350.
  const std::string load = "if(t < 1, 300*t, 300 - 650*(t - 1))";
  for (const int dim : {2, 3})
  {
    const Solved solved =
        solve(free_block(dim) + (dim == 2 ? plane_stress : "") + steel("200 + 1000*sqrt(plastic_strain)") +
              subsection("Boundary 1", {"Traction = " + load + (dim == 2 ? "; 0" : "; 0; 0")}) +
              subsection("Time", {"End = 2", "Outputs = 2"}));
    const auto strain = [](const double t)
    {
      const double stress = t < 1 ? 300 * t : 300 - 650 * (t - 1),
                   flow = std::pow(std::max(std::abs(stress) - 200, 0.) / 1000, 2);
      return stress / 200e3 + (t < 1 ? flow : 0.02 - std::max(flow, 0.01));
    };
    expect_history(solved, "/probes/P/displacement/0", strain, 1e-6);
    expect_in_all_runs(solved, "/max_plastic_strain", {0.0225}, 1e-7);
  }
}

TEST(Plasticity, TurnsItsStressAsPrandtlAndReussHaveIt)
{
  // After a pull to the yield stress, a shear γ leaves σ = σ_y / cosh(√3 G γ / σ_y) in an incompressible bar.
  const Solved solved = solve(
      box_of_cells("2, 2", "1, 1") + plane_stress +
      subsection("Material m", {"Young's modulus = 3000", "Poisson's ratio = 0.5", "Yield stress = 3"}) +
      subsection("Boundary all",
                 {"Names = 0, 1, 2, 3",
                  "Displacement = 0.001*min(t, 1)*x + 0.003*max(t - 1, 0)*y; -0.0005*min(t, 1)*y"}) +
      subsection("Probe P", {"Point = 0.5, 0.5"}) +
      subsection("Time", {"End = 2", "Step = 1", "Tolerance ="}));
  expect_in_all_runs(solved, "/probes/P/stress/0/0", {3 / std::cosh(std::sqrt(3.))}, 0.03);
}

TEST(Plasticity, LeavesTheResidualStressOfAnOverstrainedSphere)
{
  const double pressure = 400 * std::log(1.5) + 400. / 3 * (1 - 1.5 * 1.5 * 1.5 / 8);
  const Solved solved = solve_example("nonlinear/plastic_sphere",
                                      {fmt::format("Boundary inner/Pressure=if(t < 0.5, {}, 0)", pressure),
                                       "Time/End=1", "Time/Outputs=1", "Probe inside/Point=1.2, 0"});
  // The bore itself yields again, but only to a hundredth of the wall.
  const double under_load = 200 - pressure + 400 * std::log(1.2);
  expect_in_all_runs(solved, "/probes/inside/hoop_stress",
                     {under_load - pressure / 7 * (1 + 4 / std::pow(1.2, 3))}, 1);
  expect_in_all_runs(solved, "/probes/outside/hoop_stress", {84.375 - 3 * pressure / 14}, 0.3);
}

TEST(Plasticity, WarnsOfAYieldThatItsPointsMiss)
{
  // At 1.2 times the moment of first yield, Gauss's three points of one cell stay elastic.
  const auto bend = [](const std::string &cells)
  {
    return solve(box_of_cells(cells, "40, 2") + plane_stress + steel("250") + clamped +
                 subsection("Boundary 1", {"Moment = 200"}))
        .log;
  };
  EXPECT_THAT(bend("20, 1"), HasSubstr("yields between the quadrature points"));
  EXPECT_THAT(bend("20, 6"), Not(HasSubstr("warning")));
}

TEST(Plasticity, StopsInTimeAndKeepsTheLastState)
{
  const std::string text = free_block(2) + plane_stress + steel("200") +
                           subsection("Boundary 1", {"Traction = 470*t; 0"}) +
                           subsection("Time", {"End = 1"});
  const auto [solved, error] = solve_in_part(text, {});
  EXPECT_THAT(error, HasSubstr("at the time 0.425"));
  EXPECT_THAT(error, HasSubstr("limit load"));
  expect_in_all_runs(solved, "/probes/P/stress/0/0", {200}, 0.3);

  const TemporaryDirectory directory;
  EXPECT_EQ(run_program({directory.write("input.prm", text).string()}).status, 1);
}

TEST(Plasticity, LoadCasesEachStartFromRest)
{
  const Solved solved = solve(free_block(2) + plane_stress + steel("200 + 2000*plastic_strain") +
                              subsection("Boundary 1", {"Traction = 240; 0", "Cases = hard"}) +
                              subsection("Boundary 3", {"Traction = 0; 100", "Cases = soft"}));
  expect_in_all_runs(solved, "/max_plastic_strain", {0.02});
  expect_in_all_runs(solved, "/cases/soft/probes/P/displacement", {-1.5e-4, 5e-4});
}

TEST(Nonlinear, GivesTheSameOnSeveralRanks)
{
  for (const std::string name : {"plastic_ball", "rubber_ball"})
  {
    const Solved alone =
        solve_example("nonlinear/" + name, {"Geometry/Size factor=5", "Physics/Increments=3"});
    const TemporaryDirectory directory;
    ASSERT_EQ(run_program({(source_directory() / "prm/nonlinear" / (name + ".prm")).string(), "--set",
                           "Geometry/Size factor=5", "--set", "Physics/Increments=3", "--output",
                           directory.path().string()},
                          {}, 2)
                  .status,
              0);
    const nlohmann::json shared = read_results(directory.path());
    for (const nlohmann::json &run : shared.at("runs"))
      for (const char *peak : {"/max_displacement", "/max_principal_stress"})
        EXPECT_NEAR(number(run, peak) / number(alone.run(run.at("method")), peak), 1, 1e-5) << name;
  }
}

TEST(Nonlinear, RefusesByNameWhatItCannotTake)
{
  const std::string pulled = free_block(2) + plane_strain + subsection("Boundary 1", {"Traction = 1; 0"}),
                    plastic = pulled + steel("200");
  const auto expect_refusal = [](const std::string &text, const Overrides &keys, const std::string &words)
  { EXPECT_THAT(input_error(text, {}, keys), HasSubstr(words)); };
  expect_refusal(plastic, {"Method m/Subdomain=cube"},
                 "\"Yield stress\" does not work with the method \"m\"");
  expect_refusal(plastic, {"Method m/Weak form=dmlpg6"}, "does not work with the method \"m\"");
  expect_refusal(plastic, {"Method m/Type=fem", "Method m/Degree=1"}, "would lock");
  expect_refusal(plastic, {"Study/Tolerance=0.01"},
                 "a tolerance on the mesh does not work with a \"Yield stress\"");
  expect_refusal(plastic, {"Postprocess/Estimate error=true"}, "\"Estimate error\" does not work");
  expect_refusal(plastic, {"Buckling/Count=1"}, "\"Buckling\" does not work with a \"Yield stress\"");
  expect_refusal(plastic, {"Time/End=1", "Time/Inertia=true"}, "\"Inertia\" does not work");
  expect_refusal(plastic, {"Boundary 1/Cases=a", "Combination c/Factors=a: 2"},
                 "\"Combination\" does not work");
  expect_refusal(plastic, {"Physics/Strain=finite"}, "plasticity is at small strain");
  expect_refusal(plastic, {"Material steel/Yield stress=200*J"}, "depends on J");
  expect_refusal(plastic, {"Material steel/Yield stress=200 - T"}, "the body has no temperature");
  expect_refusal(plastic, {"Material steel/Yield stress=500*plastic_strain^0.2"}, "It must be positive");
  expect_refusal(plastic, {"Boundary 1/Traction=plastic_strain; 0"}, "only the laws of materials");

  expect_refusal(pulled + neo_hooke, {}, "needs \"set Strain = finite\"");
  const Overrides compressible{"Physics/Strain=finite", "Material rubber/Poisson's ratio="};
  expect_refusal(pulled + neo_hooke, compressible, "I1*J^(-2/3)");
  expect_refusal(pulled + neo_hooke, compressible + Overrides{"Material rubber/Strain energy=I1*J^(-2/3)"},
                 "does not resist a change of the volume");
  expect_refusal(pulled + solid("1", "0.5"), {"Physics/Formulation=displacement"}, "needs the mixed form");
  expect_refusal(pulled + solid("1", "0.5"), {"Boundary cuts/Names=0, 1, 2, 3"},
                 "nothing fixes its pressure");
}
} // namespace
} // namespace dmlpg::test
