#include "library/program.h"
#include "support/solve.h"

#include <gmock/gmock.h>

#include <numbers>

namespace dmlpg::test
{
namespace
{
/** Holds one component of the displacement on a side of the box. */
template <int dim>
void slide_along(Program<dim> &program, const types::boundary_id side, const unsigned int component)
{
  ComponentMask mask(dim, false);
  mask.set(component, true);
  VectorTools::interpolate_boundary_values(program.dofs, side, Functions::ZeroFunction<dim>(dim),
                                           program.constraints, mask);
}

TEST(SharedMesh, HeatStressesARingThatTouchesTheAxis)
{
  // A long rod with T = 1 - r² and held ends. On its axis σ_θθ = -E α / (4 (1 - ν)).
  Program<2> scalar(6), vector(6);
  scalar.number(FE_Q<2>(2));
  VectorTools::interpolate_boundary_values(scalar.dofs, 1, Functions::ConstantFunction<2>(20),
                                           scalar.constraints);
  scalar.constraints.close();
  vector.number(FE_Q<2>(2), 2);
  slide_along(vector, 0, 0);
  slide_along(vector, 2, 1);
  slide_along(vector, 3, 1);
  vector.constraints.close();

  System<2> heat(scalar.dofs, scalar.constraints, {}, nullptr, Coordinates::axisymmetric);
  heat.set_material(orthotropic_conductor<2>({9., 2.}, {.first = Tensor<1, 2>({0, 1})}));
  heat.set_source(8.);
  System<2> stress(vector.dofs, vector.constraints, {}, nullptr, Coordinates::axisymmetric);
  stress.set_material(thermoelastic_solid<2>(200., 0.3, 0.01));
  stress.set_temperature(heat.field(solution_of(heat)), 20);

  const std::optional<ResultPoint<2>> centre = stress.field(solution_of(stress)).at({0, 0.5});
  EXPECT_NEAR(centre ? centre->hoop_stress : NAN, -2 / (4 * 0.7), 1e-6);
  EXPECT_NEAR(heat.reaction(1).force[0], -8 * std::numbers::pi, 1e-8);
  EXPECT_NEAR(stress.reaction(3).force[1], -2 * std::numbers::pi / 2, 1e-6); // -E α times the integral of T.
}

TEST(SharedMesh, TheSupportBalancesWeightAMomentAndARemoteForce)
{
  Program<3> program(3);
  program.number(FE_Q<3>(2), 3);
  System<3> system = program.system_with(Functions::ZeroFunction<3>(3), {0});
  system.set_material(elastic_solid<3>(2.6, 0.3));
  system.set_density(2.);
  system.set_gravity(Tensor<1, 3>({0, 0, -6}));
  system.add_force(1, Tensor<1, 3>({1, 2, 4}), Point<3>(3, 1, 0));
  system.add_moment(3, Tensor<1, 3>({0.5, -1, 2}));
  solution_of(system);
  EXPECT_NEAR(system.mass(), 2, 1e-12);
  EXPECT_LT((system.reaction(0).force - Tensor<1, 3>({-1, -2, 8})).norm(), 1e-8);
  EXPECT_LT((system.reaction(0).moment + Tensor<1, 3>({3 + 0.5, -12.5 - 1 + 6, 5.5 + 2})).norm(), 1e-8);
  EXPECT_EQ(system.reaction(2).force.norm(), 0);
}

TEST(SharedMesh, AnOrthotropicBarHasTheModesOfItsAxes)
{
  // Without contraction, a bar between sliding walls has u = sin(π x / 2) at the frequency √(E / ρ) / 4.
  for (const auto &[degree, keys] : std::vector<std::pair<unsigned int, MethodKeys>>{
           {2, {}}, {2, {{"Type", "fem"}}}, {1, {}}, {1, {{"Subdomain", "cube"}, {"Degree", "3"}}}})
  {
    Program<2> program(10);
    program.number(FE_Q<2>(degree), 2);
    slide_along(program, 0, 0);
    slide_along(program, 2, 1);
    slide_along(program, 3, 1);
    program.constraints.close();
    System<2> system(program.dofs, program.constraints, keys);
    system.set_material(
        orthotropic_solid<2>({{16., 8.}, {0.}, {5.}, {}, {.first = Tensor<1, 2>({0, 1})}}, Plane::stress));
    system.set_density(2.);
    const Modes modes = system.modes(1);
    EXPECT_NEAR(modes.frequencies.at(0), 0.5, 1e-3);
    const VectorFunctionFromScalarFunctionObject<2> shape(
        [](const Point<2> &x) { return std::sin(std::numbers::pi * x[0] / 2); }, 0, 2);
    EXPECT_LT(program.error(modes.shapes.at(0), shape), 2e-3);
  }
}

TEST(SharedMesh, HangingNodesAllowReactionsAndModes)
{
  for (const MethodKeys &keys : {MethodKeys(), MethodKeys{{"Type", "fem"}}})
  {
    Program<2> program(8);
    program.refine_around({0.1, 0.3}, 0.4);
    program.number(FE_Q<2>(2), 2);
    slide_along(program, 0, 0);
    slide_along(program, 2, 1);
    slide_along(program, 3, 1);
    program.constraints.close();
    System<2> system(program.dofs, program.constraints, keys);
    system.set_material(elastic_solid<2>(8., 0., Plane::stress));
    system.set_density(2.);
    system.set_gravity(Tensor<1, 2>({3, 0}));
    solution_of(system);
    EXPECT_NEAR(system.reaction(0).force[0], -6, 1e-8);
    EXPECT_NEAR(system.modes(1).frequencies.at(0), 0.5, 1e-5); // √(E / ρ) / 4
  }
}

TEST(Engineering, RoundOffGetsAWarningInStaticsAndModes)
{
  for (const double contrast : {1e3, 4e12})
  {
    Program<2> program(6);
    for (const auto &cell : program.mesh.active_cell_iterators())
      cell->set_material_id(cell->center()[0] > 0.5 ? 1 : 0);
    program.number(FE_Q<2>(2), 2);
    System<2> system = program.system_with(Functions::ZeroFunction<2>(2), {0});
    system.set_material(elastic_solid<2>(1., 0., Plane::stress));
    system.set_material(1, elastic_solid<2>(contrast, 0., Plane::stress));
    system.set_density(1.);
    system.add_force(1, Tensor<1, 2>({1, 0}));
    solution_of(system);
    for (const std::vector<std::string> &warnings : {system.warnings(), system.modes(1).warnings})
      EXPECT_EQ(testing::Value(warnings, testing::Contains(testing::HasSubstr("Round-off spoils"))),
                contrast > 1e3);
  }
}

TEST(Engineering, AFreeBodyHasModesAndBadInputIsRefused)
{
  using testing::HasSubstr;
  Program<2> program(6);
  program.number(FE_Q<2>(2), 2);
  program.constraints.close();
  System<2> system(program.dofs, program.constraints);
  system.set_material(elastic_solid<2>(2.6, 0.3, Plane::stress));
  EXPECT_THAT(input_error_of([&] { system.modes(7); }), HasSubstr("Call set_density()"));
  system.set_density(1.);
  const Modes modes = system.modes(7);
  EXPECT_EQ(modes.n_rigid, 3);
  EXPECT_THAT(modes.frequencies,
              testing::Contains(testing::DoubleNear(std::sqrt(0.5), 1e-4))); // Lamé's mode.
  EXPECT_THAT(input_error_of(
                  [&] {
                    orthotropic_solid<3>({{1., 2.}, {0.1}, {1.}});
                  }),
              HasSubstr("it needs 3"));

  System<2> ring(program.dofs, program.constraints, {}, nullptr, Coordinates::axisymmetric);
  ring.set_material(elastic_solid<2>(2.6, 0.3, Plane::stress));
  EXPECT_THAT(input_error_of([&] { ring.assemble(); }), HasSubstr("plane stress cannot be axisymmetric"));
  ring.set_material(elastic_solid<2>(2.6, 0.3));
  EXPECT_THAT(input_error_of([&] { ring.assemble(); }), HasSubstr("is on the axis"));
}
} // namespace
} // namespace dmlpg::test
