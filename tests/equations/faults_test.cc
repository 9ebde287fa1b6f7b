#include "base/text.h"
#include "equations/posing.h"

#include <dmlpg/base/error.h>

namespace dmlpg::test
{
namespace
{
using testing::AllOf;
using testing::HasSubstr;

const std::string laplace = box(3) + unknown("u", "u_x; u_y", "1") + all_around("Value = 0");

std::string solve_error(const std::string &text, const Overrides &overrides = {})
{
  try
  {
    solve(text, {}, overrides);
  }
  catch (const SolveError &error)
  {
    return error.what();
  }
  return "no error";
}

std::string example_text(const std::string &name)
{
  std::string text = internal::read_bytes(source_directory() / "prm/equations" / (name + ".prm"));
  const std::string file = "box.geo";
  return text.replace(text.find(file), file.size(),
                      (source_directory() / "prm/equations" / file).string() + "\nset Size factor = 3");
}

TEST(IllPosed, AFreeConstantIsNamedAndAMeanFixesIt)
{
  const std::string insulated = box(3) + unknown("a", "a_x; a_y", "-a") +
                                unknown("T", "T_x; T_y", "cos(pi*x)") + exactly("0; 5 + cos(pi*x)/pi^2");
  EXPECT_THAT(solve_error(insulated), AllOf(HasSubstr("fix T only up to a constant"), HasSubstr("Mean")));
  const Solved solved =
      solve(insulated, {}, paper_methods + Overrides{"Method fem/Type=fem", "Unknown T/Mean=5"});
  for (const nlohmann::json &run : solved.results["runs"])
    EXPECT_LT(run["errors"]["value"], 1e-3) << run["method"];
}

TEST(IllPosed, SourcesThatDoNotBalanceGetAWarning)
{
  EXPECT_THAT(solve(box(3) + unknown("T", "T_x; T_y", "2 + cos(pi*x)"), {}, {"Unknown T/Mean=0"}).log,
              HasSubstr("a uniform source of -2 added"));
}

TEST(IllPosed, APressureIsToldWhatItLacks)
{
  EXPECT_THAT(solve_error(example_text("stokes"), {"Unknown p/Mean="}),
              HasSubstr("fix p only up to a constant"));
  EXPECT_THAT(solve_error(example_text("stokes"), {"Unknown p/Space=full"}), HasSubstr("Space = lower"));
  EXPECT_THAT(input_error(example_text("kovasznay"), {}, {"Unknown p/Mean=0"}),
              HasSubstr("fixes its level already"));
}

TEST(IllPosed, ASolidThatCanTurnIsSingular)
{
  EXPECT_THAT(solve_error(box(3) + unknown("u", "2*u_x; u_y + v_x") + unknown("v", "u_y + v_x; 2*v_y") +
                          subsection("Boundary left", {"Value = free; 0"}) +
                          subsection("Boundary bottom", {"Value = 0; free"})),
              HasSubstr("against shifts and turns"));
}

TEST(IllPosed, AWaveIsRefused)
{
  EXPECT_THAT(solve_error(laplace, {"Unknown u/Flux=u_x; -u_y"}),
              HasSubstr("the equation of u is ill posed"));
}

/** Bratu's problem on this box has no solution beyond a factor of about 9. */
TEST(IllPosed, NewtonsFailureNamesTheUnknown)
{
  EXPECT_THAT(solve_error(laplace, {"Unknown u/Source=12*exp(u)"}),
              AllOf(HasSubstr("Newton's method failed for u"), HasSubstr("Initial value")));
}

TEST(IllPosed, AResonanceGetsAWarningFromEachMethodAlone)
{
  for (const char *type : {"fem", "dmlpg"})
    EXPECT_THAT(solve(laplace, {},
                      {std::string("Method only/Type=") + type, "Unknown u/Source=1 + pi^2*(1 + 1/0.77^2)*u"})
                    .log,
                HasSubstr("near a resonance"))
        << type;
}

TEST(Advection, WarnsOnlyIfTheResultOscillates)
{
  const std::string flow =
      box() + unknown("u", "0.002*u_x; 0.002*u_y", "1 - u_x") + subsection("Boundary left", {"Value = 0"});
  EXPECT_THAT(solve(flow + subsection("Boundary right", {"Value = 0"})).log,
              AllOf(HasSubstr("fem: Advection"), HasSubstr("dmlpg: Advection")));
  EXPECT_EQ(solve(flow + subsection("Boundary right", {"Inflow = 0.002"})).log, "");
}

const Overrides eight_cells{"Geometry/Grid arguments=8, 2 : 0, 0 : 1, 1 : true"};

TEST(NarrowTerms, APeakInTheUnknownGetsAWarning)
{
  const auto log_with = [](const std::string &width)
  {
    return solve("set Definitions = w = " + width + "\n" + rectangle + equations_model +
                     subsection("Unknown u", {"Flux = u_x; u_y", "Source = exp(-((u - 0.53)/w)^2)/w",
                                              "Initial value = x"}) +
                     subsection("Boundary 0", {"Value = 0"}) + subsection("Boundary 1", {"Value = 1"}),
                 {}, eight_cells)
        .log;
  };
  EXPECT_THAT(log_with("1e-4"), HasSubstr("too large for the Source of \"u\""));
  EXPECT_EQ(log_with("0.3"), "");
}

TEST(NarrowTerms, AJumpOfTheFluxAndACrossedPoleGetWarnings)
{
  const Solved melting = solve("set Definitions = k = if(T > 0.55, 10, 1)\n" + rectangle + equations_model +
                                   subsection("Unknown T", {"Flux = T_x; T_y", "Initial value = x"}) +
                                   unknown("c", "k*c_x; k*c_y") + subsection("Boundary 0", {"Value = 0; 0"}) +
                                   subsection("Boundary 1", {"Value = 1; 1"}),
                               {}, eight_cells);
  EXPECT_THAT(melting.log, HasSubstr("too large for the Flux of \"c\""));
  const auto uptake = [](const std::string &rate)
  {
    return solve(rectangle + equations_model +
                 subsection("Unknown u",
                            {"Flux = u_x; u_y", "Source = -" + rate + "*u/(1e-3 + u)", "Initial value = 1"}) +
                 subsection("Boundary ends", {"Names = 0, 1", "Value = 1"}))
        .log;
  };
  EXPECT_THAT(uptake("8"), HasSubstr("beyond a pole"));
  EXPECT_EQ(uptake("1"), "");
}

TEST(BadEquations, AreRefusedWithTheCause)
{
  for (const auto &[assignment, cause] : std::vector<std::pair<std::string, std::string>>{
           {"Unknown u/Source=u_t", "steady"},
           {"Unknown u/Source=u_z", "the problem is 2D"},
           {"Unknown u/Source=nx", "only a boundary has a normal"},
           {"Unknown u/Flux=u_x", "needs 2 components"},
           {"Unknown u/Source=log(x - 0.5)", "not finite"},
           {"Unknown u/Initial value=u", "depends on an unknown"},
           {"Unknown u/Space=lower", "there are none"},
           {"Unknown u/Mean=0", "both a Value and a Mean"},
           {"Unknown u_x/Flux=0; 0", "the derivative of another"},
           {"Unknown x/Flux=0; 0", "could not use the name"},
           {"Unknown v/Space=full", "has no equation"},
           {"Definitions=u_y = 1", "cannot be defined"},
           {"Boundary top/Inflow=u_y", "only the values"},
           {"Boundary top/Inflow=exact", "no exact solution"},
           {"Boundary top/Value=1", "conflict"},
           {"Boundary top/Symmetry=true", "does not work with"},
           {"Boundary top/Cases=wind", "Vary"},
           {"Material all/Definitions=k = 2", "not among the Definitions"},
           {"Modes/Count=2", "no modes"},
           {"Physics/Plane=axisymmetric", "means nothing"},
           {"Postprocess/Postprocessors=strain_energy", "does not work with"}})
    EXPECT_THAT(input_error(laplace, {}, {assignment}), HasSubstr(cause)) << assignment;
  EXPECT_THAT(input_error(example_text("stokes"), {}, {"Method cube/Subdomain=cube"}),
              HasSubstr("needs the nodes of degree 2"));
  EXPECT_THAT(input_error(example_text("stokes"), {}, {"Method six/Weak form=dmlpg6"}),
              HasSubstr("dmlpg6 takes"));
  EXPECT_THAT(input_error(rectangle + heat_model + unknown("u", "u_x; u_y")), HasSubstr("Model = equations"));
}
} // namespace
} // namespace dmlpg::test
