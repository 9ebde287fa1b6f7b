#include "library/program.h"
#include "support/solve.h"

#include <gmock/gmock.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/numerics/data_out.h>

namespace dmlpg::test
{
namespace
{
const MethodKeys as_fem{{"Type", "fem"}};

/** exp(2x) sin(2y), whose Laplacian is zero. */
struct Harmonic : Function<2>
{
  double value(const Point<2> &x, unsigned int) const override
  {
    return std::exp(2 * x[0]) * std::sin(2 * x[1]);
  }

  Tensor<1, 2> gradient(const Point<2> &x, unsigned int) const override
  {
    return 2 * std::exp(2 * x[0]) * Tensor<1, 2>({std::sin(2 * x[1]), std::cos(2 * x[1])});
  }
};

/** The error of a quartic temperature, with a flux on one side. */
double quartic_error(Program<2> &program, const MethodKeys &method)
{
  const FunctionParser<2> u("(1 + x - y/2)^4"), source("-15*(1 + x - y/2)^2"), flux("4*(1 + x - y/2)^3");
  System<2> system = program.system_with(u, {0, 2, 3}, method);
  system.set_material(conductor<2>(1));
  system.set_source(source);
  system.add_load(1, flux);
  return program.error(solution_of(system), u);
}

TEST(SharedMesh, QuadraticElementsKeepAQuarticExactAsDmlpgAndNotAsFem)
{
  Program<2> program(8);
  program.number(FE_Q<2>(2));
  EXPECT_LT(quartic_error(program, {}), 1e-9);
  const double of_fem = quartic_error(program, as_fem);
  EXPECT_GT(of_fem, 1e-7);
  EXPECT_LT(of_fem, std::pow(1. / 8, 3));
}

TEST(SharedMesh, RanksMayWorkInSeparateGroups)
{
  const unsigned int group = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) % 2;
  MPI_Comm communicator = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, int(group), 0, &communicator);
  // The groups make different numbers of calls, so one on all ranks would never return.
  for (unsigned int repeat = 0; repeat <= group; ++repeat)
  {
    Program<2> program(7 + group, false, communicator);
    program.number(FE_Q<2>(2));
    EXPECT_LT(quartic_error(program, {}), 1e-9);
  }
  MPI_Comm_free(&communicator);
}

TEST(SharedMesh, FemKeepsItsOwnDegreeExactOnHangingNodes)
{
  for (const unsigned int degree : {2, 4})
  {
    Program<2> program(4);
    program.refine_around({0.9, 0.3}, 0.5);
    program.number(FE_Q<2>(degree));
    const FunctionParser<2> u(degree == 2 ? "x^2 - y^2 + x*y" : "x^4 - 6*x^2*y^2 + y^4");
    System<2> system = program.system_with(u, {0, 1, 2, 3}, as_fem);
    system.set_material(conductor<2>(1));
    EXPECT_LT(program.error(solution_of(system), u), 1e-10) << degree;
  }
}

TEST(SharedMesh, DmlpgKeepsAQuarticExactOnHangingNodes)
{
  Program<2> program(8);
  program.refine_around({0.9, 0.3}, 0.5);
  program.refine_around({0.9, 0.3}, 0.2);
  program.number(FE_Q<2>(2));
  EXPECT_LT(quartic_error(program, {}), 1e-9);
}

TEST(SharedMesh, HangingNodesKeepTheOrderOfDmlpg)
{
  const auto flux_error = [](const unsigned int n_cells)
  {
    Program<2> program(n_cells);
    program.refine_around({0.9, 0.3}, 0.4);
    program.number(FE_Q<2>(2));
    System<2> system = program.system_with(Harmonic(), {0, 1, 2, 3});
    system.set_material(conductor<2>(1));
    return system.field(solution_of(system)).errors(Harmonic()).at("flux");
  };
  EXPECT_GT(std::log2(flux_error(8) / flux_error(16)), 4 - 0.5);
}

TEST(SharedMesh, FitsThatTheGuardDropsAreGoneFromTheSolutionTheFieldAndTheProduct)
{
  Program<2> program(8);
  program.refine_around({0.9, 0.3}, 0.4);
  program.number(FE_Q<2>(2));
  System<2> guarded = program.system_with(Harmonic(), {0, 1, 2, 3}),
            fem(program.dofs, program.constraints, as_fem);
  guarded.set_material(conductor<2>(1));
  fem.set_material(conductor<2>(1));
  const Vector<double> of_fem = solution_of(fem);

  // Conjugate gradients gain a dozen digits in each step. GMRES gains up to three, so it seems to stall.
  guarded.assemble();
  TrilinosWrappers::MPI::Vector solution;
  guarded.solve(solution, 1e-140); // Its square must not underflow.
  ASSERT_THAT(guarded.warnings(), testing::Contains(testing::HasSubstr("dropped")));
  TrilinosWrappers::MPI::Vector residual(solution);
  guarded.vmult(residual, solution);
  EXPECT_LT((residual -= guarded.right_hand_side()).linfty_norm(), 1e-10);

  if (solution.locally_owned_size() < solution.size())
    return;

  // Some builds of GMRES get through before the last few fits have gone.
  const bool has_none = testing::Value(
      guarded.warnings(), testing::Contains(testing::HasSubstr("this is the solution of quadratic FEM")));
  Vector<double> whole(solution);
  EXPECT_NEAR(guarded.field(whole).errors(Harmonic()).at("flux") /
                  fem.field(of_fem).errors(Harmonic()).at("flux"),
              1, has_none ? 1e-8 : 0.3);
  if (has_none)
  {
    EXPECT_LT((whole -= of_fem).linfty_norm(), 1e-11);
  }
}

TEST(SharedMesh, AUsersOwnSolverTakesTheFactoredOperator)
{
  Program<2> program(8);
  program.number(FE_Q<2>(2));
  const FunctionParser<2> u("x^4 - 6*x^2*y^2 + y^4");
  System<2> system = program.system_with(u, {0, 1, 2, 3});
  system.set_material(conductor<2>(1));
  system.assemble();
  EXPECT_THAT(input_error_of([&] { system.matrix(); }), testing::HasSubstr("vmult()"));

  TrilinosWrappers::MPI::Vector solution(program.dofs.locally_owned_dofs(), MPI_COMM_WORLD);
  SolverControl control(30, 1e-11);
  SolverGMRES<TrilinosWrappers::MPI::Vector>(control).solve(system, solution, system.right_hand_side(),
                                                            system.preconditioner());
  EXPECT_LT(program.error(Vector<double>(solution), u), 1e-9);
}

TEST(System, QuadraticTetrahedraKeepACubicDisplacementExact)
{
  Program<3> program(4, true);
  program.number(FE_SimplexP<3>(2), 3);

  // λ = μ = 1, so b = -2 ∇(div u) - Δu.
  const FunctionParser<3> u("x^3 + y*z; x*y^2; z*y^2 - x^2"), source("-18*x - 4*y; -6*x - 4*y; 2 - 2*z");
  System<3> system = program.system_with(u, {0});
  system.set_material(elastic_solid<3>(2.5, 0.25));
  system.set_source(source);
  EXPECT_LT(program.error(solution_of(system), u), 1e-9);
}

TEST(SharedMesh, TheFieldGivesProbesPeaksErrorsAndEstimates)
{
  for (const MethodKeys &method : {MethodKeys(), as_fem})
  {
    SCOPED_TRACE(testing::PrintToString(method));
    Program<2> program(12);
    program.number(FE_Q<2>(2));
    const Harmonic u;
    System<2> system = program.system_with(u, {0, 1, 2, 3}, method);
    system.set_material(conductor<2>(3));
    const Vector<double> solution = solution_of(system);
    const SolutionField<2> field = system.field(solution);

    const Point<2> x(0.31, 0.62);
    EXPECT_LT((field.at(x).value().flux[0] - 3 * u.gradient(x, 0)).norm(), 1e-2);
    EXPECT_FALSE(field.at({2, 0}));
    EXPECT_NEAR(field.largest_intensity().first / (6 * std::exp(2)), 1, 1e-2);
    EXPECT_NEAR(field.largest_intensity().second[0], 1, 1e-12);

    Vector<float> by_cell;
    const double effectivity = field.estimate_error(by_cell) / field.errors(u).at("flux");
    EXPECT_GT(effectivity, 1. / 3);
    EXPECT_LT(effectivity, 3);
    EXPECT_EQ(by_cell.size(), program.mesh.n_active_cells());
    // The error grows with exp(2x).
    EXPECT_GT(by_cell[6 * 12 + 10], by_cell[6 * 12 + 1]);

    DataOut<2> data_out;
    data_out.add_data_vector(program.dofs, solution, field.postprocessor());
    data_out.build_patches();
    std::ostringstream text;
    data_out.write_vtk(text);
    EXPECT_THAT(text.str(), testing::HasSubstr("flux"));
  }
}
} // namespace
} // namespace dmlpg::test
