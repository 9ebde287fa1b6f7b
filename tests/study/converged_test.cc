#include "study/adaptive/agreement.h"
#include "study/bar.h"
#include "support/known_studies.h"
#include "support/solve.h"

#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;

std::vector<KnownStudy> known_studies_in_2d()
{
  std::vector<KnownStudy> studies = known_studies(2);
  std::erase_if(studies, [](const KnownStudy &study) { return study.family.ends_with("3D"); });
  return studies;
}

class KnownStudies : public testing::TestWithParam<KnownStudy>
{
};

TEST_P(KnownStudies, ConvergeToTheirAnswers)
{
  const KnownStudy &study = GetParam();
  const Solved solved = solve(study.parameters, {{"body.geo", study.script}});
  for (const char *method : {"fem", "dmlpg"})
  {
    EXPECT_EQ(solved.run(method).at("converged"), true) << solved.log;
    EXPECT_LT(study.error_of(solved.run(method).at(nlohmann::json::json_pointer(study.field))),
              study.tolerance)
        << method;
  }
}

INSTANTIATE_TEST_SUITE_P(Converged, KnownStudies, testing::ValuesIn(known_studies_in_2d()));

TEST(Converged, NeedsAFinerMeshEvenForAnExactAnswer)
{
  for (const char *tolerance :
       {"Study/Tolerance=0.01", "Study/Peak tolerance=0.01", "Probe tip/Tolerance=0.01"})
  {
    const Solved solved = solve(bar, {}, {tolerance});
    EXPECT_EQ(solved.run("dmlpg", 0).at("converged"), false) << tolerance;
    EXPECT_EQ(solved.run("dmlpg", 1).at("converged"), true) << tolerance;
    EXPECT_GT(solved.run("dmlpg", 1).at("unknowns"), solved.run("dmlpg", 0).at("unknowns"));
    EXPECT_THAT(solve(bar, {}, {tolerance, "Study/Levels=1"}).log, HasSubstr("no finer mesh has confirmed"));
  }
}

/** A tie bar, clamped at x = 0, with a hole of a hundredth of its width. */
Solved solve_tie_bar(const double hole_x, const Overrides &overrides)
{
  return solve(
      R"(subsection Geometry
  set File = bar.geo
end
subsection Physics
  set Plane = stress
end
subsection Material m
  set Young's modulus = 1
  set Poisson's ratio = 0.3
end
subsection Boundary wall
  set Condition    = x < 1e-9
  set Displacement = 0; 0
end
subsection Boundary end
  set Condition = x > 200 - 1e-9
  set Traction  = 1; 0
end
subsection Study
  set Peak tolerance = 0.01
end
)",
      {{"bar.geo", "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, -1, 0, 200, 2}; Disk(2) = {" +
                       std::to_string(hole_x) +
                       ", 0, 0, 0.01};\nBooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}\n"
                       "Mesh.MeshSizeMax = 2;\n"}},
      overrides);
}

TEST(Converged, AZoneFollowsTheWidthOfALongBarAndTellsWhatItLeavesOut)
{
  const Solved solved = solve_tie_bar(3.5, {});
  for (const char *method : {"fem", "dmlpg"})
  {
    const nlohmann::json run = solved.run(method);
    EXPECT_EQ(run.at("converged"), true);
    EXPECT_NEAR(run.at("max_von_mises"), 3, 0.03);
    EXPECT_NEAR(run.at("singular_radius"), 0.2, 1e-9);
    EXPECT_GT(run.at("excluded_peak"), 1.1);
    EXPECT_LT(run.at("excluded_peak_point")[0], 0.2);
  }
  EXPECT_THAT(solved.terminal,
              HasSubstr("leave out all within 0.2 of there, where the von Mises stress reaches"));
}

TEST(Converged, APeakOfItsOwnWithinAZoneCounts)
{
  const Solved solved = solve_tie_bar(3.5, {"Study/Singular radius=8"});
  for (const char *method : {"fem", "dmlpg"})
  {
    EXPECT_EQ(solved.run(method).at("converged"), true);
    EXPECT_NEAR(solved.run(method).at("max_von_mises"), 3, 0.03);
  }
}

// Below a strip of pressure the largest shear is p/π, on a semicircle that ends at the strip's edges. In
// plane stress the surface under the strip is higher still: both stresses there are -p.
TEST(Converged, AStressThatJumpsIsFinite)
{
  const Solved solved = solve(bar, {},
                              {"Geometry/Grid arguments=3, 3 : 0, 0 : 1000, 1000 : true",
                               "Probe tip/Point=0, 0", "Boundary right/Traction=", "Boundary strip/Names=3",
                               "Boundary strip/Pressure=x < 1", "Study/Peak tolerance=0.02"});
  for (const char *method : {"fem", "dmlpg"})
  {
    const nlohmann::json run = solved.run(method);
    EXPECT_EQ(run.at("converged"), true) << solved.log;
    EXPECT_NEAR(run.at("max_von_mises"), 1, 0.02);
    EXPECT_TRUE(run.at("singular_points").empty());
    EXPECT_EQ(run.at("singular_places").at(0).at("unbounded"), false);
  }
}

TEST(Converged, ALevelHidesNoNarrowPeakOfTheData)
{
  const std::string square = "Geometry/Grid arguments=2, 2 : 0, 0 : 1, 1 : true";
  const auto expect_peak = [&](const Overrides &overrides, const double known)
  {
    const Solved solved = solve(bar, {}, overrides);
    for (const char *method : {"fem", "dmlpg"})
    {
      EXPECT_EQ(solved.run(method).at("converged"), true) << solved.log;
      EXPECT_NEAR(solved.run(method).at("max_von_mises"), known, 0.01 * known) << method;
    }
  };
  // At the centre of a hot spot in a sheet both stresses are -E α T / 2, and at a surface both are the
  // pressure.
  expect_peak({square, "Probe tip/Point=0, 0", "Study/Peak tolerance=0.01", "Boundary right/Traction=0; 0",
               "Material steel/Thermal expansion=0.1",
               "Physics/Temperature=400 + 2*exp(-(hypot(x - 0.37, y - 0.41)/0.002)^2)"},
              1);
  expect_peak({square, "Probe tip/Point=0, 0", "Study/Peak tolerance=0.01", "Boundary right/Traction=-100; 0",
               "Boundary top/Names=3", "Boundary top/Pressure=100 + 8*exp(-((x - 0.37)/0.001)^2)"},
              108);
}

TEST(Converged, TheNodesFollowAPrescribedPeak)
{
  const Solved solved =
      solve(bar_geometry, {},
            {"Geometry/Grid arguments=2, 2 : 0, 0 : 1, 1 : true", "Physics/Model=heat",
             "Material m/Conductivity=1", "Boundary cold/Names=2", "Boundary cold/Temperature=0",
             "Boundary hot/Names=3", "Boundary hot/Temperature=100 + 9*exp(-((x - 0.37)/0.002)^2)",
             "Probe p/Point=0.37, 1", "Probe p/Tolerance=1e-3"});
  for (const char *method : {"fem", "dmlpg"})
    EXPECT_NEAR(solved.run(method).at("probes").at("p").at("temperature"), 109, 0.109);
}

TEST(Converged, ErrorsReachFarAlongStiffFibres)
{
  const Solved solved = solve(
      "subsection Geometry\n  set File = plate.geo\nend\n",
      {{"plate.geo",
        "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, 1, 1}; Disk(2) = {0.37, 0.41, 0, 1e-3};\n"
        "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}\nMesh.MeshSizeMax = 0.5;\n"}},
      {"Physics/Plane=stress", "Material m/Young's moduli=340; 6.5", "Material m/Poisson's ratios=0.28",
       "Material m/Shear moduli=4.3", "Boundary x/Condition=x < 1e-9", "Boundary x/Symmetry=true",
       "Boundary y/Condition=y < 1e-9", "Boundary y/Symmetry=true", "Boundary end/Condition=x > 1 - 1e-9",
       "Boundary end/Traction=1; 0", "Study/Peak tolerance=0.01", "Method dmlpg/Type=dmlpg"});
  const double lekhnitskii = 1 + std::sqrt(2 * (std::sqrt(340 / 6.5) - 0.28) + 340 / 4.3);
  EXPECT_EQ(solved.run("dmlpg").at("converged"), true);
  EXPECT_NEAR(solved.run("dmlpg").at("max_von_mises"), lekhnitskii, 0.01 * lekhnitskii);
}

TEST(Converged, MethodsDisagreeBeyondTheSumOfTheirTolerances)
{
  using internal::JudgedNumber;
  const std::vector<JudgedNumber> first{{"the peak", {100}, 100, 0.01}, {"probe p", {3, 4}, 5, 0.01}};
  const auto against = [&](const std::vector<JudgedNumber> &second)
  { return internal::disagreements("fem", first, "dmlpg", second); };
  EXPECT_THAT(against({{"the peak", {101.9}, 101.9, 0.01}, {"probe q", {0, 1}, 1, 0.01}}),
              testing::IsEmpty());
  EXPECT_THAT(against({{"the peak", {103}, 103, 0.01}}),
              testing::ElementsAre(HasSubstr("fem and dmlpg differ by 2.9% in the peak")));
  EXPECT_THAT(against({{"probe p", {4, 3}, 5, 0.01}}), testing::ElementsAre(HasSubstr("probe p")));
}

TEST(Converged, RoundOffAboveTheToleranceIsNamed)
{
  const Solved solved =
      solve(bar, {},
            {"Geometry/Grid arguments=400, 2 : 0, 0 : 2, 0.001 : true", "Probe tip/Point=1, 0",
             "Probe tip/Tolerance=1e-3", "Boundary left/Displacement=0; 0",
             "Boundary bottom/Displacement=", "Boundary right/Traction=0; 1"});
  EXPECT_EQ(solved.run("fem").at("converged"), false);
  EXPECT_THAT(solved.log, HasSubstr("round-off alone makes an error"));
}

TEST(Converged, KFollowsTheToleranceOfTheStudyUnlessItHasItsOwn)
{
  const auto bar_of_k = [](const Overrides &overrides)
  {
    const nlohmann::json tip =
        solve_example("edge_crack", overrides).run("dmlpg").at("cracks").at("edge").at(0);
    return tip.at("K_error")[0].get<double>() / tip.at("K")[0].get<double>();
  };
  EXPECT_LT(bar_of_k({"Study/Tolerance=0.03", "Crack edge/Tolerance=5e-4"}), 5e-4);
  EXPECT_THAT(
      input_error_of(
          [] {
            solve_example("edge_crack", {"Crack edge/Tolerance=0.01", "Crack edge/Stress intensity=false"});
          }),
      HasSubstr("is that of K"));

  // So short a crack adds nothing to the error over the body.
  const std::vector<KnownStudy> studies = known_studies_in_2d();
  const KnownStudy &study = *std::ranges::find(studies, "edge crack", &KnownStudy::family);
  const nlohmann::json run =
      solve(study.parameters, {{"body.geo", study.script}}, {"Crack far/Tolerance=", "Study/Tolerance=0.01"})
          .run("dmlpg");
  EXPECT_LT(study.error_of(run.at(nlohmann::json::json_pointer(study.field))), 0.01);
  EXPECT_EQ(run.at("singular_places").at(0).at("kind"), "crack tip");
}
} // namespace
} // namespace dmlpg::test
