#include "base/text.h"
#include "equations/posing.h"

#include <iterator>
#include <numbers>
#include <sstream>

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;

/** u = x / k */
const std::string conductor_bar =
    "set Definitions = k = 1; half = k/2; spare = 3\n" + rectangle + equations_model +
    unknown("u", "2*half*u_x; k*u_y") + subsection("Boundary 0", {"Value = 0"}) +
    subsection("Boundary 1", {"Inflow = 1"}) + subsection("Probe end", {"Point = 2, 0.5"});

TEST(Vary, RunsEachValueAndPlotsTheResults)
{
  const Solved solved = solve(conductor_bar, {}, {"Study/Vary=Definitions/k", "Study/Values=4, 0.5, 1"});
  ASSERT_EQ(solved.results["runs"].size(), 6);
  for (const nlohmann::json &run : solved.results["runs"])
  {
    EXPECT_NEAR(run["probes"]["end"]["values"]["u"], 2 / run["varied"].get<double>(), 1e-8);
    EXPECT_TRUE(
        exists(solved.directory / run["folder"].get<std::string>() / run["field_file"].get<std::string>()));
  }
  EXPECT_THAT(solved.terminal, testing::ContainsRegex("\n +0.5 +4.00000"));
  EXPECT_THAT(internal::read_bytes(solved.directory / "plot-end-u-varied.csv"), HasSubstr("fem,0.5,"));
  EXPECT_EQ(solved.log, "");
}

TEST(Vary, AValueThatFailsLeavesTheOthers)
{
  const auto [solved, error] =
      solve_in_part(conductor_bar, {"Study/Vary=Definitions/k", "Study/Values=0, 1, 2"});
  EXPECT_THAT(error, HasSubstr("with Definitions/k = 0"));
  EXPECT_EQ(solved.results["runs"].size(), 4);
  EXPECT_EQ(solved.results["failures"][0]["varied"], 0);
}

TEST(Vary, ReplacesEarlierResultsWholeOrNotAtAll)
{
  const TemporaryDirectory folder;
  const std::filesystem::path file = folder.write("bar.prm", conductor_bar), out = folder.path() / "out";
  const auto vary = [&](const std::string &values)
  {
    return run_program({file, "--output", out, "--set", "Study/Vary=Definitions/k", "--set",
                        "Study/Values=" + values})
        .status;
  };
  const auto end_value = [&](const std::string &path) -> double
  { return read_results(out / path)["runs"][0]["probes"]["end"]["values"]["u"]; };

  ASSERT_EQ(vary("1, 2, 4"), 0);
  EXPECT_NE(vary("8, 0"), 0);
  EXPECT_NEAR(end_value("value-1"), 2, 1e-8);
  EXPECT_NEAR(end_value("incomplete-1"), 0.25, 1e-8);
  EXPECT_NEAR(end_value("incomplete-1/value-1"), 0.25, 1e-8);

  ASSERT_EQ(vary("0.5, 1"), 0);
  EXPECT_NEAR(end_value("value-1"), 4, 1e-8);
  EXPECT_FALSE(exists(out / "value-3") || exists(out / "incomplete-2"));

  folder.write("out/value-2/notes.txt", "mine");
  ASSERT_EQ(run_program({file, "--output", out}).status, 0);
  EXPECT_FALSE(exists(out / "value-1") || exists(out / "value-2/results.json"));
  EXPECT_TRUE(exists(out / "value-2/notes.txt"));
}

TEST(Vary, ShowsTheProbesOfEachLoadCase)
{
  const Solved solved =
      solve_example("load_cases", {"Study/Vary=Load ballast/Body force", "Study/Values=0;-0.25, 0;-2.5"});
  EXPECT_THAT(solved.terminal, testing::AllOf(HasSubstr("-1.50000"), HasSubstr("-15.0000")));
}

TEST(Vary, AnotherShapeGivesNoOrders)
{
  const Solved solved = solve(conductor_bar + exactly("x"), {},
                              {"Study/Vary=Geometry/Grid arguments",
                               "Study/Values=\"4, 2 : 0, 0 : 4, 1 : true\", \"4, 2 : 0, 0 : 2, 1 : true\""});
  EXPECT_THAT(solved.terminal, testing::Not(HasSubstr("order")));
}

TEST(Vary, GivesOrdersOverOnesOwnClouds)
{
  Files clouds;
  for (const int n : {8, 16})
  {
    std::string &text = clouds[fmt::format("{}.csv", n)] = "x,y,nx,ny,boundary\n";
    for (int i = 0; i <= n; ++i)
      for (int j = 0; j <= n; ++j)
      {
        const int nx = int(i == n) - int(i == 0), ny = int(j == n) - int(j == 0);
        const auto add = [&](const std::string &rest)
        { text += fmt::format("{},{},{}\n", double(i) / n, double(j) / n, rest); };
        if (nx != 0)
          add(fmt::format("{},0,rim", nx));
        if (ny != 0)
          add(fmt::format("0,{},rim", ny));
        if (nx == 0 && ny == 0)
          add(",,");
      }
  }
  const Solved solved =
      solve(subsection("Geometry", {"File = 8.csv"}) + equations_model + unknown("u", "u_x; u_y") +
                exactly("exp(x)*cos(y)") + subsection("Boundary rim", {"Value = exact"}) +
                subsection("Study", {"Vary = Geometry/File", "Values = 8.csv, 16.csv"}),
            clouds);
  const nlohmann::json &fem = solved.results["runs"][2];
  EXPECT_EQ(fem["varied"], "16.csv");
  EXPECT_NEAR(fem["orders"]["gradient"], 2, 0.1);
}

TEST(Vary, RefusesWhatWouldMislead)
{
  const auto error = [](const std::string &key, const std::string &values) {
    return input_error(conductor_bar, {}, {"Study/Vary=" + key, "Study/Values=" + values});
  };
  EXPECT_THAT(error("Definitions/k", ""), HasSubstr("go together"));
  EXPECT_THAT(error("Definitions/K", "1, 2"), HasSubstr("have no \"K\""));
  EXPECT_THAT(error("Definitions/k", "0,5, 1,5"), HasSubstr("decimal comma"));
  EXPECT_THAT(error("Definitions/k", "max(1, 2), 3"), HasSubstr("quotation marks"));
  EXPECT_THAT(error("Method cube/Support size", "3, 4"), HasSubstr("has no section"));
}

TEST(Set, ADefinitionThatNothingUsesGetsANotice)
{
  EXPECT_THAT(solve(conductor_bar, {}, {"Definitions/spare=4"}).log,
              HasSubstr("no formula uses the definition \"spare\""));
  EXPECT_EQ(solve(conductor_bar, {}, {"Definitions/half=1"}).log, "");
}

/** Without its heading. */
std::vector<double> numbers_in(const Solved &solved, const nlohmann::json &run, const std::string &kind)
{
  std::string text =
      internal::read_bytes(solved.directory / run["diagnostic_files"][kind].get<std::string>());
  std::ranges::replace(text, ',', ' ');
  std::istringstream stream(text.substr(text.find('\n')));
  return {std::istream_iterator<double>(stream), {}};
}

TEST(Diagnostics, TheWrittenMatrixTakesTheSolutionToTheRightHandSide)
{
  const Overrides asked{"Postprocess/Diagnostics=true", "Solver/Tolerance=1e-12", "Geometry/Size factor=5",
                        "Method fem/Type=fem", "Method dmlpg/Type=dmlpg"};
  for (const Solved &solved :
       {solve_example("plate_with_hole", asked + paper_methods), solve_example("equations/stokes", asked)})
    for (const nlohmann::json &run : solved.results["runs"])
    {
      const std::vector<double> matrix = numbers_in(solved, run, "matrix"),
                                solution = numbers_in(solved, run, "solution");
      std::vector<double> rest = numbers_in(solved, run, "right_hand_side");
      ASSERT_EQ(matrix.size(), 3 * (matrix[2] + 1));
      for (std::size_t k = 3; k < matrix.size(); k += 3) // A vector's two sizes come before its first entry.
        rest.at(matrix[k] + 1) -= matrix[k + 2] * solution.at(matrix[k + 1] + 1);
      EXPECT_THAT(std::vector(rest.begin() + 2, rest.end()), testing::Each(testing::DoubleNear(0, 1e-8)))
          << run["method"];
    }
}

/** Bilinear elements on n × n squares have the eigenvalues (8 - 2 a - 2 b - 4 a b) / 3, with a and b among
 * the cos(k π / n). */
TEST(Diagnostics, TheSpectrumOfBilinearElementsIsKnown)
{
  const Solved solved =
      solve(rectangle + equations_model + unknown("u", "u_x; u_y", "1") +
                subsection("Boundary rim", {"Names = 0, 1, 2, 3", "Value = 0"}),
            {},
            {"Postprocess/Diagnostics=true", "Geometry/Grid arguments=6, 6 : 0, 0 : 1, 1 : true",
             "Method fem/Type=fem", "Method fem/Degree=1", "Method cube/Subdomain=cube"});
  const std::vector<double> spectrum = numbers_in(solved, solved.run("fem"), "spectrum");
  const double a = std::cos(std::numbers::pi / 6);
  ASSERT_EQ(spectrum.size(), 2 * 25);
  EXPECT_NEAR(spectrum[0], (8 - 4 * a - 4 * a * a) / 3, 1e-12);

  EXPECT_THAT(internal::read_bytes(solved.directory / "cube-0.vtu"), HasSubstr("fit_amplification"));
  EXPECT_THAT(internal::read_bytes(solved.directory / "fem-0.vtu"),
              testing::Not(HasSubstr("fit_amplification")));
}

TEST(Files, HoldAllUnknownsTogether)
{
  const Solved solved =
      solve_example("equations/stokes", {"Geometry/Size factor=3", "Line across/From=0, 0.3",
                                         "Line across/To=1, 0.3", "Line across/Points=3"});
  const std::string field = internal::read_bytes(solved.directory / "dmlpg-0.vtu");
  for (const std::string name : {"u", "v", "p", "p_gradient", "v_error"})
    EXPECT_THAT(field, HasSubstr("Name=\"" + name + '"'));

  const std::vector<std::string> lines =
      internal::split(internal::read_bytes(solved.directory / "dmlpg-0-across.csv"), '\n');
  const std::vector<std::string> names = internal::split(lines.at(0), ','),
                                 middle = internal::split(lines.at(2), ',');
  const auto column = [&](const char *name)
  { return std::stod(middle.at(std::ranges::find(names, name) - names.begin())); };
  EXPECT_NEAR(column("p"), 3 * std::exp(-1.5) * std::cos(0.9), 1e-3);
  EXPECT_NEAR(column("u_y"), -4.5 * std::exp(-1.5) * std::sin(0.9), 1e-3);
}
} // namespace
} // namespace dmlpg::test
