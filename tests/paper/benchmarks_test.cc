// The files in prm/paper, without the classical methods, which take most of their time.

#include "base/text.h"
#include "support/solve.h"

#include <gmock/gmock.h>

#include <cmath>
#include <fmt/format.h>
#include <fstream>

namespace dmlpg::test
{
namespace
{
using nlohmann::json;

/** The text of an example, with only the named methods. */
std::string with_methods(const std::string &name, const std::vector<std::string> &methods)
{
  const std::string start = "subsection Method ";
  std::string text = internal::read_bytes(source_directory() / "prm" / (name + ".prm"));
  for (std::size_t at = text.find(start); at != std::string::npos; at = text.find(start, at))
  {
    const std::string method = text.substr(at + start.size(), text.find('\n', at) - at - start.size());
    if (std::ranges::count(methods, method) > 0)
      ++at;
    else
      text.erase(at, text.find("\nend\n", at) + 5 - at);
  }
  return text;
}

Files geometry_of(const std::string &name)
{
  const std::filesystem::path file = source_directory() / "prm" / (name + ".geo");
  return {{file.filename(), internal::read_bytes(file)}};
}

double displacement_error(const json &run)
{
  return run.at("errors").at("displacement").get<double>();
}

double stress_error(const json &run)
{
  return run.at("errors").at("stress").get<double>();
}

double last_order(const Solved &solved, const std::string &name)
{
  const json finest = solved.run(name);
  return std::log2(displacement_error(solved.run(name, finest.at("level").get<unsigned int>() - 1)) /
                   displacement_error(finest));
}

void expect_honest_estimate(const json &run)
{
  const double ratio = run.at("estimated_stress_error").get<double>() / stress_error(run);
  EXPECT_LT(std::abs(std::log(ratio)), std::log(3.))
      << run.at("method") << " estimates " << ratio << " of the truth";
}

TEST(Cantilever, CubesAndBallsConvergeAtSecondOrder)
{
  const std::vector<std::string> variants = {"paper-dmlpg1-cube", "paper-dmlpg1-ball", "dmlpg1-ball",
                                             "dmlpg5-cube", "dmlpg5-ball"};
  const Solved solved = solve(with_methods("paper/cantilever", variants));
  for (const std::string &name : variants)
  {
    EXPECT_LT(displacement_error(solved.run(name)), 1e-2) << name;
    EXPECT_GT(last_order(solved, name), 1.8) << name;
    expect_honest_estimate(solved.run(name));
  }
}

// Its error of stiffness changes sign near the middle level, so the order is taken across that.
TEST(Cantilever, Dmlpg1OnBalancedCubesConvergesToTheErrorOfExactIntegrals)
{
  const Solved solved = solve(with_methods("paper/cantilever", {"dmlpg1-cube"}));
  const double finest = displacement_error(solved.run("dmlpg1-cube"));
  EXPECT_GT(std::log2(displacement_error(solved.run("dmlpg1-cube", 0)) / finest) / 2, 1.8);
  EXPECT_NEAR(finest, 8.4e-4, 0.05e-4);
  expect_honest_estimate(solved.run("dmlpg1-cube"));
}

// The deflections are those of a separate implementation in numpy, with exact integrals.
TEST(Cantilever, ThePapersFitsGiveTheDeflectionOfAnotherSolver)
{
  const Solved solved =
      solve(with_methods("paper/cantilever", {"paper-dmlpg1-cube", "dmlpg5-cube"}), {},
            {"Study/Levels=1", "Probe tip/Point=8, 0.5", "Method dmlpg5-cube/Node weights=equal"});
  const nlohmann::json::json_pointer deflection("/probes/tip/displacement/1");
  EXPECT_NEAR(solved.run("paper-dmlpg1-cube").at(deflection).get<double>(), 2107.847611, 1e-4);
  EXPECT_NEAR(solved.run("dmlpg5-cube").at(deflection).get<double>(), 1970.441168, 1e-4);
}

TEST(Cantilever, DegreeThreeIsExactAndClassicalMlpgIsClose)
{
  const Solved solved =
      solve(with_methods("paper/cantilever", {"cubic", "mlpg1-cube", "mlpg5-ball"}), {}, {"Study/Levels=2"});
  EXPECT_LT(displacement_error(solved.run("cubic")), 1e-7);
  EXPECT_LT(displacement_error(solved.run("mlpg1-cube")), 3e-2);
  EXPECT_LT(displacement_error(solved.run("mlpg5-ball")), 3e-2);
}

TEST(Cantilever, ACoarseBeamIsRightOrComesWithAWarningThatPointsToPatch)
{
  const json run =
      solve(with_methods("paper/cantilever", {"dmlpg1-ball"}), {}, {"Study/Levels=1"}).run("dmlpg1-ball");
  EXPECT_TRUE(displacement_error(run) < 0.05 ||
              run.at("warnings").dump().find("Subdomain = patch") != std::string::npos)
      << run;
}

TEST(Cantilever, RanksAndThreadsDoNotChangeTheResult)
{
  const TemporaryDirectory directory;
  const std::string text = with_methods("paper/cantilever", {"dmlpg1-ball", "mlpg5-cube"});
  directory.write("beam.prm", text);
  const Solved alone = solve(text, {}, {"Study/Levels=1", "Geometry/Refinements=1"});
  const ProgramOutcome outcome = run_program({"beam.prm", "--set", "Study/Levels=1", "--set",
                                              "Geometry/Refinements=1", "--output", "out", "--threads", "1"},
                                             directory.path(), 2);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const json runs = read_results(directory.path() / "out").at("runs");
  ASSERT_EQ(runs.size(), 2);
  for (const json &run : runs)
  {
    const json same = alone.run(run.at("method"));
    EXPECT_GT(run.at("iterations").get<int>(), 2) << "the ranks are to iterate, not to factorize";
    expect_honest_estimate(run);
    EXPECT_NEAR(displacement_error(run), displacement_error(same), 1e-8);
    EXPECT_NEAR(run["reactions"]["wall"][1].get<double>(), same["reactions"]["wall"][1].get<double>(), 1e-8);
  }
}

TEST(Plate, EveryFormConvergesToKirschsSolution)
{
  std::string text = with_methods("paper/plate_with_hole", {"dmlpg1", "dmlpg5"});
  for (const std::string form : {"dmlpg2", "dmlpg4"})
    text.append("subsection Method " + form)
        .append("\nset Subdomain = ball\nset Weak form = " + form)
        .append("\nend\n");
  const Solved solved = solve(text, geometry_of("paper/plate_with_hole"), {"Study/Levels=2"});
  for (const char *name : {"dmlpg1", "dmlpg5", "dmlpg2", "dmlpg4"})
  {
    const json run = solved.run(name);
    EXPECT_LT(displacement_error(run), 1e-2) << name;
    EXPECT_GT(last_order(solved, name), 1) << name;
    EXPECT_NEAR(run["probes"]["peak"]["stress"][0][0].get<double>(), 3, 0.09) << name;
  }
}

TEST(Plate, BothDirectFormsKeepSecondOrderOnTheFinestNodes)
{
  const Solved solved = solve(with_methods("paper/plate_with_hole", {"dmlpg1", "dmlpg5"}),
                              geometry_of("paper/plate_with_hole"), {"Method defaults/Subdomain=cube"});
  for (const char *name : {"dmlpg1", "dmlpg5", "defaults"})
  {
    EXPECT_GT(last_order(solved, name), 1.7) << name;
    expect_honest_estimate(solved.run(name));

    // Fifteen times the nodes.
    EXPECT_LT(solved.run(name).at("iterations").get<double>(),
              1.3 * solved.run(name, 0).at("iterations").get<double>())
        << name;
  }
}

Solved boussinesq(const std::vector<std::string> &methods, const Overrides &overrides)
{
  return solve(with_methods("paper/boussinesq", methods), geometry_of("paper/boussinesq"), overrides);
}

TEST(Boussinesq, BothDirectFormsNeedNoTunedSupport)
{
  Overrides overrides = {"Study/Levels=1"};
  for (const std::string size : {"2.88", "3.52"})
    overrides.insert(overrides.end(), {"Method " + size + "/Subdomain=cube",
                                       fmt::format("Method {0}/Support size={0}", size)});
  const Solved solved = boussinesq({"dmlpg1", "dmlpg5"}, overrides);
  for (const char *name : {"dmlpg1", "dmlpg5", "2.88", "3.52"})
  {
    EXPECT_EQ(solved.run(name).at("nodes"), 1386);
    EXPECT_LT(displacement_error(solved.run(name)), 4e-2) << name;
    EXPECT_LT(solved.run(name).at("iterations").get<int>(), 60) << name;
    expect_honest_estimate(solved.run(name));
  }
}

TEST(Boussinesq, RefinementAtLeastHalvesTheErrors)
{
  const Solved solved = boussinesq({"dmlpg5"}, {});
  EXPECT_GT(last_order(solved, "dmlpg5"), 1);
  EXPECT_LT(stress_error(solved.run("dmlpg5")), stress_error(solved.run("dmlpg5", 0)) / 2);
  expect_honest_estimate(solved.run("dmlpg5"));
}

TEST(Boussinesq, HigherDegreesGiveBetterStresses)
{
  Overrides overrides = {"Study/Levels=1"};
  for (const std::string degree : {"3", "4"})
    overrides.insert(overrides.end(),
                     {"Method " + degree + "/Subdomain=cube", fmt::format("Method {0}/Degree={0}", degree)});
  const Solved solved = boussinesq({"dmlpg1"}, overrides);
  for (const char *name : {"3", "4"})
  {
    EXPECT_LT(stress_error(solved.run(name)), stress_error(solved.run("dmlpg1"))) << name;
    expect_honest_estimate(solved.run(name));
  }
}

TEST(Sphere, CubesAndBallsEstimateTheirError)
{
  const Solved solved =
      solve_example("hollow_sphere", {"Geometry/Size factor=2", "Method cubes/Subdomain=cube",
                                      "Method balls/Subdomain=ball", "Method balls/Weak form=dmlpg5"});
  expect_honest_estimate(solved.run("cubes"));
  expect_honest_estimate(solved.run("balls"));
}
} // namespace
} // namespace dmlpg::test
