#include "equations/posing.h"

namespace dmlpg::test
{
namespace
{
using testing::IsEmpty;

class Example : public testing::TestWithParam<const char *>
{
};

TEST_P(Example, TheGradientHasOrderFourAndWithFemTwo)
{
  const Solved solved = solve_example(std::string("equations/") + GetParam(), {"Study/Levels=2"});
  EXPECT_GT(gradient_order(solved, "dmlpg"), 3.7);
  EXPECT_NEAR(gradient_order(solved, "fem"), 2, 0.1);
  EXPECT_THAT(solved.log, IsEmpty());

  // Each unknown by itself, since a small one hides in the sum.
  const nlohmann::json coarse = solved.run("dmlpg", 0)["by_unknown"],
                       fine = solved.run("dmlpg")["by_unknown"];
  for (const auto &own : fine.items())
    EXPECT_LT(own.value()["errors"]["value"], coarse[own.key()]["errors"]["value"].get<double>() / 7)
        << own.key();
}

INSTANTIATE_TEST_SUITE_P(Equations, Example,
                         testing::Values("advection", "helmholtz", "kovasznay", "piezoelectric",
                                         "plate_bending", "stokes"));

/** u + u² / 2 is harmonic. The right side radiates. */
const std::string nonlinear_conduction =
    "set Definitions = h = exp(x)*cos(y); known = sqrt(1 + 2*h) - 1\n" + box() +
    unknown("u", "(1 + u)*u_x; (1 + u)*u_y") + exactly("known") +
    subsection("Boundary held", {"Names = left, bottom", "Value = exact"}) +
    subsection("Boundary top", {"Inflow = exact"}) +
    subsection("Boundary right", {"Inflow = known^4 - u^4 + h"});

TEST(Newton, KeepsTheOrderOfEveryMethod)
{
  const Solved solved = solve(nonlinear_conduction, {},
                              paper_methods + Overrides{"Method default/Type=dmlpg",
                                                        "Method six/Weak form=dmlpg6", "Study/Levels=2"});
  for (const char *method : {"cube", "ball", "mlpg"})
    EXPECT_GT(gradient_order(solved, method), 1.7) << method;
  for (const char *method : {"default", "six"})
    EXPECT_GT(gradient_order(solved, method), 3.7) << method;
}

TEST(Newton, DoublesItsDigitsWithEachStep)
{
  const TemporaryDirectory directory;
  const std::string progress = run_program({directory.write("input.prm", nonlinear_conduction), "--set",
                                            "Method default/Type=dmlpg", "--set", "Solver/Tolerance=1e-10"})
                                   .err;
  std::vector<double> changes;
  const std::string words = "changes by ";
  for (std::size_t at = progress.find(words); at != std::string::npos; at = progress.find(words, at + 1))
    changes.push_back(std::stod(progress.substr(at + words.size())));
  ASSERT_GT(changes.size(), 3);
  EXPECT_LT(changes.back(), 1e-6);
  for (std::size_t k = changes.size() - 3; k < changes.size(); ++k)
    EXPECT_LT(changes[k], 2 * changes[k - 1] * changes[k - 1]) << progress;
}

/** u = -2 log(cosh(a (x - 1)) / cosh(a)) solves u'' + λ exp(u) = 0 with λ = 2 a² / cosh²(a), and two a share
 * a λ. */
TEST(Newton, TheInitialValueChoosesAmongBratusSolutions)
{
  const std::string bratu = rectangle + equations_model + unknown("u", "u_x; u_y", "0.5*exp(u)") +
                            subsection("Boundary ends", {"Names = 0, 1", "Value = 0"});
  const auto peak_of = [](const double a) { return 2 * std::log(std::cosh(a)); };
  EXPECT_NEAR(solve(bratu).run("dmlpg")["max_u"], peak_of(0.5893877635), 1e-5);
  EXPECT_NEAR(solve(bratu, {}, {"Unknown u/Initial value=3*x*(2 - x)"}).run("dmlpg")["max_u"],
              peak_of(2.1267998927), 1e-3);
}

TEST(Newton, ATinyUnknownConvergesBesideALargeOne)
{
  const Solved solved = solve(box() + unknown("T", "T_x; T_y") + unknown("c", "c_x; c_y", "-2e24*c^3") +
                              exactly("1e6*x; 1e-12/(x + 0.5)") + all_around("Value = exact"));
  EXPECT_LT(solved.run("dmlpg")["by_unknown"]["c"]["errors"]["value"], 1e-5);
}

TEST(Equations, CubesBallsAndMlpgTakeASystemOfThree)
{
  const Solved solved = solve(box() + unknown("a", "a_x + b; a_y", "-2*exp(x + y) + sin(x)*exp(y)") +
                                  unknown("b", "b_x; b_y", "a - exp(x + y)") +
                                  unknown("c", "c_x; c_y", "b_x + c - x*y + sin(x)*exp(y)") +
                                  exactly("exp(x + y); cos(x)*exp(y); x*y") +
                                  subsection("Boundary held", {"Names = left, bottom", "Value = exact"}) +
                                  subsection("Boundary open", {"Names = right, top", "Inflow = exact"}),
                              {}, paper_methods + Overrides{"Study/Levels=2"});
  for (const char *method : {"cube", "ball", "mlpg"})
    EXPECT_GT(gradient_order(solved, method), 1.7) << method;
}

/** The velocity is of degree 4 and the pressure of degree 3. */
TEST(Equations, TheDefaultReproducesAPolynomialFlowIn3D)
{
  const Solved solved = solve(
      brick + equations_model + unknown("u", "u_x - p; u_y; u_z", "3*x^2 - 12*y^2") +
          unknown("v", "v_x; v_y - p; v_z", "z - 12*z^2") + unknown("w", "w_x; w_y; w_z - p", "y - 6*x") +
          subsection("Unknown p", {"Space = lower", "Source = u_x + v_y + w_z"}) +
          exactly("y^4; z^4; x^3; x^3 + y*z") +
          subsection("Boundary walls", {"Names = 0, 2, 3, 4, 5", "Value = exact; exact; exact; free"}) +
          subsection("Boundary 1", {"Inflow = exact"}),
      {}, {"Geometry/Grid arguments=4, 4, 4 : 0, 0, 0 : 1, 1, 1 : true"});
  EXPECT_LT(solved.run("dmlpg")["errors"]["gradient"], 1e-8);
  EXPECT_LT(solved.run("dmlpg")["by_unknown"]["p"]["errors"]["value"], 1e-8);
  EXPECT_GT(solved.run("fem")["errors"]["gradient"], 1e-3);
}

TEST(Equations, AMaterialReplacesADefinitionAndStopsTheFits)
{
  const Solved solved =
      solve("set Definitions = k = 1; q = k*u_x\n" + scripted + equations_model +
                unknown("u", "q; k*u_y", "u - if(x < 1, 4*x, 3 + x)") + exactly("if(x < 1, 4*x, 3 + x)") +
                subsection("Material soft", {"Regions = first"}) +
                subsection("Material stiff", {"Regions = second", "Definitions = k = 4"}) +
                subsection("Boundary left", {"Value = 0"}) + subsection("Boundary right", {"Inflow = 4"}),
            two_layers);
  for (const char *method : {"fem", "dmlpg"})
  {
    EXPECT_LT(solved.run(method)["errors"]["gradient"], 1e-8) << method;
    EXPECT_NEAR(solved.run(method)["reactions"]["left"]["u"], -4, 1e-8) << method;
  }
}

TEST(Equations, ANarrowSourceArrivesWhole)
{
  const Solved solved = solve(
      box() + unknown("u", "(1 + u^2)*u_x; (1 + u^2)*u_y", "1e6/pi*exp(-1e6*((x - 0.51)^2 + (y - 0.33)^2))") +
      all_around("Value = 0"));
  EXPECT_NEAR(solved.run("fem")["reactions"]["rim"]["u"], -1, 1e-3);
  EXPECT_THAT(solved.log, testing::HasSubstr("has a peak"));
}

TEST(Equations, MultigridGivesWhatTheFactorsGive)
{
  for (const char *name : {"equations/advection", "equations/plate_bending"})
  {
    const nlohmann::json direct = solve_example(name, {"Solver/Type=direct"}).run("fem"),
                         iterative = solve_example(name, {"Solver/Type=iterative"}).run("fem");
    EXPECT_NEAR(iterative["errors"]["value"], direct["errors"]["value"], 1e-8) << name;
    EXPECT_GT(iterative["iterations"], direct["iterations"].get<int>() + 3) << name;
  }
}

TEST(Equations, MultigridSolvesASmallUnknownBesideALargeOne)
{
  for (const std::string nonlinear : {"", " + 1e-3*(c/s)^2*s - 1e-3*cos(x - y)^2*s"})
  {
    const Solved solved =
        solve("set Definitions = s = 1e-15\n" + box(1) + unknown("u", "u_x; u_y", "1e5*13*sin(3*x + 2*y)") +
                  unknown("c", "c_x; c_y", "2*s*cos(x - y) - 20*c_x - 20*s*sin(x - y)" + nonlinear) +
                  exactly("1e5*sin(3*x + 2*y); s*cos(x - y)") + all_around("Value = exact"),
              {}, {"Solver/Type=iterative"});
    EXPECT_LT(solved.run("dmlpg")["by_unknown"]["c"]["errors"]["value"], 1e-6) << nonlinear;
  }
}

TEST(Equations, TheLevelOfAnUnknownCostsNoAccuracy)
{
  const auto at_level = [](const std::string &level)
  {
    return solve("set Definitions = T0 = " + level + "; k = exp(u - T0)\n" + box(2) +
                     subsection("Unknown u", {"Flux = k*u_x; k*u_y", "Initial value = T0"}) +
                     exactly("T0 + log(1 + 3*x)") +
                     subsection("Boundary ends", {"Names = left, right", "Value = exact"}),
                 {},
                 {"Method fem/Type=fem", "Method dmlpg/Type=dmlpg", "Method hats/Test degree=1",
                  "Method six/Weak form=dmlpg6"});
  };
  const Solved low = at_level("0"), high = at_level("1e4");
  for (const char *method : {"fem", "dmlpg", "hats", "six"})
    EXPECT_NEAR(high.run(method)["errors"]["gradient"].get<double>() /
                    low.run(method)["errors"]["gradient"].get<double>(),
                1, 0.01)
        << method;
}

TEST(Newton, ALargeLevelHidesNoChange)
{
  const Solved solved = solve("set Definitions = k = 1 + 1e3*(u - 1e6)\n" + box(1) +
                              subsection("Unknown u", {"Flux = k*u_x; k*u_y", "Initial value = 1e6"}) +
                              exactly("1e6 + 1e-3*(sqrt(1 + 8*x) - 1)") +
                              subsection("Boundary ends", {"Names = left, right", "Value = exact"}) +
                              subsection("Probe p", {"Point = 0.375, 0.5"}));
  EXPECT_NEAR(solved.run("dmlpg")["probes"]["p"]["values"]["u"], 1e6 + 1e-3, 1e-6);
}

TEST(Equations, ASmallUnitExcusesNoUnknownFromATolerance)
{
  const Solved solved = solve(box(4) + unknown("T", "T_x; T_y") + unknown("c", "c_x; c_y", "-1e4*c") +
                                  exactly("300 + 100*x; 1e-3*exp(-100*x)") +
                                  subsection("Boundary ends", {"Names = left, right", "Value = exact"}) +
                                  subsection("Study", {"Tolerance = 0.03"}),
                              {}, {"Method fem/Type=fem"});
  EXPECT_LT(solved.run("fem")["by_unknown"]["c"]["errors"]["gradient"], 0.03);
}

TEST(Equations, TwoRanksAndTwoThreadsGiveWhatOneGives)
{
  for (const std::string name : {"kovasznay", "stokes"})
  {
    const nlohmann::json expected = solve_example("equations/" + name, {"Geometry/Size factor=3"})
                                        .run("dmlpg")["probes"]["middle"]["values"];
    const TemporaryDirectory directory;
    const ProgramOutcome outcome =
        run_program({source_directory() / "prm/equations" / (name + ".prm"), "--set",
                     "Geometry/Size factor=3", "--threads", "2", "--output", directory.path()},
                    {}, 2);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    const nlohmann::json found = read_results(directory.path())["runs"][1]["probes"]["middle"]["values"];
    for (const char *component : {"u", "v", "p"})
      EXPECT_NEAR(found[component], expected[component], 1e-8) << name << ' ' << component;
  }
}

TEST(Equations, EachUnknownMeetsAToleranceInItsOwnUnit)
{
  const Solved solved = solve(box(4) + unknown("T", "T_x; T_y") + unknown("c", "c_x; c_y") +
                              exactly("1e6*x; 1e-9*exp(5*x)*sin(5*y)") + all_around("Value = exact") +
                              subsection("Study", {"Tolerance = 3e-3"}));
  for (const char *method : {"fem", "dmlpg"})
  {
    EXPECT_EQ(solved.run(method)["converged"], true) << method;
    EXPECT_LT(solved.run(method)["by_unknown"]["c"]["errors"]["gradient"], 3e-3) << method;
  }
}

TEST(Equations, AnUnknownThatVanishesHoldsUpNoTolerance)
{
  const Solved solved =
      solve(box(3) + unknown("u", "u_x - p; u_y", "9*sin(3*y)") + unknown("v", "v_x; v_y - p") +
            subsection("Unknown p", {"Space = lower", "Source = u_x + v_y", "Mean = 0"}) +
            exactly("sin(3*y); 0; 0") + all_around("Value = exact; 0; free") +
            subsection("Study", {"Tolerance = 3e-3"}));
  EXPECT_EQ(solved.run("fem")["converged"], true);
  EXPECT_LT(solved.run("fem")["errors"]["gradient"], 3e-3);
  EXPECT_THAT(solved.results["warnings"], IsEmpty());
  EXPECT_THAT(solved.log, testing::HasSubstr("v is small beside the other unknowns"));
}

const Overrides tight{"Solver/Tolerance=1e-13"};

TEST(Equations, TypedHeatIsTheBuiltInModel)
{
  const std::string common = rectangle + subsection("Probe P", {"Point = 1.3, 0.4"});
  const Solved heat = solve(common + subsection("Physics", {"Model = heat", "Heat source = exp(x)"}) +
                                subsection("Material m", {"Conductivity = 2 + sin(y)"}) +
                                subsection("Boundary 0", {"Temperature = cos(y)"}) +
                                subsection("Boundary 1", {"Film coefficient = 3", "Ambient temperature = y"}),
                            {}, tight);
  const Solved typed =
      solve("set Definitions = k = 2 + sin(y)\n" + common + equations_model +
                unknown("T", "k*T_x; k*T_y", "exp(x)") + subsection("Boundary 0", {"Value = cos(y)"}) +
                subsection("Boundary 1", {"Inflow = 3*(y - T)"}),
            {}, tight);
  for (const char *method : {"fem", "dmlpg"})
    EXPECT_NEAR(typed.run(method)["probes"]["P"]["values"]["T"],
                heat.run(method)["probes"]["P"]["temperature"], 1e-10)
        << method;
}

/** A term that is zero, but not seen to be, sends the same equations the general way. */
TEST(Equations, TypedElasticityIsTheBuiltInModelOnCurvedCells)
{
  const std::string common =
      subsection("Geometry",
                 {"File = " + (source_directory() / "prm/plate_with_hole.geo").string(), "Size factor = 3"}) +
      subsection("Probe P", {"Point = 1.3, 0.4"});
  const Solved solid_run = solve(common + plane_strain + solid("2.5", "0.25") +
                                     subsection("Boundary left", {"Displacement = 0; free"}) +
                                     subsection("Boundary bottom", {"Displacement = free; 0"}) +
                                     subsection("Boundary right", {"Traction = 1; 0"}),
                                 {}, tight);
  const std::string start = "set Definitions = s = u_y + v_x; e = u_x + v_y\n" + common + equations_model;
  for (const char *source : {"", "if(x > 100, u_x, 0)"})
  {
    const Solved typed = solve(start + unknown("u", "2*u_x + e; s", source) + unknown("v", "s; 2*v_y + e") +
                                   subsection("Boundary left", {"Value = 0; free"}) +
                                   subsection("Boundary bottom", {"Value = free; 0"}) +
                                   subsection("Boundary right", {"Inflow = 1; free"}),
                               {}, tight);
    for (const char *method : {"fem", "dmlpg"})
      EXPECT_NEAR(typed.run(method)["probes"]["P"]["values"]["u"],
                  solid_run.run(method)["probes"]["P"]["displacement"][0], *source == 0 ? 1e-10 : 1e-6)
          << method << ' ' << source;
  }
}
} // namespace
} // namespace dmlpg::test
