#include "library/program.h"
#include "support/solve.h"

#include <deal.II/base/function_parser.h>

#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
const MethodKeys symmetric_keys{{"Weak form", "dmlpg6"}};

std::string refusal_of(Program<2> &program, const std::string &held_values)
{
  return input_error_of(
      [&]
      {
        System<2> system = program.system_with(FunctionParser<2>(held_values), {0}, symmetric_keys);
        system.set_material(conductor<2>(1));
        system.assemble();
      });
}

TEST(SymmetricSystem, KeepsAQuarticExactWithLinearConstraints)
{
  Program<2> program(8);
  program.number(FE_Q<2>(2));
  const FunctionParser<2> u("1 + y + x^4"), source("-12*x^2"), below("-1"), above("1");
  System<2> system = program.system_with(u, {0, 1}, symmetric_keys);
  system.set_material(conductor<2>(1));
  system.set_source(source);
  system.add_load(2, below);
  system.add_load(3, above);
  EXPECT_LT(program.error(solution_of(system), u), 1e-9);
}

TEST(SymmetricSystem, RefusesValuesThatItCannotKnowBetweenTheNodes)
{
  Program<2> program(4);
  program.number(FE_Q<2>(2));
  EXPECT_THAT(refusal_of(program, "sin(y)"), testing::HasSubstr("not linear along a face"));
}

TEST(SymmetricSystem, RefusesHangingNodes)
{
  Program<2> program(4);
  program.refine_around({0.5, 0.5}, 0.3);
  program.number(FE_Q<2>(2));
  EXPECT_THAT(refusal_of(program, "0"), testing::HasSubstr("dmlpg6 does not take hanging nodes"));
}

TEST(SymmetricSystem, RefusesPeriodicConstraints)
{
  Program<2> program(4);
  program.number(FE_Q<2>(2));
  DoFTools::make_periodicity_constraints(program.dofs, 2, 3, 1, program.constraints);
  EXPECT_THAT(refusal_of(program, "0"), testing::HasSubstr("dmlpg6 does not take periodic"));
}

TEST(SymmetricSystem, RefusesASupportWithinTheBody)
{
  Program<2> program(1);
  program.number(FE_Q<2>(2));
  program.constraints.add_line(program.dofs.begin_active()->dof_index(0));
  EXPECT_THAT(refusal_of(program, "0"), testing::HasSubstr("neither a vertex nor a whole boundary face"));
}
} // namespace
} // namespace dmlpg::test
