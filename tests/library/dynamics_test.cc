#include "library/program.h"

#include <gmock/gmock.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/grid/grid_tools.h>

#include <numbers>

namespace dmlpg::test
{
namespace
{
/** A formula in x, y and t, with a semicolon between components. */
struct Swing : FunctionParser<2>
{
  Swing(const std::string &text, const unsigned int n_components) : FunctionParser<2>(n_components)
  {
    initialize("x,y,t", text, {{"pi", std::numbers::pi}}, true);
  }
};

Tensor<1, 2> value_at(const System<2> &system, const Vector<double> &values, const Point<2> &x)
{
  return system.field(values).at(x).value().value;
}

/** The unit square of the wave speed 1, clamped at x = 0. */
System<2> clamped_square(Program<2> &program, const MethodKeys &keys = {})
{
  program.number(FE_Q<2>(2), 2);
  System<2> system = program.system_with(Functions::ZeroFunction<2>(2), {0}, keys);
  system.set_material(elastic_solid<2>(1., 0., Plane::stress));
  system.set_density(1.);
  return system;
}

TEST(SharedMesh, HeatFollowsItsSourceAndItsSupports)
{
  // T = x² sin t, which has a source and enters through x = 1.
  for (const bool hangs : {false, true})
  {
    Program<2> program(4);
    if (hangs)
      program.refine_around({0.5, 0.5}, 0.3);
    program.number(FE_Q<2>(2));
    System<2> system = program.system_with(Functions::ZeroFunction<2>(), {hangs ? 0U : 1U});
    Swing source("6*x^2*cos(t) - 2*sin(t)", 1), exact("x^2*sin(t)", 1), inflow("2*sin(t)", 1);
    system.set_material(conductor<2>(1.));
    system.set_density(2.);
    system.set_specific_heat(3.);
    system.set_source(source);
    TimeSettings<2> settings{.end = 2,
                             .set_time = [&](const double time)
                             {
                               for (Swing *function : {&source, &exact, &inflow})
                                 function->set_time(time);
                             }};
    if (hangs)
      system.add_load(1, inflow);
    else
      settings.support_values = exact;

    double last = 0;
    system.evolve(
        settings,
        [&](const TimeStep &step)
        {
          EXPECT_NEAR(value_at(system, step.values, {0.5, 0.3})[0], std::sin(last = step.time) / 4, 1e-3);
          EXPECT_NEAR(system.reaction(hangs ? 0 : 1).force[0], hangs ? 0 : 2 * std::sin(step.time), 5e-3);
        });
    EXPECT_EQ(last, 2);
  }
}

TEST(SharedMesh, ASolidSwingsWithItsEnergy)
{
  for (const char *type : {"fem", "dmlpg"})
  {
    Program<2> program(4);
    System<2> system = clamped_square(program, {{"Type", type}});
    const Swing mode("sin(pi*x/2); 0", 2);
    unsigned int n_steps = 0;
    system.evolve({.end = 2, .step = 0.05, .inertia = true, .initial_value = mode},
                  [&](const TimeStep &step)
                  {
                    ++n_steps;
                    EXPECT_NEAR(value_at(system, step.values, {1, 0.5})[0],
                                std::cos(std::numbers::pi * step.time / 2), 2e-3);
                    EXPECT_NEAR(step.energy, std::pow(std::numbers::pi, 2) / 16, 1e-3);
                  });
    EXPECT_EQ(n_steps, 40);
  }
}

TEST(SharedMesh, ASolidHasItsHarmonicResponse)
{
  Program<2> program(6);
  System<2> system = clamped_square(program);
  system.add_load(1, Tensor<1, 2>({1, 0}));
  const HarmonicResponse response = system.harmonic({0.4}).at(0);
  system.assemble();
  constexpr double k = 0.8 * std::numbers::pi;
  EXPECT_NEAR(value_at(system, response.real, {1, 0.5})[0], std::tan(k) / k, 1e-4);
  EXPECT_EQ(response.imaginary.l2_norm(), 0);
}

TEST(SharedMesh, AColumnBucklesAndSoftens)
{
  Program<2> program(12);
  GridTools::transform([](const Point<2> &x) { return Point<2>(x[0], x[1] / 30); }, program.mesh);
  System<2> system = clamped_square(program);
  constexpr double euler = std::numbers::pi * std::numbers::pi / (4 * 12 * 27000.);
  const Modes unloaded = system.modes(1);
  EXPECT_NEAR(unloaded.effective_masses.at(0)[1] / system.mass(), 0.613, 2e-3);

  system.add_force(1, Tensor<1, 2>({-euler / 2, 0}));
  EXPECT_NEAR(system.buckling(1).factors.at(0), 2, 0.01);
  // The shapes of buckling and vibration differ a little, so ω² falls by a little less than the share of the
  // load.
  EXPECT_THAT(std::pow(system.prestressed_modes(1).frequencies.at(0) / unloaded.frequencies.at(0), 2),
              testing::AllOf(testing::Gt(0.5), testing::Lt(0.53)));
}

TEST(SharedMesh, BadSettingsOfTimeAreRefused)
{
  Program<2> program(2);
  System<2> system = clamped_square(program, {{"Weak form", "dmlpg1"}});
  for (const TimeSettings<2> &settings : std::vector<TimeSettings<2>>{
           {}, {.end = 1, .step = -1}, {.end = 1, .mass_damping = 1}, {.end = 1, .inertia = true}})
    EXPECT_THROW(system.evolve(settings, [](const TimeStep &) {}), InputError);
}
} // namespace
} // namespace dmlpg::test
