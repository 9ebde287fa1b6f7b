#include "base/text.h"
#include "support/solve.h"

#include <gtest/gtest.h>

namespace dmlpg::test
{
namespace
{
/** What a run found, as a list of numbers for each path such as `/0/reactions`. */
std::map<std::string, std::vector<double>> findings(const nlohmann::json &runs)
{
  std::map<std::string, std::vector<double>> lists;
  for (unsigned int i = 0; i < runs.size(); ++i)
    for (const std::string key : {"unknowns", "errors", "estimated_stress_error", "probes", "reactions",
                                  "max_displacement", "max_von_mises", "cases", "envelope"})
      if (runs[i].contains(key))
      {
        // Where an extreme is zero, its point is a matter of round-off.
        const nlohmann::json leaves = runs[i][key].flatten();
        for (const auto &leaf : leaves.items())
          if (leaf.value().is_number() && leaf.key().find("principal_stress_point") == std::string::npos)
            lists["/" + std::to_string(i) + "/" + key].push_back(leaf.value());
      }
  return lists;
}

/** Each number of ranks has a multigrid of its own, so they agree as far as the solver goes. */
void expect_ranks_to_agree(const std::string &example, const Overrides &overrides,
                           const double tolerance = 1e-8)
{
  const auto expected = findings(solve_example(example, overrides).results["runs"]);
  for (const unsigned int n_ranks : {2U, 3U})
  {
    const TemporaryDirectory directory;
    std::vector<std::string> arguments{source_directory() / "prm" / (example + ".prm"), "--output",
                                       directory.path(), "--threads", "1"};
    for (const std::string &assignment : overrides)
      arguments.insert(arguments.end(), {"--set", assignment});
    const ProgramOutcome outcome = run_program(arguments, {}, n_ranks);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_TRUE(std::filesystem::exists(directory.path() / "fem-0.pvtu"));

    const auto found = findings(read_results(directory.path())["runs"]);
    for (const auto &[path, values] : expected)
    {
      // Errors are relative to the solution, so their own scale is one.
      const double scale =
          path.find("error") != std::string::npos
              ? 1
              : std::abs(std::ranges::max(values, {}, [](const double x) { return std::abs(x); }));
      ASSERT_EQ(found.at(path).size(), values.size()) << path;
      for (unsigned int i = 0; i < values.size(); ++i)
        EXPECT_NEAR(found.at(path)[i], values[i], tolerance * scale) << path << " on " << n_ranks << " ranks";
    }
  }
}

TEST(Ranks, AgreeWithMultigridOnCurvedTetrahedra)
{
  expect_ranks_to_agree("hollow_sphere",
                        {"Geometry/Size factor=2.2", "Solver/Type=iterative", "Solver/Tolerance=1e-10"});
}

TEST(Ranks, AgreeFarWithinTheErrorWhereTheyStopEarly)
{
  // The errors of the stress are several times that on these meshes.
  expect_ranks_to_agree("hollow_sphere",
                        {"Geometry/Size factor=5", "Study/Levels=2", "Solver/Type=iterative"}, 1e-3);
}

TEST(Ranks, AgreeWithADirectSolverOnTwoMaterials)
{
  expect_ranks_to_agree("inclusion",
                        {"Solver/Type=direct", "Method fem/Type=fem", "Method hats/Test degree=1",
                         "Method dual/Weak form=dmlpg5", "Method balls/Subdomain=ball"});
}

TEST(Ranks, AgreeOnLoadCasesAndTheirEnvelope)
{
  expect_ranks_to_agree("load_cases", {"Solver/Tolerance=1e-12"});
}

TEST(Ranks, AgreeOnHeatWithConvection)
{
  expect_ranks_to_agree("cooled_plate", {"Solver/Type=iterative", "Solver/Tolerance=1e-10"});
}
} // namespace
} // namespace dmlpg::test
