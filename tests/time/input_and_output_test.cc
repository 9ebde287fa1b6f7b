#include "base/text.h"
#include "time/posing.h"

namespace dmlpg::test
{
namespace
{
const std::string pulled_rod = rod + clamped + subsection("Boundary 1", {"Traction = t; 0"}) +
                               subsection("Time", {"End = 2", "Step = 0.25", "Outputs = 4"});

TEST(TimeInFormulas, ADefinitionWinsOverTheTime)
{
  expect_in_all_runs(solve("set Definitions = t = 7\n" + pulled_rod, {}, {"Boundary 1/Traction=t + time; 0"}),
                     "/probes/tip/displacement/0", {9});
  EXPECT_THAT(input_error("set Definitions = a = t; t = 7\n" + pulled_rod),
              HasSubstr("is used before it is defined"));
  EXPECT_THAT(input_error(rod + clamped + subsection("Boundary 1", {"Traction = t; 0"})),
              HasSubstr("add the section \"Time\""));
}

TEST(TimeInFormulas, OnlyLoadsAndSupportsMayUseIt)
{
  for (const char *key : {"Material m/Young's modulus=1 + t", "Physics/Thickness=1 + t",
                          "Probe tip/Point=t/2, 0", "Boundary b/Condition=x > t", "Time/End=t + 1"})
    EXPECT_THAT(input_error(pulled_rod, {}, {key}), HasSubstr("depends on the time")) << key;
}

TEST(TimeInFormulas, WhatDoesNotGoWithTimeIsRefusedByName)
{
  for (const auto &[key, message] : std::vector<std::pair<std::string, std::string>>{
           {"Modes/Count=1", "\"Modes\" does not work with the section \"Time\""},
           {"Buckling/Count=1", "\"Buckling\" does not work"},
           {"Harmonic/Frequencies=1", "\"Harmonic\" does not work"},
           {"Boundary 1/Cases=a", "\"Cases\" does not work"},
           {"Study/Tolerance=0.1", "a tolerance on the mesh does not work"},
           {"Postprocess/Diagnostics=true", "\"Diagnostics\" does not work"},
           {"Time/Rayleigh damping=1; 0", "needs \"set Inertia = true\""},
           {"Physics/Initial velocity=1; 0", "needs \"set Inertia = true\""},
           {"Time/Tolerance=0.01", "either a \"Tolerance\" or a fixed \"Step\""},
           {"Time/Step=1e-9", "Check its unit"}})
    EXPECT_THAT(input_error(pulled_rod, {}, {key}), HasSubstr(message)) << key;
  EXPECT_THAT(input_error(rod + clamped, {}, {"Physics/Initial velocity=1; 0"}),
              HasSubstr("needs the section \"Time\""));
  EXPECT_THAT(input_error(pulled_rod, {}, {"Time/Inertia=true", "Physics/Model=thermoelasticity"}),
              HasSubstr("\"Inertia\" does not work with the model"));
}

TEST(History, HasATableAPlotAndASeriesOfFields)
{
  const Solved solved = solve(pulled_rod);
  const nlohmann::json run = solved.run("dmlpg");
  const auto text_of = [&](const std::string &name) { return internal::read_bytes(solved.directory / name); };

  const std::vector<std::string> lines = internal::split(text_of(run.at("history_file")), '\n');
  ASSERT_EQ(lines.size(), 1 + 9 + 1);
  EXPECT_THAT(lines[0], testing::AllOf(testing::StartsWith("time,tip_displacement_x,"),
                                       HasSubstr(",0_reaction_x,"), HasSubstr(",max_von_mises,")));
  EXPECT_NEAR(std::stod(internal::split(lines[4], ',')[1]), 0.75, 1e-9);

  const std::string series = text_of(run.at("series_file"));
  for (unsigned int k = 1; k <= 4; ++k)
  {
    const std::string file = run.at("history").at(2 * k).at("field_file");
    EXPECT_THAT(series, HasSubstr(fmt::format("timestep=\"{}\" part=\"0\" file=\"{}\"", k / 2., file)));
    EXPECT_THAT(text_of(file), HasSubstr("von_mises"));
  }
  EXPECT_THAT(text_of("report.html"), HasSubstr("plot-history-tip_displacement_x.svg"));
  EXPECT_THAT(solved.terminal, HasSubstr("over all steps"));
}

TEST(History, ARunThatIsKilledKeepsWhatItHasDone)
{
  const TemporaryDirectory directory;
  const std::string file = directory.write("a.prm", pulled_rod + fem_alone), out = directory.path() / "out";
  const std::string script =
      R"("$0" "$1" --output "$2" --set Time/Step=1e-6 --set Time/Outputs=20000 & until [ -f "$2/results.json" ] || ! kill -0 $!; do sleep 0.1; done; kill -9 $!)";
  const ProgramOutcome outcome =
      run_command({"/bin/sh", "-c", script, build_directory() / "dmlpg", file, out});
  EXPECT_THAT(outcome.err, HasSubstr(" left"));

  const nlohmann::json results = read_results(out), kept = results.at("interrupted").at(0);
  EXPECT_TRUE(results.at("unfinished"));
  EXPECT_NEAR(number(kept.at("history").back(), "/probes/tip/displacement/0"),
              number(kept.at("history").back(), "/time"), 1e-9);
  for (const nlohmann::json &name :
       {kept.at("history_file"), kept.at("series_file"), kept.at("history").at(100).at("field_file")})
    EXPECT_TRUE(std::filesystem::exists(std::filesystem::path(out) / name.get<std::string>())) << name;
}

TEST(History, RanksAgreeOnEveryAnalysis)
{
  for (const auto &[example, pointer, key] : std::vector<std::array<std::string, 3>>{
           {"heated_wall", "/probes/C/temperature", "Time/Step=2"},
           {"standing_wave", "/history/2/energy", "Time/End=0.02"},
           {"column", "/buckling_factors/1", "Modes/Count=2"},
           {"column", "/effective_masses/0/1", "Buckling/Count=1"},
           {"shaken_rod", "/harmonic/1/probes/tip/phase/0", "Harmonic/Damping ratio=0.1"}})
  {
    const TemporaryDirectory directory;
    const ProgramOutcome outcome = run_program(
        {source_directory() / "prm/time" / (example + ".prm"), "--output", directory.path(), "--set", key},
        {}, 2);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    const Solved serial = solve_example("time/" + example, {key});
    for (const nlohmann::json results = read_results(directory.path());
         const nlohmann::json &run : results.at("runs"))
      EXPECT_NEAR(number(run, pointer) / number(serial.run(run.at("method")), pointer), 1, 1e-5)
          << example << run.at("method");
  }
}
} // namespace
} // namespace dmlpg::test
