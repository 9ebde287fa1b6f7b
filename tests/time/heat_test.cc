#include "time/posing.h"

namespace dmlpg::test
{
namespace
{
const std::string slab = box_of_cells("20, 2", "1, 0.1") + heat_model + unit_conductor +
                         subsection("Probe p", {"Point = 0.3, 0.05"});

/** Insulated, so that its temperature is the integral of its source. */
std::string heated_block(const std::string &source)
{
  return box_of_cells("3, 3", "1, 1") + subsection("Physics", {"Model = heat", "Heat source = " + source}) +
         unit_conductor + subsection("Probe p", {"Point = 0.5, 0.5"}) + subsection("Time", {"End = 10"});
}

/** T = e^x sin(2 y + t), with a support that moves in more than one shape. */
std::string travelling_heat(const double size_factor)
{
  return "set Definitions = e = exp(x)*sin(2*y + t)\n" + triangles(size_factor) +
         subsection("Physics",
                    {"Model = heat", "Heat source = 3*e + exp(x)*cos(2*y + t)", "Initial temperature = e"}) +
         unit_conductor +
         subsection("Boundary held", {"Names = left, right, bottom", "Temperature = exact"}) +
         subsection("Boundary top", {"Heat flux = exact"}) +
         subsection("Exact solution", {"Temperature = e"});
}

TEST(HeatInTime, TheWallOfNafemsT3FollowsItsSeries)
{
  expect_in_all_runs(solve_example("time/heated_wall"), "/probes/C/temperature", {36.603}, 1e-3 * 36.6);
}

TEST(HeatInTime, AQuenchedBallHasTheTemperatureAndTheStressOfItsSeries)
{
  double centre = 0, mean = 0;
  for (int n = 1; n < 9; ++n)
  {
    const double decay = std::exp(-n * n * pi * pi / 10);
    centre += n % 2 == 1 ? 2 * decay : -2 * decay;
    mean += 6 * decay / (n * n * pi * pi);
  }
  const Solved solved = solve_example("time/quenched_sphere");
  expect_in_all_runs(solved, "/probes/centre/temperature", {centre}, 1e-3);
  expect_in_all_runs(solved, "/probes/pole/stress/0/0", {mean}, 5e-3); // E α / (1 - ν) is one.
  EXPECT_THAT(solved.log, HasSubstr("The largest stress comes at the time 0.005"));
}

TEST(HeatInTime, HasOrderTwoInTimeForEveryKindOfMethod)
{
  // Each of them has this solution in its space.
  const std::string text =
      "set Definitions = e = (x^2 + y^2)*cos(3*t)\n" + triangles(5) +
      subsection("Physics", {"Model = heat", "Heat source = -3*(x^2 + y^2)*sin(3*t) - 4*cos(3*t)",
                             "Initial temperature = e"}) +
      unit_conductor + subsection("Boundary left", {"Temperature = exact"}) +
      subsection("Boundary rest", {"Names = right, bottom, top", "Heat flux = exact"}) +
      subsection("Exact solution", {"Temperature = e"}) + subsection("Time", {"End = 1", "Outputs = 1"}) +
      all_kinds;
  const Solved coarse = solve(text, {}, {"Time/Step=0.05"}), fine = solve(text, {}, {"Time/Step=0.025"});
  for (const char *method : {"fem", "dmlpg", "symmetric", "cube", "ball"})
    for (const char *error : {"/errors/temperature", "/errors/flux"})
      EXPECT_NEAR(std::log2(number(coarse.run(method), error) / number(fine.run(method), error)), 2, 0.2)
          << method << error;
}

TEST(HeatInTime, DmlpgHasOrderFourInSpaceAndLevelsHalveTheStep)
{
  const Solved solved =
      solve(travelling_heat(4) + subsection("Time", {"End = 0.05", "Step = 0.001", "Outputs = 1"}) +
            subsection("Study", {"Levels = 2"}));
  EXPECT_GT(number(solved.run("dmlpg"), "/orders/flux"), 3.7);
  EXPECT_NEAR(number(solved.run("fem"), "/orders/flux"), 2, 0.2);
  EXPECT_EQ(solved.run("fem", 0).at("history").size(), 50);
  EXPECT_EQ(solved.run("fem", 1).at("history").size(), 100);
}

TEST(HeatInTime, TheStepsMeetTheirTolerance)
{
  // The one mode of a slab, which is insulated at x = 1.
  for (const double tolerance : {1e-2, 1e-3, 1e-5})
  {
    const Solved solved =
        solve(slab + subsection("Boundary 0", {"Temperature = 0"}) + subsection("Method dmlpg", {}) +
                  subsection("Time", {"End = 3", "Outputs = 1"}),
              {}, {"Physics/Initial temperature=sin(pi*x/2)", fmt::format("Time/Tolerance={}", tolerance)});
    expect_history(
        solved, "/probes/p/temperature",
        [](const double t) { return std::sin(0.15 * pi) * std::exp(-pi * pi * t / 4); }, tolerance);
    EXPECT_LT(solved.run("dmlpg").at("history").size(), 30 / std::sqrt(tolerance));
  }
}

TEST(HeatInTime, AShockDoesNotRingWithAnyStep)
{
  const std::string shock = slab + subsection("Boundary 0", {"Temperature = 1"}) + all_kinds;
  for (const std::vector<std::string> &time : std::vector<std::vector<std::string>>{
           {"End = 0.05"}, {"End = 0.05", "Step = 0.005"}, {"End = 20", "Step = 2"}})
  {
    const Solved solved = solve(shock + subsection("Time", time), {}, {"Time/Outputs=1"});
    for (const nlohmann::json &run : solved.results.at("runs"))
    {
      EXPECT_GT(number(run, "/envelope/min_temperature"), -0.01) << run.at("method") << time.back();
      EXPECT_LT(number(run, "/envelope/max_temperature"), 1.01) << run.at("method") << time.back();
    }
    expect_in_all_runs(solved, "/probes/p/temperature",
                       {time[0] == "End = 20" ? 1 : std::erfc(0.15 / std::sqrt(0.05))}, 1e-3);
  }
}

TEST(HeatInTime, NoStepPassesOverAPulse)
{
  // Each has the integral one.
  for (const char *pulse :
       {"if(abs(t - 5.3) < 1e-4, 5e3, 0)", "exp(-((t - 5.3)/1e-3)^2)/1e-3/sqrt(pi)",
        "max(0, 1 - abs(t - 7)*1e3)*1e3", "((t - 2.1)^2 < 1e-8)*5e3",
        "(tanh(1e5*(t - 3.3)) - tanh(1e5*(t - 3.301)))*500", "(floor(t*3 + 0.001) - floor(t*3))*100"})
    expect_in_all_runs(solve(heated_block(pulse)), "/probes/p/temperature", {1}, 1e-3);

  expect_in_all_runs(solve(heated_block("if(abs(t - 5.3) < 1e-4, 5e3, 0)"), {}, {"Time/Step=1"}),
                     "/probes/p/temperature", {1}, 1e-6);
  EXPECT_THAT(solve(heated_block("1 + exp(-((t - 5.3)/1e-3)^2)"), {}, {"Time/Step=1"}).log,
              HasSubstr("may miss that"));
}

TEST(HeatInTime, ASourceThatCrossesTheBodyBetweenTwoOutputsIsSeen)
{
  // At the speed 1000, each point gets √π 0.3 / 1000 of it.
  expect_in_all_runs(solve(heated_block("1000*exp(-((x - 1000*(t - 4.2))/0.3)^2)") + fem_alone),
                     "/probes/p/temperature", {0.3 * std::sqrt(pi)}, 1e-3);
}

TEST(HeatInTime, AFilmMayChange)
{
  // A lump with T′ = -t (T - 300).
  const Solved solved = solve(
      box_of_cells("4, 4", "1, 1") + subsection("Physics", {"Model = heat", "Initial temperature = 301"}) +
          unit_conductor + subsection("Boundary 0", {"Film coefficient = t", "Ambient temperature = 300"}) +
          subsection("Probe p", {"Point = 0.5, 0.5"}) + subsection("Time", {"End = 2"}) + fem_alone +
          subsection("Method dmlpg", {}) + subsection("Method cube", {"Subdomain = cube"}),
      {}, {"Material m/Conductivity=1e4"});
  expect_history(
      solved, "/probes/p/temperature", [](const double t) { return 300 + std::exp(-t * t / 2); }, 1e-3);
}

TEST(HeatInTime, TwoBlocksShareTheirHeatByTheirCapacities)
{
  const Solved solved =
      solve(scripted + subsection("Physics", {"Model = heat", "Initial temperature = if(x < 1, 100, 0)"}) +
                subsection("Material first",
                           {"Regions = first", "Conductivity = 1", "Density = 2", "Specific heat = 1.5"}) +
                subsection("Material second",
                           {"Regions = second", "Conductivity = 5", "Density = 1", "Specific heat = 1"}) +
                subsection("Time", {"End = 30", "Outputs = 1"}),
            two_layers);
  expect_in_all_runs(solved, "/max_temperature", {75}, 0.3);
}

TEST(HeatInTime, TheReactionHasTheStoredHeat)
{
  // T = t + (x² - 2 x) / 2 takes in the heat 1 for each volume.
  const Solved solved = solve(slab + subsection("Boundary 0", {"Temperature = t"}) +
                                  subsection("Time", {"End = 1"}) + all_kinds,
                              {}, {"Physics/Initial temperature=(x^2 - 2*x)/2", "Physics/Thickness=3"});
  expect_history(
      solved, "/reactions/0", [](double) { return 0.3; }, 1e-6);
  expect_in_all_runs(solved, "/equilibrium_defect", {0}, 1e-6);
}

TEST(HeatInTime, ALongRodCoolsAsBesselsFunction)
{
  constexpr double root = 2.404825557695773;
  const Solved solved =
      solve(box_of_cells("8, 2", "1, 0.3") +
            subsection("Physics", {"Model = heat", "Plane = axisymmetric", "Initial temperature = 1"}) +
            unit_conductor + subsection("Boundary 1", {"Temperature = 0"}) +
            subsection("Probe axis", {"Point = 0, 0.1"}) + subsection("Time", {"End = 0.3"}));
  expect_in_all_runs(solved, "/probes/axis/temperature",
                     {2 / (root * std::cyl_bessel_j(1, root)) * std::exp(-root * root * 0.3)}, 5e-4);
}

TEST(HeatInTime, MultigridGivesWhatTheFactorsGive)
{
  const std::string text = travelling_heat(2) + subsection("Time", {"End = 1", "Step = 0.1", "Outputs = 1"});
  const Solved direct = solve(text, {}, {"Solver/Type=direct"}),
               iterative = solve(text, {}, {"Solver/Type=iterative"});
  for (const char *method : {"fem", "dmlpg"})
    EXPECT_NEAR(number(iterative.run(method), "/errors/flux") / number(direct.run(method), "/errors/flux"), 1,
                0.05)
        << method;
}

TEST(HeatInTime, AStepThatIsTooLongIsTold)
{
  const std::string text =
      slab + subsection("Boundary 0", {"Temperature = 1"}) + subsection("Time", {"End = 0.2"});
  EXPECT_THAT(solve(text, {}, {"Time/Step=0.2"}).log, HasSubstr("The steps in time leave an error"));
  EXPECT_THAT(solve(text, {}, {"Time/Step=0.002"}).log, Not(HasSubstr("warning")));
}

TEST(HeatInTime, AnInsulatedBodyKeepsItsHeatForAges)
{
  expect_in_all_runs(
      solve(slab + subsection("Time", {"End = 1e13"}), {}, {"Physics/Initial temperature=2*x"}),
      "/probes/p/temperature", {1}, 1e-6);
}

TEST(HeatInTime, TheHeatOfAShortOrMovingSourceArrivesWhole)
{
  const std::string text = box_of_cells("4, 4", "1, 1") + heat_model + unit_conductor + fem_alone +
                           subsection("Probe p", {"Point = 0.5, 0.5"}) + subsection("Time", {"End = 5"});
  // Each adds the heat 1 to a background that adds 0.05.
  for (const char *source :
       {"Boundary 3/Heat flux=0.01 + if(abs(x - 0.28) < 0.02 && t > 0.31 && t < 0.32, 2500, 0)",
        "Physics/Heat source=0.01 + if(abs(x - 4*(t - 2.1)) < 0.1 && abs(y - 0.25) < 0.1, 100, 0)"})
    expect_in_all_runs(solve(text, {}, {source}), "/probes/p/temperature", {1.05}, 5e-3);
}

TEST(HeatInTime, AFlashThatTheCellsCannotShowIsTold)
{
  EXPECT_THAT(solve(slab + subsection("Boundary 0", {"Heat flux = if(t > 0.11 && t < 0.11001, 1e5, 0)"}) +
                    subsection("Time", {"End = 1"}))
                  .log,
              HasSubstr("when the cells are too large"));
}

TEST(HeatInTime, APulseBelowTheResolutionOfTheTimeIsRefused)
{
  const std::string text = slab + fem_alone + subsection("Time", {"End = 3600"});
  const auto source = [](const std::string &formula)
  { return Overrides{"Physics/Heat source=1e-4 + " + formula}; };
  for (const char *pulse : {"if(t > 1 && t < 1 + 1e-8, 1e8, 0)", "1e8*exp(-t/1e-8)",
                            "1e8*exp(-((t - 7)/1e-8)^2)", "if(t < 1e-12, 1e12, 0)*if(x < 0.2, 1, 0)"})
    EXPECT_THAT(input_error(text, {}, source(pulse)), HasSubstr("too short beside the End")) << pulse;
  for (const char *harmless :
       {"if(t > 1e-12, 1/3600, 0)", "1/(120*sqrt(t))", "if(t > 1 && t < 1 + 1e-5, 1e5, 0)"})
    expect_in_all_runs(solve(text, {}, source(harmless)), "/probes/p/temperature", {1.36}, 3e-3);
}
} // namespace
} // namespace dmlpg::test
