#include "output/report/scale.h"
#include "postprocess/cases.h"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <fmt/format.h>
#include <set>

namespace dmlpg::test
{
namespace
{
using nlohmann::json;

/** What Chromium shows of a report, with no network and no WebGL. */
json browse(const Solved &solved)
{
  const std::filesystem::path reader = solved.directory / "read_report.html";
  std::filesystem::copy_file(source_directory() / "tests/postprocess/read_report.html", reader);
  const TemporaryDirectory profile;
  const ProgramOutcome outcome =
      run_command({"chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-3d-apis",
                   "--disable-dev-shm-usage", "--disable-background-networking",
                   "--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files",
                   "--user-data-dir=" + profile.path().string(), "--dump-dom", "file://" + reader.string()},
                  {});
  const std::size_t start = outcome.out.find(R"(<pre id="seen">{)");
  if (start == std::string::npos)
    throw std::runtime_error("Chromium could not read the report:\n" + outcome.err);
  const std::size_t brace = outcome.out.find('{', start);
  json seen = json::parse(outcome.out.substr(brace, outcome.out.find("</pre>", brace) - brace));

  EXPECT_EQ(seen["foreign"], 0);
  EXPECT_EQ(seen["overflows"], false);
  for (const json &figure : seen["figures"])
  {
    EXPECT_EQ(figure["clipped"], json::array());
    EXPECT_EQ(figure["collisions"], json::array());
    EXPECT_EQ(figure["links"].size(), figure["colours"].empty() ? 2 : 1);
    for (const std::string link : figure["links"])
      EXPECT_TRUE(std::filesystem::exists(solved.directory / link)) << link;
  }
  return seen;
}

double table_number(const json &table, const std::string &row_name, const std::size_t column)
{
  for (const json &row : table)
    if (row[0] == row_name)
    {
      std::string digits = row[column];
      std::erase(digits, ',');
      return std::stod(digits);
    }
  throw std::runtime_error("no row " + row_name);
}

void expect_close(const double shown, const double value, const double share)
{
  EXPECT_NEAR(shown, value, share * std::abs(value));
}

TEST(Report, OfAStudyShowsTheNumbersOfResultsJson)
{
  const std::string title =
      R"(</title><script>document.title = "x"</script> <i>Kirsch</i> &amp; <img src=x>)";
  const std::string marked = "<i>&\"patch\" é";
  const Solved solved = solve_example(
      "plate_with_hole", {"Title=" + title, "Geometry/Size factor=4", "Study/Levels=3", "Method fem/Type=fem",
                          "Method " + marked + "/Degree=4", "Line l/From=0, 1", "Line l/To=0, 4"});
  const json seen = browse(solved);
  EXPECT_EQ(seen["title"], title);
  EXPECT_EQ(seen["heading"], title);
  EXPECT_THAT(solved.terminal, testing::HasSubstr(seen["verdict"].get<std::string>()));

  EXPECT_THAT(solved.terminal, testing::HasSubstr(seen["answer"].get<std::string>()));
  EXPECT_THAT(seen["answer"].get<std::string>(),
              testing::HasSubstr(fmt::format("{} finds a max von Mises stress of {:.5g} at (0, 1)", marked,
                                             solved.run(marked)["max_von_mises"].get<double>())));
  EXPECT_EQ(seen["sections"], json({"Results on the last level", "Loads and reactions",
                                    "How the methods compare", "Convergence and cost"}));
  EXPECT_EQ(seen["first_figure"], "Von Mises stress");

  const json &comparison = seen["tables"]["comparison"];
  const auto curve = [&](const std::string &figure, const std::string &method)
  { return seen["figures"].at(figure)["curves"].at(method); };
  for (std::size_t column = 1; const std::string &method : {std::string("fem"), marked})
  {
    const json last = solved.run(method);
    EXPECT_EQ(comparison[0][column], method);
    EXPECT_EQ(table_number(comparison, "unknowns", column), last["unknowns"]);
    expect_close(table_number(comparison, "stress error", column), last["errors"]["stress"], 5e-3);
    expect_close(table_number(seen["tables"]["results"], "peak: stress xx", column),
                 last["probes"]["peak"]["stress"][0][0], 1e-5);
    expect_close(table_number(seen["tables"]["reactions"], "left: x", column), last["reactions"]["left"][0],
                 1e-5);
    EXPECT_NEAR(std::stod(seen["tables"]["convergence"][3 * column].back().get<std::string>()),
                last["orders"]["stress"], 0.005);

    for (unsigned int level = 0; level < 3; ++level)
    {
      const json run = solved.run(method, level);
      for (const auto &[axis, x] : std::map<std::string, double>{{"spacing", run["spacing"]},
                                                                 {"unknowns", run["unknowns"]},
                                                                 {"seconds", run["seconds"]["total"]}})
      {
        const json point = curve("Stress error against " + axis, method).at(level);
        expect_close(point[0], x, 5e-3);
        expect_close(point[1], run["errors"]["stress"], 5e-3);
      }
      expect_close(curve("Stress xx at probe peak", method).at(level)[1],
                   run["probes"]["peak"]["stress"][0][0], 1e-4);
    }

    const json profile = curve("Stress xx along line l", method);
    EXPECT_GE(profile.size(), 6);
    for (const std::array<double, 2> point : profile)
      expect_close(point[1], 1 + 0.5 / std::pow(1 + point[0], 2) + 1.5 / std::pow(1 + point[0], 4), 3e-3);
    ++column;
  }
  EXPECT_TRUE(seen["figures"].at("Stress xx along line l")["curves"].contains("exact"));
  EXPECT_EQ(seen["figures"].at("Size of the error in stress")["colours"].size(), 2);

  const auto rows = read_csv(solved.directory / "plot-stress_error-unknowns.csv");
  EXPECT_EQ(std::stod(rows.at(1).at(2)), solved.run("fem", 0)["errors"]["stress"]);
}

TEST(Report, OfASolidWithoutAnExactSolutionShowsEstimatesAndDifferences)
{
  const Solved solved = solve(R"(
    set Dimension = 3
    subsection Geometry
      set Grid generator = subdivided_hyper_rectangle
      set Grid arguments = 6, 2, 2 : 0, 0, 0 : 4, 1, 1 : true
    end
    subsection Material rubber
      set Young's modulus = 1
      set Poisson's ratio = 0.499
    end
    subsection Boundary 0
      set Displacement = 0; 0; 0
    end
    subsection Boundary 1
      set Force = 1; 0; 0
    end
    subsection Method a
      set Type   = fem
      set Degree = 1
    end
    subsection Method b
      set Type = fem
    end
    subsection Study
      set Levels = 2
    end)");
  const json seen = browse(solved);
  EXPECT_THAT(seen["warnings"].dump(), testing::HasSubstr("lock"));
  expect_close(seen["figures"].at("Estimated stress error against spacing")["curves"]["b"].at(1)[1],
               solved.run("b")["estimated_stress_error"], 5e-3);
  expect_close(table_number(seen["tables"]["differences"], "a", 3),
               solved.results["differences"][1]["stress"], 5e-3);
  EXPECT_EQ(seen["figures"].at("Size of the difference in stress")["colours"].size(), 1);

  // The pull stretches the bar by about 4, which is drawn as at most a tenth of its diagonal of 4.24.
  EXPECT_EQ(seen["figures"].at("Deformed shape × 0.1, with the von Mises stress")["colours"].size(), 1);

  // The displacement grows from left to right, and the green of the colour map with it.
  const json &pictures = seen["figures"].at("Size of the displacement")["colours"];
  ASSERT_EQ(pictures.size(), 2);
  for (const json &colours : pictures)
    EXPECT_GT(colours[1][1].get<int>(), colours[0][1].get<int>() + 40) << colours;
}

TEST(Report, KeepsLongLabelsApart)
{
  // browse() finds any that collide.
  const json seen = browse(
      solve_example("time/heated_wall", {"Physics/Initial temperature=-1e-40*x",
                                         "Boundary hot/Temperature=-1e-41", "Probe D/Point=0.08, 0.0101"}));
  EXPECT_TRUE(seen["figures"].contains("min temperature against time"));
}

RC_GTEST_PROP(Scale, HoldsItsDataAndHasDistinctLabels, (const bool is_logarithmic))
{
  using internal::Scale;
  const double unit = std::pow(10., *rc::gen::inRange(-30, 30));
  const double low = unit * *rc::gen::inRange(is_logarithmic ? 1 : -999, 999);
  const double high = low + unit * *rc::gen::inRange(0, 999) * std::pow(10., *rc::gen::inRange(-14, 14));
  const Scale scale = Scale::around(is_logarithmic ? Scale::Kind::logarithmic : Scale::Kind::linear, low,
                                    high, *rc::gen::inRange(3U, 13U));
  RC_ASSERT(scale.share(low) > 0);
  RC_ASSERT(scale.share(high) < 1);
  std::set<std::string> labels;
  for (const double tick : scale.ticks())
    labels.insert(scale.label(tick));
  RC_ASSERT(labels.size() == scale.ticks().size());
  RC_ASSERT(labels.size() >= 2U);
}
} // namespace
} // namespace dmlpg::test
