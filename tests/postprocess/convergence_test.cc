#include "output/verdict.h"
#include "postprocess/cases.h"
#include "postprocess/convergence.h"

#include <gmock/gmock.h>

#include <cmath>

namespace dmlpg::test
{
namespace
{
TEST(Extrapolation, FindsTheLimitOfAPowerLawOnUnevenLevels)
{
  const std::vector<double> spacings{0.7, 0.31, 0.17, 0.06};
  for (const double order : {0.6, 2., 5.5})
  {
    std::vector<double> values = spacings;
    for (double &value : values)
      value = 4 - 3 * std::pow(value, order);
    EXPECT_NEAR(internal::extrapolate(spacings, values).value_or(0), 4, 1e-10);
  }
}

TEST(Extrapolation, RefusesValuesThatSwingOrGrow)
{
  EXPECT_FALSE(internal::extrapolate({4, 2, 1}, {1.4, 0.9, 1.02}));
  EXPECT_FALSE(internal::extrapolate({4, 2, 1}, {1, 1.4, 2})); // As the stress at a crack tip does.
  EXPECT_FALSE(internal::extrapolate({2, 1}, {1.4, 1.1}));
}

TEST(Convergence, LinearElementsShowTheirOrdersAndTheLimitOfAProbe)
{
  const Solved solved = solve_example("plate_with_hole", {"Geometry/Size factor=2.5", "Study/Levels=3",
                                                          "Method m/Type=fem", "Method m/Degree=1"});
  const nlohmann::json run = solved.run("m");
  EXPECT_NEAR(run["orders"]["displacement"], 2, 0.15);
  EXPECT_NEAR(run["orders"]["stress"], 1, 0.1);
  const double error = std::abs(run["probes"]["peak"]["displacement"][1].get<double>() + 1);
  EXPECT_NEAR(run["probe_limits"]["peak"]["displacement_y"], -1, error / 2);
}

TEST(Verdict, ComparesTimesAtEqualError)
{
  internal::Results results{.words = {"displacement", "strain", "stress", "von_mises"}};
  const auto add =
      [&](const std::string &method, const unsigned int level, const double time, const double error)
  {
    results.runs.push_back(
        {.method = method, .level = level, .seconds = {time}, .errors = {{"stress", error}}});
  };
  add("a", 0, 1, 1e-1);
  add("b", 0, 3, 1e-2);
  add("a", 1, 2, 2e-2);
  add("b", 1, 9, 1e-3);
  EXPECT_EQ(internal::verdict(results),
            "b reached the lowest stress error, 1.00e-03, in 9.00 seconds; to reach "
            "2.00e-02 or less, a took 2.00 seconds and b took 3.00.");
  results.runs[2].errors.emplace_back("recovered_stress", 5e-4);
  EXPECT_THAT(internal::verdict(results), testing::HasSubstr("the recovered stress of a is better still"));
}

/** The text of a parameter file without its methods, which leaves `fem` and `patch`. */
std::string with_default_methods(const std::string &text)
{
  std::string kept;
  bool is_method = false;
  for (const std::string &line : internal::split(text, '\n'))
  {
    is_method = is_method || line.starts_with("subsection Method");
    if (!is_method)
      kept += line + '\n';
    is_method = is_method && line != "end";
  }
  return kept;
}

void expect_estimates_within_a_factor_of_three(const std::filesystem::path &file,
                                               const Overrides &overrides = {})
{
  // The copy lies in a folder of its own.
  std::string text = with_default_methods(internal::read_bytes(file));
  if (const std::size_t key = text.find("set File"); key != std::string::npos)
    text.insert(text.find("= ", key) + 2, file.parent_path().string() + '/');
  const Solved solved = solve(text, {}, overrides);
  for (const nlohmann::json &run : solved.results["runs"])
  {
    const std::string flux = run["errors"].contains("stress") ? "stress"
                             : run["errors"].contains("flux") ? "flux"
                                                              : "gradient";
    const double error = run["errors"].at(flux);
    const double estimate = run.at("estimated_" + flux + "_error");
    SCOPED_TRACE(file.string() + ": " + run["method"].dump() + " on level " + run["level"].dump());
    // These two solutions are cubic, and so are reproduced. What is left is the error of the mesh's shape.
    if (run["method"] == "dmlpg" && (file.stem() == "heated_disc" || file.stem() == "cantilever"))
      EXPECT_THAT((std::array{error, estimate}), testing::Each(testing::Lt(1e-6)));
    else
      EXPECT_THAT(estimate / error, testing::AllOf(testing::Gt(1. / 3), testing::Lt(3)));
  }
}

TEST(Estimate, IsWithinAFactorOfThreeOnEveryExample)
{
  unsigned int n_cases = 0;
  for (const auto &entry : std::filesystem::recursive_directory_iterator(source_directory() / "prm"))
    if (entry.path().extension() == ".prm" &&
        internal::read_bytes(entry.path()).find("subsection Exact solution") != std::string::npos)
    {
      expect_estimates_within_a_factor_of_three(entry.path());
      ++n_cases;
    }
  EXPECT_GE(n_cases, 6);
}

TEST(Estimate, IsWithinAFactorOfThreeOnEveryLevelOfAStudy)
{
  for (const char *name : {"plate_with_hole.prm", "inclusion.prm", "heated_disc.prm"})
    expect_estimates_within_a_factor_of_three(source_directory() / "prm" / name,
                                              {"Geometry/Size factor=3", "Study/Levels=3"});
  expect_estimates_within_a_factor_of_three(
      source_directory() / "prm/hollow_sphere.prm",
      {"Geometry/Size factor=2.8", "Study/Levels=2", "Study/Ratio=1.7"});
}

TEST(Estimate, CanBeSwitchedOff)
{
  EXPECT_FALSE(
      solve(bar, {}, {"Postprocess/Estimate error=false"}).run("fem").contains("estimated_stress_error"));
}
} // namespace
} // namespace dmlpg::test
