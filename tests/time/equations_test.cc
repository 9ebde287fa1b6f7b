#include "time/posing.h"

namespace dmlpg::test
{
namespace
{
const std::string own_equations = subsection("Physics", {"Model = equations"});

/** With the solution e = (1 + x² + y²) cos 3t, which every method has in its space. */
std::string swinging_bowl(const std::string &source)
{
  return "set Definitions = b = 1 + x^2 + y^2; e = b*cos(3*t); rate = -3*b*sin(3*t); lap = 4*cos(3*t)\n" +
         triangles(6) + own_equations +
         subsection("Unknown u", {"Flux = u_x; u_y", "Source = " + source, "Initial value = e"}) +
         subsection("Boundary left", {"Value = exact"}) +
         subsection("Boundary rest", {"Names = right, bottom, top", "Inflow = exact"}) +
         subsection("Exact solution", {"Value = e"}) + subsection("Time", {"End = 1", "Outputs = 1"});
}

TEST(EquationsInTime, HaveOrderTwo)
{
  for (const char *source : {"rate - lap - u_t", "(1 + t)*(rate - u_t) - lap",
                             "(1 + e^2)*rate - lap - (1 + u^2)*u_t", "rate - 9*e - lap - u_t - u_tt"})
    EXPECT_NEAR(order_in_time(swinging_bowl(source) + subsection("Method m", {}), "m", 0.05, "value"), 2,
                0.25)
        << source;
  EXPECT_NEAR(order_in_time(swinging_bowl("rate - lap - u_t") + subsection("Method m", {"Subdomain = cube"}),
                            "m", 0.05, "value"),
              2, 0.25);
}

TEST(EquationsInTime, TypedHeatIsHeat)
{
  const std::string common = box_of_cells("10, 2", "1, 0.2") + subsection("Probe p", {"Point = 0.3, 0.1"}) +
                             subsection("Time", {"End = 0.1", "Step = 0.01"}) + tight_solver;
  const Solved heat =
      solve(common + heat_model + unit_conductor + subsection("Boundary 0", {"Temperature = 1"}) +
            subsection("Boundary 1", {"Film coefficient = 1 + t", "Ambient temperature = 2"}));
  const Solved typed =
      solve(common + own_equations + subsection("Unknown u", {"Flux = u_x; u_y", "Source = -u_t"}) +
            subsection("Boundary 0", {"Value = 1"}) + subsection("Boundary 1", {"Inflow = (1 + t)*(2 - u)"}));
  for (const char *method : {"fem", "dmlpg"})
  {
    EXPECT_NEAR(number(typed.run(method), "/history/4/probes/p/values/u"),
                number(heat.run(method), "/history/4/probes/p/temperature"), 1e-8);
    EXPECT_NEAR(number(typed.run(method), "/history/4/reactions/0/u"),
                number(heat.run(method), "/history/4/reactions/0"), 1e-8);
  }
}

TEST(EquationsInTime, TwoUnknownsSwingWithinTheTolerance)
{
  const Solved solved =
      solve(box_of_cells("2, 2", "1, 1") + own_equations +
            subsection("Unknown a", {"Flux = a_x; a_y", "Source = b - a_t"}) +
            subsection("Unknown b", {"Flux = b_x; b_y", "Source = -a - b_t", "Initial value = 1"}) +
            subsection("Probe p", {"Point = 0.5, 0.5"}) + subsection("Time", {"End = 12"}) + fem_alone);
  expect_history(
      solved, "/probes/p/values/a", [](const double t) { return std::sin(t); }, 1.5e-3);
}

TEST(EquationsInTime, AWaveStartsWithItsRate)
{
  const Solved solved =
      solve(box_of_cells("8, 2", "1, 0.25") + own_equations +
            subsection("Unknown u", {"Flux = u_x; u_y", "Source = -u_tt", "Initial rate = cos(pi*x)"}) +
            subsection("Probe p", {"Point = 0, 0.1"}) + subsection("Time", {"End = 1", "Step = 0.025"}));
  expect_history(
      solved, "/probes/p/values/u", [](const double t) { return std::sin(pi * t) / pi; }, 1e-3);
  EXPECT_THAT(solved.run("dmlpg").at("description").get<std::string>(), HasSubstr("dmlpg6"));
}

TEST(EquationsInTime, TheVortexOfTaylorAndGreenDecays)
{
  const Solved solved = solve(
      "set Definitions = f = exp(-2*t); a = cos(x)*sin(y)*f; b = -sin(x)*cos(y)*f\n" + triangles(6) +
      own_equations +
      subsection("Unknown u", {"Flux = u_x - p; u_y", "Source = -u_t - u*u_x - v*u_y", "Initial value = a"}) +
      subsection("Unknown v", {"Flux = v_x; v_y - p", "Source = -v_t - u*v_x - v*v_y", "Initial value = b"}) +
      subsection("Unknown p", {"Source = u_x + v_y", "Space = lower"}) +
      subsection("Boundary held", {"Names = left, bottom, top", "Value = exact; exact; free"}) +
      subsection("Boundary right", {"Inflow = exact; exact; free"}) +
      subsection("Exact solution", {"Value = a; b; -(cos(2*x) + cos(2*y))*f^2/4"}) +
      subsection("Time", {"End = 0.25", "Step = 0.05", "Outputs = 1"}));
  expect_in_all_runs(solved, "/errors/value", {0}, 5e-4);
}

TEST(EquationsInTime, ABlowUpEndsTheRunAndKeepsItsHistory)
{
  // u = 1 / (1 - t)
  const TemporaryDirectory directory;
  const std::string text =
      box_of_cells("1, 1", "1, 1") + own_equations +
      subsection("Unknown u", {"Flux = u_x; u_y", "Source = u^2 - u_t", "Initial value = 1"}) +
      subsection("Time", {"End = 2", "Tolerance = 0.01"}) + fem_alone;
  const ProgramOutcome outcome =
      run_program({directory.write("a.prm", text), "--output", directory.path() / "out"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("at the time 0.99"));
  const nlohmann::json kept = read_results(directory.path() / "out").at("interrupted").at(0);
  for (const nlohmann::json &step : kept.at("history"))
    EXPECT_TRUE(number(step, "/time") > 0.5 ||
                std::abs(number(step, "/max_u") * (1 - number(step, "/time")) - 1) < 0.01);
  EXPECT_GT(number(kept.at("history").back(), "/max_u"), 100);
  EXPECT_TRUE(std::filesystem::exists(directory.path() / "out" / kept.at("series_file").get<std::string>()));
}

TEST(EquationsInTime, WhatCannotWorkIsRefused)
{
  EXPECT_THAT(input_error(swinging_bowl("u_t")), HasSubstr("each ripple of u grows"));
  EXPECT_THAT(input_error(swinging_bowl("-u_t"), {}, {"Unknown u/Initial rate=1"}),
              HasSubstr("u_tt in an equation"));
  EXPECT_THAT(input_error(swinging_bowl("-u_t"), {}, {"Boundary rest/Inflow=-u_t"}),
              HasSubstr("only the values of the unknowns"));
}

TEST(EquationsInTime, NoStepSkipsALatentHeat)
{
  // Melting takes the heat 2 of the 5 that come in.
  const Solved solved =
      solve(box_of_cells("2, 1", "1, 0.5") + own_equations + fem_alone +
            subsection("Unknown u",
                       {"Flux = u_x; u_y", "Source = 1 - (1 + if(abs(u - 0.53) < 0.01, 100, 0))*u_t"}) +
            subsection("Probe p", {"Point = 0.5, 0.1"}) + subsection("Time", {"End = 5"}));
  expect_in_all_runs(solved, "/probes/p/values/u", {3}, 1e-2);
}

TEST(EquationsInTime, AMotionThatIsTheSameEverywhereIsFollowed)
{
  const Solved solved =
      solve(box_of_cells("8, 1", "1, 0.125") + own_equations +
            subsection("Unknown u", {"Flux = u_x; u_y", "Source = -u_tt - u", "Initial value = 1"}) +
            subsection("Probe p", {"Point = 0.5, 0.1"}) + subsection("Time", {"End = 1"}));
  expect_history(
      solved, "/probes/p/values/u", [](const double t) { return std::cos(t); }, 1e-3);
  EXPECT_THAT(solved.log, Not(HasSubstr("warning")));
}

TEST(EquationsInTime, AGrowthThatTheStepsMayMissIsTold)
{
  const std::string text =
      box_of_cells("2, 1", "1, 0.5") + own_equations + fem_alone +
      subsection("Unknown u", {"Flux = u_x; u_y", "Source = u*(1 - u) - u_t", "Initial value = 1e-8"}) +
      subsection("Time", {"End = 40", "Outputs = 1"});
  const auto is_told = HasSubstr("makes its unknown grow by itself");
  EXPECT_THAT(solve(text, {}, {"Time/End=400", "Time/Step=200"}).log, is_told);
  EXPECT_THAT(solve(text, {}, {"Time/End=20", "Unknown u/Source=(t - 10)*u - u_t"}).log, is_told);
  EXPECT_THAT(solve(text).log, Not(is_told));
}
} // namespace
} // namespace dmlpg::test
