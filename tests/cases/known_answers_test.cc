// The problems in prm/, as they stand there and with the default methods, against their known answers.

#include "support/solve.h"

#include <gtest/gtest.h>

#include <cmath>

namespace dmlpg::test
{
namespace
{
/** Solves an example, and holds both methods to each expectation. Quantities are JSON pointers into a run. */
class Example
{
public:
  explicit Example(const std::string &name) : solved(solve_example(name))
  {
    expect_below("/equilibrium_defect", 1e-6);
  }

  double value(const std::string &method, const std::string &quantity) const
  {
    return solved.run(method).at(nlohmann::json::json_pointer(quantity)).get<double>();
  }

  void expect_near(const std::string &quantity, const double known, const double percent) const
  {
    for (const char *method : {"fem", "dmlpg"})
      EXPECT_NEAR(value(method, quantity), known, std::abs(known) * percent / 100) << method << quantity;
  }

  void expect_below(const std::string &quantity, const double limit) const
  {
    for (const char *method : {"fem", "dmlpg"})
      EXPECT_LT(value(method, quantity), limit) << method << quantity;
  }

  void expect_honest_estimate() const
  {
    for (const char *method : {"fem", "dmlpg"})
      EXPECT_NEAR(std::log2(value(method, "/estimated_stress_error") / value(method, "/errors/stress")), 0, 1)
          << method;
  }

  /** Where the solution is smooth, fits of degree 4 must at least halve the error of quadratic elements. */
  void expect_gain_over_fem(const std::string &quantity) const
  {
    EXPECT_LT(value("dmlpg", quantity), value("fem", quantity) / 2) << quantity;
  }

private:
  Solved solved;
};

TEST(KnownAnswers, ThePlateWithAHoleFollowsKirsch)
{
  const Example plate("plate_with_hole");
  plate.expect_below("/errors/displacement", 2e-5);
  plate.expect_near("/probes/peak/stress/0/0", 3, 0.3);
  plate.expect_gain_over_fem("/errors/stress");
  plate.expect_gain_over_fem("/errors/displacement");
  plate.expect_honest_estimate();
}

TEST(KnownAnswers, TheSummarySetsDmlpgAgainstFemsRecoveredStress)
{
  EXPECT_THAT(solve_example("plate_with_hole", {"Geometry/Size factor=2"}).terminal,
              testing::HasSubstr("The recovered stress of fem reached"));
}

TEST(KnownAnswers, TheEllipticMembraneMeetsNafemsLe1)
{
  const Example membrane("elliptic_membrane");
  membrane.expect_near("/probes/D/stress/1/1", 92.7e6, 0.3);
  membrane.expect_near("/reactions/x0/0", -10e6 * 2.75, 0.01); // The pressure times the projected edge.
}

TEST(KnownAnswers, TheThickPlateMeetsNafemsLe10)
{
  Example("thick_plate").expect_near("/probes/D/stress/1/1", -5.38e6, 1.5);
}

TEST(KnownAnswers, CooksMembraneHasThePublishedDeflection)
{
  const Example membrane("cook_membrane");
  membrane.expect_near("/probes/tip/displacement/1", 23.97, 0.1);
  membrane.expect_near("/reactions/clamped/1", -1, 0.001);
}

// The values of the next two are those of another quadratic FEM code, with over 200,000 unknowns.

TEST(KnownAnswers, TheBracketAgreesWithAFineMesh)
{
  Example("l_bracket").expect_near("/probes/tip/displacement/1", -653.4, 0.3);
}

TEST(KnownAnswers, TheProngsOfTheForkAgreeWithAFineMesh)
{
  const Example fork("tuning_fork");
  fork.expect_near("/probes/upper/displacement/1", 1.2548, 0.3);
  fork.expect_near("/probes/lower/displacement/1", 0.03697, 2);
}

TEST(KnownAnswers, TheHollowSphereFollowsLame)
{
  const Example sphere("hollow_sphere");
  sphere.expect_below("/errors/displacement", 6e-4);
  sphere.expect_below("/errors/stress", 1e-2);
  sphere.expect_gain_over_fem("/errors/stress");
  sphere.expect_honest_estimate();
}

TEST(KnownAnswers, TheInclusionFollowsLame)
{
  const Example disc("inclusion");
  disc.expect_below("/errors/stress", 1e-2);
  disc.expect_gain_over_fem("/errors/stress");
  disc.expect_honest_estimate();
  disc.expect_near("/probes/interface/displacement/0", 2. / 21, 0.1);
}

TEST(KnownAnswers, TheCooledPlateMeetsNafemsT4)
{
  Example("cooled_plate").expect_near("/probes/E/temperature", 18.3, 0.6);
}

TEST(KnownAnswers, TheHeatedDiscHasTheExactThermalStress)
{
  const Example disc("heated_disc");
  disc.expect_below("/errors/displacement", 1e-5);
  disc.expect_gain_over_fem("/errors/displacement");
  disc.expect_near("/probes/rim/stress/1/1", 100, 0.3); // E alpha T(0) / 2
}

TEST(KnownAnswers, TheTaperedCylinderMeetsNafemsLe11)
{
  Example("tapered_cylinder").expect_near("/probes/A/stress/1/1", -105e6, 1);
}

TEST(KnownAnswers, TheTaperedMembraneMeetsNafemsFv32)
{
  const Example membrane("tapered_membrane");
  for (unsigned int k = 0; const double frequency : {44.623, 130.03, 162.70, 246.05, 379.90, 391.44})
    membrane.expect_near("/frequencies/" + std::to_string(k++), frequency, 0.1);
}

TEST(KnownAnswers, TheOrthotropicPlateFollowsLekhnitskii)
{
  Example("orthotropic_plate")
      .expect_near("/probes/peak/stress/0/0", 1 + std::sqrt(2 * (std::sqrt(181 / 10.3) - 0.28) + 181 / 7.17),
                   0.3);
}

TEST(KnownAnswers, TheHangingBarHasTheSumsOfItsCases)
{
  const Example bar("load_cases");
  bar.expect_near("/cases/ballast/probes/tip/displacement/1", -1.5, 1e-5);
  bar.expect_near("/cases/design/probes/tip/displacement/1", -(1.35 * 3.5 + 1.5 * 4), 1e-5);
  bar.expect_near("/envelope/max_von_mises", 1.35 * 1.5 + 1.5, 1e-5);
}

TEST(KnownAnswers, TheHotPipeHasTheExactHoopStress)
{
  Example("hot_pipe")
      .expect_near("/probes/bore/stress/1/1", 240 / (2 * 0.7) * (1 / std::log(2.) - 8. / 3), 0.3);
}
} // namespace
} // namespace dmlpg::test
