#include "nonlinear/bodies.h"

namespace dmlpg::test
{
namespace
{
constexpr double stefan_boltzmann = 5.670374419e-8;
const std::string thin_bar = box_of_cells("12, 6", "1, 0.2") + subsection("Probe P", {"Point = 0.5, 0.1"});

TEST(Temperature, AConductivityFollowsItAsKirchhoffsTransformDoes)
{
  const std::string bar = thin_bar + heat_model + all_kinds;
  for (const char *law : {"Conductivity = 1 + T", "Conductivities = 1 + T; 5"})
  {
    const Solved solved =
        solve(bar + subsection("Material m", {law}) + subsection("Boundary 0", {"Temperature = 0"}) +
              subsection("Boundary 1", {"Heat flux = exact"}) +
              subsection("Exact solution", {"Temperature = sqrt(1 + 3*x) - 1"}));
    expect_in_all_runs(solved, "/probes/P/temperature", {std::sqrt(2.5) - 1}, 2e-3);
    expect_in_all_runs(solved, "/probes/P/flux/0", {-1.5}, 0.01);
    expect_in_all_runs(solved, "/errors/flux", {0}, 0.01);
  }
}

TEST(Temperature, RadiatesAsNafemsT2AndAsAHollowBall)
{
  const Solved bar = solve_example("nonlinear/radiating_bar");
  expect_in_all_runs(bar, "/probes/B/temperature", {927.004}, 1e-3);
  expect_in_all_runs(bar, "/loads/end/force", {-0.02 * 55.6 * 729.96}, 0.02);
  expect_in_all_runs(solve_example("nonlinear/glowing_ball"), "/probes/outside/temperature", {600}, 0.3);
}

TEST(Temperature, RadiationOrNaturalConvectionAloneHoldsABody)
{
  const std::string heated = thin_bar + subsection("Physics", {"Model = heat", "Heat source = 100"}) +
                             subsection("Material m", {"Conductivity = 1e5"});
  expect_in_all_runs(
      solve(heated + subsection("Boundary 1", {"Emissivity = 0.5", "Ambient temperature = 0"})),
      "/probes/P/temperature", {std::pow(200 / stefan_boltzmann, 0.25)}, 1e-3);
  expect_in_all_runs(solve(heated + subsection("Boundary 1", {"Film coefficient = 1.3*abs(T - 20)^0.25",
                                                              "Ambient temperature = 20"})),
                     "/probes/P/temperature", {20 + std::pow(100 / 1.3, 0.8)}, 1e-3);
}

TEST(Temperature, ABodyCoolsByRadiationAndStoresMoreWhenHot)
{
  const std::string lump = box_of_cells("2, 2", "1, 1") + subsection("Probe P", {"Point = 0.5, 0.5"}) +
                           subsection("Time", {"End = 10", "Outputs = 1"});
  const Solved cooled =
      solve(lump + subsection("Physics", {"Model = heat", "Initial temperature = 1000"}) +
            subsection("Material m", {"Conductivity = 1e6", "Density = 1", "Specific heat = 1000"}) +
            subsection("Boundary 1", {"Emissivity = 1", "Ambient temperature = 0"}));
  expect_history(
      cooled, "/probes/P/temperature",
      [](const double t) { return 1 / std::cbrt(1e-9 + 3 * stefan_boltzmann * t / 1000); }, 0.3);
  const Solved warmed =
      solve(lump + subsection("Physics", {"Model = heat", "Heat source = 1"}) +
            subsection("Material m", {"Conductivity = 1", "Density = 1", "Specific heat = 1 + T"}));
  expect_history(
      warmed, "/probes/P/temperature", [](const double t) { return std::sqrt(1 + 2 * t) - 1; }, 4e-3);
}

const std::string held_bar = thin_bar + subsection("Boundary cuts", {"Names = 0, 1, 2", "Symmetry = true"});
const std::string softening_steel =
    subsection("Material m", {"Young's modulus = 200e3 - 200*T", "Poisson's ratio = 0.3",
                              "Thermal expansion = 1e-5*(1 + T/1000)"});

TEST(Temperature, ASolidTakesItsPropertiesAtTheSolvedOne)
{
  const Solved solved = solve(held_bar + softening_steel + all_kinds +
                                  subsection("Physics", {"Model = thermoelasticity", "Plane = stress",
                                                         "Reference temperature = 50"}) +
                                  subsection("Boundary 3", {"Temperature = 150"}),
                              {}, {"Material m/Conductivity=1 + T"});
  expect_in_all_runs(solved, "/probes/P/stress/0/0", {-170e3 * 1.15e-5 * 100}, 1e-4);
}

TEST(Temperature, EachCaseAndEachTimeHasItsOwnStiffness)
{
  const auto stress = [](const double rise)
  { return -(200e3 - 200 * rise) * 1e-5 * (1 + rise / 1000) * rise; };
  const Solved cases = solve(held_bar + softening_steel + plane_stress +
                             subsection("Load warm", {"Temperature = 100", "Cases = warm"}) +
                             subsection("Load hot", {"Temperature = 500", "Cases = hot"}));
  expect_in_all_runs(cases, "/cases/warm/probes/P/stress/0/0", {stress(100)}, 1e-4);
  expect_in_all_runs(cases, "/cases/hot/probes/P/stress/0/0", {stress(500)}, 1e-4);
  const Solved in_time =
      solve(held_bar + softening_steel + plane_stress + subsection("Time", {"End = 1", "Outputs = 1"}), {},
            {"Physics/Temperature=500*t"});
  expect_history(
      in_time, "/probes/P/stress/0/0", [&](const double t) { return stress(500 * t); }, 1e-4);
}

TEST(Temperature, AThermalCycleLeavesAPlasticBarInTension)
{
  // It yields by 2.15e-3 at 300 degrees, and back by 1.15e-3 as it cools.
  const Solved solved = solve(held_bar + steel("200 - T/10") +
                                  subsection("Physics", {"Model = thermoelasticity", "Plane = stress",
                                                         "Heat source = if(t < 1, 300, -300)"}) +
                                  subsection("Time", {"End = 2", "Outputs = 1"}),
                              {},
                              {"Material steel/Thermal expansion=1e-5", "Material steel/Conductivity=1",
                               "Material steel/Density=1", "Material steel/Specific heat=1"});
  expect_in_all_runs(solved, "/probes/P/stress/0/0", {200}, 1e-4);
  expect_in_all_runs(solved, "/max_plastic_strain", {3.3e-3}, 1e-7);
}

TEST(Temperature, NoIncrementStepsOverAPeakOfAProperty)
{
  // The thermal strain falls by 1.5e-3 after its peak at 730 degrees, which takes the bar from -250 to 50.
  const Solved restrained =
      solve(held_bar + steel("250") + plane_stress, {},
            {"Physics/Temperature=780",
             "Material steel/Thermal expansion=if(T < 730, 1.2e-5, (8.76e-3 - 3e-5*(T - 730))/T)"});
  expect_in_all_runs(restrained, "/probes/P/stress/0/0", {50}, 3);

  const Solved pulled = solve(
      free_block(2) + plane_stress + steel("100 + 0.8*abs(T - 260) + 2000*plastic_strain") +
          subsection("Boundary 1", {"Traction = 110; 0"}) + subsection("Time", {"End = 1", "Outputs = 1"}),
      {}, {"Physics/Temperature=500*t", "Material steel/Thermal expansion=0"});
  expect_in_all_runs(pulled, "/max_plastic_strain", {0.005}, 1e-4);
}

TEST(Temperature, ABarCollapsesBeforeItsYieldStressVanishes)
{
  const auto [solved, error] = solve_in_part(
      free_block(2) + plane_stress + steel("250 - T/2") + subsection("Boundary 1", {"Traction = 10; 0"}),
      {"Physics/Temperature=600", "Material steel/Thermal expansion=1e-5"});
  EXPECT_THAT(error, HasSubstr("it stopped at"));
  expect_in_all_runs(solved, "/load_share", {250. / 310}, 2e-3);
}

TEST(Temperature, ANameInDefinitionsWins)
{
  const std::string text = thin_bar + heat_model + subsection("Material m", {"Conductivity = T"}) +
                           subsection("Boundary 0", {"Temperature = 0"}) +
                           subsection("Boundary 1", {"Heat flux = 1"});
  expect_in_all_runs(solve("set Definitions = T = 4\n" + text), "/probes/P/temperature", {0.125});
  EXPECT_THAT(input_error("set Definitions = k = T; T = 4\n" + text), HasSubstr("used before it is defined"));
}
} // namespace
} // namespace dmlpg::test
