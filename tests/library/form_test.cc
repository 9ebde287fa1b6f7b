#include "library/program.h"
#include "support/solve.h"

#include <dmlpg/forms/automatic_form.h>

#include <deal.II/base/function.h>

#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
/** -Δu + (u · ∇) u = b, with the b that makes (x² y, x - y³) the solution. */
class Burgers : public AutomaticForm<2>
{
public:
  unsigned int n_unknowns() const override { return 2; }

  Tensor<1, 2, Dual> flux(const unsigned int unknown, const FormState<2> &state) const override
  {
    return state.gradients[unknown];
  }

  Dual source(const unsigned int unknown, const FormState<2> &state) const override
  {
    const double x = state.x[0], y = state.x[1], u = x * x * y, v = x - y * y * y;
    const double b = unknown == 0 ? -2 * y + u * 2 * x * y + v * x * x : 6 * y + u - v * 3 * y * y;
    return b - state.values[0] * state.gradients[unknown][0] - state.values[1] * state.gradients[unknown][1];
  }
};

class FalselyLinear : public Burgers
{
  bool is_linear() const override { return true; }
};

class CubicFlow : public Function<2>
{
public:
  CubicFlow() : Function<2>(2) {}

  double value(const Point<2> &x, const unsigned int c) const override
  {
    return c == 0 ? x[0] * x[0] * x[1] : x[0] - std::pow(x[1], 3);
  }
};

TEST(FormInSystem, NewtonReproducesACubicAcrossHangingNodes)
{
  Program<2> program(6);
  program.refine_around({0.5, 0.5}, 0.25);
  program.number(FE_Q<2>(2), 2);
  System<2> system = program.system_with(CubicFlow(), {0, 1, 2, 3});
  system.set_form(std::make_shared<Burgers>());
  Vector<double> solution = solution_of(system);
  EXPECT_LT(program.error(solution, CubicFlow()), 1e-9);
  EXPECT_NEAR(system.field(solution).at({0.3, 0.6}).value().value[1], 0.3 - 0.216, 1e-9);

  Vector<double> from_zero;
  EXPECT_LT(system.solve(solution), system.solve(from_zero)); // It starts from the given solution.
}

TEST(FormInSystem, RefusesWhatDoesNotGoWithIt)
{
  Program<2> program(4);
  program.number(FE_Q<2>(2), 2);
  System<2> system = program.system_with(CubicFlow(), {0, 1, 2, 3});
  system.set_form(std::make_shared<FalselyLinear>());
  EXPECT_THAT(input_error_of([&] { solution_of(system); }), testing::HasSubstr("says that it is linear"));
  EXPECT_THAT(input_error_of([&] { system.right_hand_side(); }), testing::HasSubstr("has no matrix"));
  system.set_material(elastic_solid<2>(1, 0.3, Plane::strain));
  EXPECT_THAT(input_error_of([&] { system.assemble(); }), testing::HasSubstr("takes no material"));
}
} // namespace
} // namespace dmlpg::test
