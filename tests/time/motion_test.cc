#include "time/posing.h"

namespace dmlpg::test
{
namespace
{
std::string with_inertia(const std::vector<std::string> &settings)
{
  std::vector<std::string> all{"Inertia = true", "Outputs = 1"};
  all.insert(all.end(), settings.begin(), settings.end());
  return subsection("Time", all);
}

/** The rod's first mode has the angular frequency π / 2. */
const Overrides plucked{"Physics/Initial displacement=sin(pi*x/2); 0"};

/** Each component is a polynomial of degree 2, times a swing. */
const std::string swinging_square =
    "set Definitions = c = cos(3*t); s = -3*sin(3*t)\n" + triangles(5) +
    subsection("Physics", {"Plane = stress", "Body force = -9*x^2*c - 2*c; -9*y^2*c - 2*c",
                           "Initial displacement = x^2; y^2"}) +
    solid_of_unit_speed + subsection("Boundary right", {"Displacement = exact"}) +
    subsection("Boundary rest", {"Names = left, bottom, top", "Traction = exact"}) +
    subsection("Exact solution", {"Displacement = x^2*c; y^2*c"}) + with_inertia({"End = 1"});

TEST(Motion, HasOrderTwoInTime)
{
  for (const char *method : {"fem", "dmlpg"})
    EXPECT_NEAR(order_in_time(swinging_square, method, 0.05, "displacement"), 2, 0.2) << method;
}

TEST(Motion, DmlpgIsTheSymmetricFormAndHasOrderFourInSpace)
{
  const Solved solved = solve_example(
      "time/standing_wave",
      {"Geometry/Size factor=3", "Study/Levels=2", "Time/End=0.01", "Time/Step=0.002", "Time/Outputs=1",
       "Exact solution/Displacement=b*sin(a*x)*cos(b*y)*cos(w*t); -a*cos(a*x)*sin(b*y)*cos(w*t)"});
  EXPECT_THAT(solved.log, HasSubstr("dmlpg takes the symmetric weak form dmlpg6"));
  EXPECT_THAT(solved.run("dmlpg").at("description").get<std::string>(), HasSubstr("dmlpg6"));
  EXPECT_GT(number(solved.run("dmlpg"), "/orders/stress"), 3.7);
}

TEST(Motion, MethodsThatCouldBlowUpAreRefusedByName)
{
  for (const char *key :
       {"Method m/Weak form=dmlpg1", "Method m/Subdomain=cube", "Method m/Weak form=dmlpg5"})
    EXPECT_THAT(input_error(rod + clamped + with_inertia({"End = 1"}), {}, {key}),
                HasSubstr("inertia does not work with the method \"m\""))
        << key;
}

TEST(Motion, APulseReturnsFromTheWallAsDAlembertFound)
{
  const auto impulse = [](const double t)
  { return std::clamp(t, 0., 1.) / 2 - std::sin(2 * pi * std::clamp(t, 0., 1.)) / (4 * pi); };
  const Solved solved =
      solve_example("time/struck_bar",
                    {"Geometry/Grid arguments=12, 1, 1 : 0, 0, 0 : 1, 0.2, 0.2 : true", "Time/Outputs=1"});
  expect_history(
      solved, "/probes/tip/displacement/0", [&](const double t) { return impulse(t) - 2 * impulse(t - 2); },
      3e-3);
  expect_history(
      solved, "/reactions/root/0",
      [](const double t) { return t > 1 && t < 2 ? -0.08 * std::pow(std::sin(pi * t), 2) : 0; }, 3e-3);
  expect_in_all_runs(solved, "/history/109/energy", {0.04 * 3 / 8}, 2e-5); // ∫ p² dt times the area.
  EXPECT_THAT(solved.log, Not(HasSubstr("warning")));
}

TEST(Motion, TheToleranceHoldsOverManySwings)
{
  const Solved solved = solve(rod + clamped + fem_alone + with_inertia({"End = 40"}), {}, plucked);
  expect_history(
      solved, "/probes/tip/displacement/0", [](const double t) { return std::cos(pi * t / 2); }, 1.5e-3);
}

TEST(Motion, TheEstimateOfAFixedStepIsNearItsError)
{
  const Solved solved =
      solve(rod + clamped + fem_alone + with_inertia({"End = 21", "Step = 0.2"}), {}, plucked);
  const double error =
      std::abs(number(solved.run("fem"), "/probes/tip/displacement/0")); // The true one passes through zero.
  EXPECT_NEAR(number(solved.run("fem"), "/estimated_time_error") / error, 1, 0.3);
  EXPECT_THAT(solved.log, HasSubstr("The steps in time leave an error"));
}

TEST(Motion, RayleighsDampingGivesAModeItsRatio)
{
  constexpr double omega = pi / 2, ratio = (0.1 / omega + 0.05 * omega) / 2;
  const double damped = omega * std::sqrt(1 - ratio * ratio);
  const Solved solved = solve(
      rod + clamped + with_inertia({"End = 6", "Step = 0.04", "Rayleigh damping = 0.1; 0.05"}), {}, plucked);
  expect_history(
      solved, "/probes/tip/displacement/0",
      [&](const double t)
      {
        return std::exp(-ratio * omega * t) *
               (std::cos(damped * t) + ratio * omega / damped * std::sin(damped * t));
      },
      2e-3);
  expect_in_all_runs(solved, "/equilibrium_defect", {0}, 1e-5);
}

TEST(Motion, AFreeBodyFallsAndKeepsItsSpeed)
{
  const Solved solved =
      solve(rod + with_inertia({"End = 2"}), {}, {"Physics/Gravity=0; -3", "Physics/Initial velocity=5; 0"});
  expect_history(
      solved, "/probes/tip/displacement/0", [](const double t) { return 5 * t; }, 1e-6);
  expect_history(
      solved, "/probes/tip/displacement/1", [](const double t) { return -1.5 * t * t; }, 1e-6);
  expect_history(
      solved, "/energy", [](const double t) { return 0.1 * (25 + 9 * t * t) / 2; }, 1e-6);
}

TEST(Motion, ASupportSendsAWaveAndOneThatJumpsIsTold)
{
  const std::string text = rod + fem_alone + with_inertia({"End = 2"});
  expect_history(
      solve(text + subsection("Boundary 0", {"Displacement = t^3; 0"})), "/probes/tip/displacement/0",
      [](const double t) { return 2 * std::pow(std::max(t - 1, 0.), 3); }, 8e-3);
  EXPECT_THAT(
      solve(text + subsection("Boundary 0", {"Displacement = t > 0.5; 0"}), {}, {"Time/Step=0.1"}).log,
      HasSubstr("At the time 0.5 a support jumps"));
}

/** `benchmarks energy` takes 10,000 steps of more sizes in both. */
TEST(Motion, TheEnergyNeverGrowsOnIrregularCells)
{
  for (const auto &[dim, step, n_steps] : std::vector<std::tuple<int, double, unsigned int>>{
           {2, 1e-3, 10000}, {2, 1, 1000}, {3, 1e-2, 300}, {3, 1, 100}})
    for (const Solved solved = solve_rough_motion(dim, step, n_steps);
         const nlohmann::json &run : solved.results.at("runs"))
    {
      EXPECT_EQ(run.at("history").size(), n_steps);
      EXPECT_TRUE(run.at("method") == "fem" || number(run, "/fitted_share") > 0.5);
      EXPECT_GT(number(run, "/history/0/energy"), 0);
      EXPECT_LT(gain_of_energy(run), 1e-3 * n_steps / 10000)
          << run.at("method") << " in " << dim << "D with the step " << step;
    }
}

TEST(AtRest, ASolidFollowsItsTotalsAndItsSupport)
{
  const Solved solved = solve(rod + subsection("Boundary 0", {"Displacement = t/10; 0"}) +
                              subsection("Boundary 1", {"Force = 0.1*sin(t); 0"}) +
                              subsection("Time", {"End = 2"}) + all_kinds);
  expect_history(
      solved, "/probes/tip/displacement/0", [](const double t) { return t / 10 + std::sin(t); }, 1e-7);
  expect_history(
      solved, "/reactions/0/0", [](const double t) { return -0.1 * std::sin(t); }, 1e-7);
  expect_in_all_runs(solved, "/envelope/max_von_mises", {1}, 5e-3);
  expect_in_all_runs(solved, "/envelope/max_von_mises_time", {pi / 2}, 0.1);
}

TEST(AtRest, ASolidFollowsItsTemperatureAndItsOwnLoads)
{
  const Solved solved = solve(
      rod + subsection("Boundary 0", {"Displacement = 0; free"}) +
          subsection("Boundary 2", {"Displacement = free; 0"}) +
          subsection("Boundary 1", {"Pressure = if(t > 1.234, 2, 0)"}) +
          subsection("Load fire", {"Heat source = 2*t"}) + subsection("Time", {"End = 2"}) + all_kinds,
      {},
      {"Physics/Model=thermoelasticity", "Physics/Reference temperature=20", "Physics/Initial temperature=20",
       "Material m/Conductivity=1", "Material m/Specific heat=1", "Material m/Thermal expansion=0.5"});
  expect_history(
      solved, "/probes/tip/displacement/0",
      [](const double t) { return t * t / 2 - (t > 1.234 + 1e-12 ? 2 : 0); }, 2e-3);
}

TEST(AtRest, TheHistoryHasThePeakOfAnyLoad)
{
  for (const char *pulse : {"if(t > 1.1, max(0, 1 - (t - 1.1)/0.2), 0)", "max(0, 1 - ((t - 1.23)/0.1)^2)",
                            "1/(1 + ((t - 3.21)/0.01)^2)"})
  {
    const Solved solved =
        solve(rod + clamped + subsection("Boundary 1", {fmt::format("Traction = {}; 0", pulse)}) +
              subsection("Time", {"End = 10"}));
    expect_in_all_runs(solved, "/envelope/max_displacement", {1}, 2e-3);
    expect_in_all_runs(solved, "/equilibrium_defect", {0}, 1e-6);
    EXPECT_THAT(solved.log, Not(HasSubstr("warning"))) << pulse;
  }
}

TEST(Motion, RoundOffDoesNotBrakeAStiffFreeBody)
{
  const Solved solved = solve(
      box_of_cells("8, 2", "10, 2.5") + plane_stress + solid("210000", "0.3") +
          subsection("Probe p", {"Point = 5, 1"}) + subsection("Time", {"End = 1", "Inertia = true"}),
      {}, {"Material solid/Density=7.85e-9", "Physics/Initial velocity=1000; 0", "Physics/Gravity=0; -9810"});
  expect_in_all_runs(solved, "/probes/p/displacement", {1000, -4905}, 1e-2);
}

TEST(Motion, ALargeStaticStrainDoesNotHideAVibration)
{
  const Solved solved =
      solve(rod + clamped + subsection("Boundary 1", {"Traction = 1000; 0"}) + fem_alone +
                subsection("Time", {"End = 5", "Inertia = true"}),
            {}, {"Physics/Initial displacement=1000*x; 0", "Physics/Initial velocity=sin(pi*x/2); 0"});
  expect_history(
      solved, "/probes/tip/displacement/0",
      [](const double t) { return 1000 + 2 / pi * std::sin(pi * t / 2); }, 2e-3);
}

TEST(Motion, ABodyThatMovesWithItsSupportTakesFewSteps)
{
  const Solved solved =
      solve(rod + subsection("Boundary 0", {"Displacement = t; 0"}) + with_inertia({"End = 1"}), {},
            {"Physics/Initial velocity=1; 0"});
  expect_history(
      solved, "/probes/tip/displacement/0", [](const double t) { return t; }, 1e-9);
  EXPECT_LT(solved.run("dmlpg").at("history").size(), 50);
  EXPECT_THAT(solved.log, Not(HasSubstr("a support jumps")));
}

TEST(AtRest, FixedStepsHaveTheStartToo)
{
  const std::string common = rod + clamped + subsection("Time", {"End = 1", "Step = 0.5"});
  expect_in_all_runs(solve(common + subsection("Boundary 1", {"Traction = 1 - t; 0"})),
                     "/envelope/max_von_mises", {1}, 1e-6);
  expect_in_all_runs(solve(common + subsection("Boundary 1", {"Displacement = 0; free"}) +
                               subsection("Boundary 2", {"Displacement = free; 0"}) +
                               subsection("Boundary walls", {"Names = 3", "Film coefficient = 1e-2",
                                                             "Ambient temperature = 0"}),
                           {},
                           {"Physics/Model=thermoelasticity", "Physics/Initial temperature=1",
                            "Material m/Conductivity=1", "Material m/Specific heat=1",
                            "Material m/Thermal expansion=1", "Boundary 0/Displacement=0; free"}),
                     "/envelope/max_von_mises", {1}, 1e-6);
}
} // namespace
} // namespace dmlpg::test
