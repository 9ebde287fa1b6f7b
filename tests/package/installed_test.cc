#include "base/text.h"
#include "physics/problems.h"

#include <numbers>

namespace dmlpg::test
{
namespace
{
namespace fs = std::filesystem;
using testing::HasSubstr;

/** Its standard output. */
std::string succeed(const std::vector<std::string> &command, const fs::path &working_directory = {})
{
  const ProgramOutcome outcome = run_command(command, working_directory);
  if (outcome.status != 0)
    throw std::runtime_error(internal::join(command, " ") + " failed:\n" + outcome.out + outcome.err);
  return outcome.out;
}

void configure(const fs::path &source, const fs::path &build, const std::string &option)
{
  succeed({CMAKE_COMMAND, "-S", source, "-B", build, "-G", CMAKE_GENERATOR,
           std::string("-DCMAKE_CXX_COMPILER=") + CXX_COMPILER, option});
}

/** An installation that was moved from its prefix, and its examples, built without optimization. */
struct Installation
{
  Installation()
  {
    succeed({CMAKE_COMMAND, "--install", build_directory(), "--prefix", scratch.path() / "first"});
    fs::rename(scratch.path() / "first", prefix);
    configure(examples, build, "-DCMAKE_PREFIX_PATH=" + prefix.string());
    succeed({CMAKE_COMMAND, "--build", build, "--parallel", "2"});
    configure(source_directory() / "tests/package/self_solving", build / "self_solving",
              "-DCMAKE_PREFIX_PATH=" + prefix.string());
    succeed({CMAKE_COMMAND, "--build", build / "self_solving"});
  }

  Solved solve(const fs::path &file, const fs::path &plugin, const Overrides &overrides = {},
               const unsigned int n_ranks = 1) const
  {
    const TemporaryDirectory output;
    std::vector<std::string> command{prefix / "bin/dmlpg", file,    "--output",
                                     output.path(),        "--set", "Plugins=" + (build / plugin).string()};
    for (const std::string &assignment : overrides)
      command.insert(command.end(), {"--set", assignment});
    const std::string terminal = succeed(on_ranks(n_ranks, command));
    return {.results = read_results(output.path()), .terminal = terminal};
  }

  TemporaryDirectory scratch;
  fs::path prefix = scratch.path() / "moved here";
  fs::path examples = prefix / "share/doc/dmlpg/examples";
  fs::path build = scratch.path() / "build";
};

const Installation &installed()
{
  static const Installation installation;
  return installation;
}

const fs::path weak_form_plugin = "weak_form_plugin/libexample.so";

double number_after(const std::string &word, const std::string &text)
{
  return std::stod(text.substr(text.find(word)).substr(word.size()));
}

TEST(Installed, TheTutorialApproachesLamesSolutionBothWays)
{
  const TemporaryDirectory output;
  const std::string printed = succeed({installed().build / "tutorial/tutorial"}, output.path());
  // Linear elements have an error of order h², with h about 1/16.
  EXPECT_LT(number_after("fem", printed), 1. / 256);
  EXPECT_LT(number_after("dmlpg", printed), number_after("fem", printed) / 10);
  EXPECT_THAT(internal::read_bytes(output.path() / "dmlpg.vtu"), HasSubstr("Name=\"displacement\""));
}

TEST(Installed, OneWordChoosesTheMethod)
{
  const TemporaryDirectory output;
  const std::string printed = succeed({installed().build / "one_word/one_word"}, output.path());
  const auto error = [&](const char *method)
  { return std::abs(number_after(method, printed) / (500. / 3) - 1); };
  EXPECT_LT(error("fem"), 1. / 256);
  EXPECT_LT(error("dmlpg"), error("fem"));
  EXPECT_THAT(internal::read_bytes(output.path() / "dmlpg.vtu"), HasSubstr("Name=\"von_mises\""));
}

TEST(Installed, BareGmlsFindsALaplacian)
{
  EXPECT_NEAR(number_after("Laplacian", succeed({installed().build / "gmls/gmls"})),
              -3 * std::exp(0.3) * std::cos(0.4), 1e-3);
}

TEST(Installed, TheWeakFormPluginPassesThePatchTest)
{
  const std::string method = subsection("Method mine", {"Weak form = example", "Subdomain = ball"});
  const std::string boundaries = subsection("Boundary left", {"Displacement = exact"}) +
                                 subsection("Boundary rest", {"Condition = nx > -0.5", "Traction = exact"});
  const TemporaryDirectory input;
  const auto solve_on = [&](const Files &mesh, const std::string &text, const Overrides &overrides = {})
  {
    input.write("body.geo", mesh.at("body.geo"));
    return installed().solve(input.write("patch.prm", scripted + method + text), weak_form_plugin, overrides);
  };
  const std::string flat = solid("1", "0.3") + boundaries + plane_strain +
                           subsection("Exact solution", {"Displacement = 1 + x + 2*y; 3*x - y"});
  expect_in_all_runs(solve_on(two_layers, flat), "/errors/stress", {0});
  const Solved on_patch = solve_on(two_layers, flat, {"Method mine/Subdomain=patch"});
  expect_in_all_runs(on_patch, "/errors/stress", {0});
  expect_in_all_runs(on_patch, "/equilibrium_defect", {0});
  // Classical MLPG is exact only as far as its quadrature is.
  expect_in_all_runs(solve_on(two_layers, flat, {"Method mine/Type=mlpg"}), "/errors/stress", {0}, 1e-2);
  expect_in_all_runs(solve_on(brick_with_edges,
                              solid("1", "0.3") + boundaries +
                                  subsection("Exact solution", {"Displacement = x + 2*z; 3*x - y; y + z"})),
                     "/errors/stress", {0});
  expect_in_all_runs(
      solve_on(two_layers, heat_model + subsection("Material m", {"Conductivity = 2"}) +
                               subsection("Boundary left", {"Temperature = exact"}) +
                               subsection("Boundary rest", {"Names = right, top", "Heat flux = exact"}) +
                               subsection("Exact solution", {"Temperature = x^2 - y^2"})),
      "/errors/flux", {0});
}

TEST(Installed, TheWeakFormPluginConvergesOnThePlate)
{
  const Solved plate =
      installed().solve(installed().prefix / "share/dmlpg/prm/plate_with_hole.prm", weak_form_plugin,
                        {"Method mine/Weak form=example", "Method mine/Subdomain=ball", "Study/Levels=2"});
  EXPECT_GT(observed_order(plate, "mine", "stress"), 1.5);
  EXPECT_LT(plate.run("mine").at("errors").at("stress"), 1e-2);

  const Solved table = installed().solve(installed().examples / "weak_form_plugin/compare.prm",
                                         weak_form_plugin, {"Study/Levels=2"});
  EXPECT_GT(observed_order(table, "mine", "stress"), 1.5);
  EXPECT_THAT(table.terminal, testing::AllOf(HasSubstr("mine"), HasSubstr("dmlpg1"), HasSubstr("linear")));
}

TEST(Installed, TheFormPluginGivesWhatItsFormulaGives)
{
  const fs::path file = installed().examples / "form_plugin/scherk.prm",
                 plugin = "form_plugin/libsoap_film.so";
  const Solved compiled = installed().solve(file, plugin, {}, 2);
  const Solved typed = installed().solve(
      file, plugin,
      {"Physics/Form=", "Definitions=g = sqrt(1 + u_x^2 + u_y^2)", "Unknown u/Flux=u_x/g; u_y/g"});
  for (const char *method : {"fem", "dmlpg"})
    EXPECT_NEAR(compiled.run(method)["errors"]["gradient"], typed.run(method)["errors"]["gradient"], 1e-8)
        << method;
  EXPECT_LT(compiled.run("dmlpg")["errors"]["value"], 1e-5);
}

TEST(Installed, TheManualsEquationHasTheOrdersThatItGives)
{
  const Solved solved = solve_file(installed().examples / "equation/reaction.prm");
  for (const auto &[method, order] : {std::pair("fem", 2.0), {"dmlpg", 4.3}, {"cubes", 2.0}, {"mlpg", 1.9}})
    EXPECT_NEAR(solved.run(method)["orders"]["gradient"], order, 0.1) << method;
}

TEST(Installed, TheModelPluginWorksWithEveryMethod)
{
  const Solved solved =
      installed().solve(installed().examples / "model_plugin/hillside.prm", "model_plugin/libseepage.so",
                        {"Method fem/Type=fem", "Method patch/Degree=4", "Method ball/Subdomain=ball"});
  ASSERT_EQ(solved.results.at("runs").size(), 3);
  expect_in_all_runs(solved, "/probes/divide/head", {10.5}, 1e-6);
  expect_in_all_runs(solved, "/probes/outlet/discharge", {4, 0}, 1e-6);
  expect_in_all_runs(solved, "/reactions/bank", {-4}, 1e-6);
}

const fs::path discretization_plugin = "discretization_plugin/libselective.so";

/** The same method as a Discretization, which solves by itself. */
const fs::path self_solving_plugin = "self_solving/libselective.so";

TEST(Installed, TheDiscretizationPluginsDoNotLock)
{
  for (const fs::path &plugin : {discretization_plugin, self_solving_plugin})
  {
    SCOPED_TRACE(plugin);
    const Solved beam =
        installed().solve(installed().examples / "discretization_plugin/rubber_beam.prm", plugin);
    const auto error = [&](const char *method)
    { return beam.run(method).at("errors").at("displacement").get<double>(); };
    EXPECT_LT(error("selective"), 0.02);
    EXPECT_GT(error("linear"), 0.2);
    EXPECT_NEAR(beam.run("selective").at("reactions").at("wall").at(1).get<double>(), 1, 1e-8);
    EXPECT_EQ(beam.run("selective").at("field_file"), "selective-0.vtu");
    EXPECT_THAT(beam.terminal, HasSubstr("selective"));
  }
}

/** A rod of length 2 with E = ρ = 1, between sliding walls. Linear elements are exact at its nodes. */
const std::string rod_with_cases =
    rectangle + plane_stress +
    subsection("Material m", {"Young's modulus = 1", "Poisson's ratio = 0", "Density = 1"}) +
    subsection("Boundary walls", {"Names = 0, 2, 3", "Symmetry = true"}) +
    subsection("Boundary end", {"Names = 1", "Traction = 1; 0", "Cases = pull"}) +
    subsection("Load own", {"Gravity = 3; 0", "Cases = weight"}) +
    subsection("Combination both", {"Factors = pull: 2; weight: -1"}) +
    subsection("Probe tip", {"Point = 2, 0.5"}) + subsection("Method selective", {"Type = selective"});

void expect_cases_of_the_rod(const Solved &rod)
{
  expect_in_all_runs(rod, "/cases/pull/probes/tip/displacement", {2, 0});
  expect_in_all_runs(rod, "/cases/weight/probes/tip/displacement", {6, 0});
  expect_in_all_runs(rod, "/cases/both/probes/tip/displacement", {-2, 0});
  expect_in_all_runs(rod, "/cases/both/reactions/walls/0", {4});
}

TEST(Installed, AMethodGetsModesLoadCasesAndRanksForNothing)
{
  const TemporaryDirectory input;
  const Solved rod =
      installed().solve(input.write("rod.prm", rod_with_cases), discretization_plugin, {"Modes/Count=1"}, 2);
  expect_cases_of_the_rod(rod);
  // The exact eigenvalue of linear elements, for the wave number π / 4 and h = 1 / 6.
  const double cosine = std::cos(std::numbers::pi / 24);
  expect_in_all_runs(rod, "/frequencies",
                     {6 * std::sqrt(6 * (1 - cosine) / (2 + cosine)) / (2 * std::numbers::pi)});
}

TEST(Installed, ASelfSolvingDiscretizationGetsLoadCases)
{
  const TemporaryDirectory input;
  expect_cases_of_the_rod(installed().solve(input.write("rod.prm", rod_with_cases), self_solving_plugin));
}

TEST(Installed, TheAnalysisPluginWorksWithEveryMethod)
{
  for (const unsigned int n_ranks : {1U, 2U})
  {
    const Solved rod = installed().solve(
        installed().examples / "analysis_plugin/rod.prm", "analysis_plugin/libforced_vibration.so",
        {"Method hats/Test degree=1", "Method cube/Subdomain=cube", "Method cube/Degree=4"}, n_ranks);
    ASSERT_EQ(rod.results.at("runs").size(), 4);
    // u = sin(x) / cos(1)
    expect_in_all_runs(rod, "/cases/forced/probes/tip/displacement", {std::tan(1.), 0}, 1e-4);
    expect_in_all_runs(rod, "/probes/tip/displacement", {1, 0});
    EXPECT_NEAR(rod.run("dmlpg").at("quantities").at("kinetic energy, forced").get<double>(),
                (2 - std::sin(2.)) / (32 * std::pow(std::cos(1.), 2)), 1e-6);
  }
}

// With full integration the plugin is plain FEValues, so it also checks our closed form on straight cells.
TEST(Installed, TheDiscretizationPluginWithFullIntegrationIsFem)
{
  const TemporaryDirectory input;
  input.write("body.geo", "SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 1, 1, 2}; Rotate {{1, 2, 3}, {0, "
                          "0, 0}, 0.7} {Volume{1};} Mesh.MeshSizeMax = 0.4;");
  const std::string text = scripted + solid("1", "0.3") +
                           subsection("Boundary rollers", {"Names = 1, 3, 5", "Symmetry = true"}) +
                           subsection("Boundary pushed", {"Names = 6", "Traction = x; 1; y*z"}) +
                           subsection("Method plain", {"Type = selective", "Volume points = 2"}) +
                           subsection("Method fem", {"Type = fem", "Degree = 1"});
  const Solved solved = installed().solve(input.write("oblique.prm", text), discretization_plugin);
  for (const char *path :
       {"/max_displacement", "/max_von_mises", "/reactions/rollers/0", "/estimated_stress_error"})
  {
    const auto number = [&](const char *method)
    { return solved.run(method).at(nlohmann::json::json_pointer(path)).get<double>(); };
    EXPECT_NEAR(number("plain") / number("fem"), 1, 1e-8) << path;
  }
}

TEST(Subproject, ConfiguresWithoutTestsOrInstallRules)
{
  const TemporaryDirectory build;
  configure(source_directory() / "doc/examples/fetch_content", build.path(),
            "-DFETCHCONTENT_SOURCE_DIR_DMLPG=" + source_directory().string());
  EXPECT_THAT(internal::read_bytes(build.path() / "CMakeCache.txt"),
              testing::AllOf(HasSubstr("DMLPG_INSTALL:BOOL=OFF"), HasSubstr("DMLPG_BUILD_TESTS:BOOL=OFF"),
                             HasSubstr("CMAKE_BUILD_TYPE:STRING=\n")));
}
} // namespace
} // namespace dmlpg::test
