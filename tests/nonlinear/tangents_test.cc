#include "analysis/increments/solid_newton.h"
#include "discretization/method_choice.h"
#include "mesh_input/mesh_source.h"
#include "nonlinear/bodies.h"
#include "parameters/section_data.h"
#include "parameters/state_formula.h"
#include "physics/read_problem.h"
#include "solver/coupled/coupled_operator.h"
#include "solver/direct/direct.h"
#include "study/sections.h"

namespace dmlpg::test
{
namespace
{
using namespace internal;

ParameterFile parameters_of(const std::string &text)
{
  const TemporaryDirectory directory;
  return read_parameter_file(ParameterText::read(directory.write("input.prm", text)));
}

/** The equations of one method for a parameter file. */
template <int dim>
struct PosedSolid
{
  PosedSolid(const std::string &text, const unsigned int method_position)
      : file(parameters_of(text)),
        problem(pose(file)),
        method(read_methods<dim>(file).at(method_position).make_method()),
        nodes(problem, method->node_degree(), method->trial_degree())
  {
    method->setup(view);
    equations = std::make_unique<SolidEquations<dim>>(view, *method, !problem.solid_laws->mixed.empty());
  }

  static Problem<dim> pose(const ParameterFile &file)
  {
    MeshData mesh = MeshSource::create(file.section("Geometry"), {dim})->mesh({});
    mesh.is_axisymmetric = asks_for_axisymmetry(file);
    return read_problem<dim>(file, std::make_shared<Mesh<dim>>(mesh), {});
  }

  /** A smooth field of this size, with some noise, and a pressure. */
  NodalVector deformed(const double size) const
  {
    NodalVector values = noise(equations->unknowns().partition());
    values *= 0.01 * size;
    for (Index node = 0; node < nodes.layout()->size(); ++node)
      for (unsigned int c = 0; c < dim; ++c)
      {
        const Point<dim> &x = nodes.layout()->node(node);
        values[node * dim + c] += size * x[c] * std::sin(c + x[(c + 1) % dim]);
      }
    values.compress(dealii::VectorOperation::add);
    return values;
  }

  ParameterFile file;
  Problem<dim> problem;
  std::unique_ptr<Method<dim>> method;
  NodalSpace<dim> nodes;
  Space<dim> view{nodes};
  std::unique_ptr<SolidEquations<dim>> equations;
};

/** The Jacobian against central differences, one step beyond a first state; and the elements' matrix against
 * it. */
template <int dim>
void expect_exact_tangent(const std::string &text, const double size)
{
  for (const unsigned int method : {0, 1})
  {
    const PosedSolid<dim> posed(text, method);
    SolidEquations<dim> &equations = *posed.equations;
    const Loading loading = equations.loading(posed.problem);
    SolidState before{posed.deformed(-size / 2), loading}, state{posed.deformed(size), loading};
    equations.evaluate(equations.at_rest(), before, nullptr, true);
    PointTangents tangents;
    equations.evaluate(before, state, &tangents, true);

    NodalVector direction = noise(equations.unknowns().partition()), product = direction;
    equations.unknowns().keep_free(direction);
    const double step = 1e-7 * size;
    const auto forces_at = [&](const double share)
    {
      SolidState moved{state.values, loading};
      moved.values.add(share * step, direction);
      equations.evaluate(before, moved, nullptr, true);
      return moved.forces /= 2 * step;
    };
    equations.vmult(tangents, product, direction, true);
    EXPECT_LT(((forces_at(1) -= forces_at(-1)) -= product).l2_norm(), 1e-6 * product.l2_norm())
        << method << '\n'
        << text;

    equations.vmult(tangents, product, direction, false);
    equations.unknowns().keep_free(product);
    const ElementTangent<dim> matrix(equations, tangents, ElementTangent<dim>::Use::whole);
    EXPECT_LT(((invert_by_lu(matrix.constrained_whole(tangents)) * product) -= direction).l2_norm(),
              1e-7 * direction.l2_norm())
        << text;
  }
}

void expect_exact_tangents(const std::vector<std::string> &law, const std::vector<std::string> &physics,
                           const double size)
{
  const std::string rest = subsection("Material m", law + Overrides{"Thermal expansion = 1e-4"}) +
                           subsection("Boundary 1", {"Pressure = 0.3 + 0.1*y"});
  for (const std::string formulation : {"auto", "mixed"})
  {
    const Overrides keys = physics + Overrides{"Formulation = " + formulation, "Temperature = 3 + x"};
    for (const std::string plane : {"stress", "strain", "axisymmetric"})
      expect_exact_tangent<2>(
          free_block(2) + rest + subsection("Physics", keys + Overrides{"Plane = " + plane}), size);
    expect_exact_tangent<3>(free_block(3) + rest + subsection("Physics", keys), size);
  }
}

TEST(Tangents, OfStVenantAndKirchhoffAreThoseOfDifferences)
{
  expect_exact_tangents({"Young's modulus = 2 + x + T/10", "Poisson's ratio = 0.3"}, {"Strain = finite"},
                        0.1);
}

TEST(Tangents, OfAStrainEnergyAreThoseOfDifferences)
{
  expect_exact_tangents(
      {"Strain energy = exp(I1*J^(-2/3) - 3)/2 + (1 + x)*sqrt(I2*J^(-4/3)) + 2*log(J)^2*I1"},
      {"Strain = finite"}, 0.1);
  expect_exact_tangents({"Strain energy = (I1 - 3)/2 + 0.1*(I2 - 3)^2", "Poisson's ratio = 0.5"},
                        {"Strain = finite"}, 0.1);
}

TEST(Tangents, OfPlasticityAreThoseOfDifferences)
{
  expect_exact_tangents(
      {"Young's modulus = 1000", "Poisson's ratio = 0.3", "Yield stress = 1 + 5*plastic_strain^0.4 - T/100"},
      {}, 0.005);
}

TEST(Tangents, EachFunctionHasItsSecondDerivative)
{
  const Section material = parameters_of(subsection("Material m", {})).sections("Material").front();
  for (const ElementaryFunction &function : elementary_functions())
  {
    const auto j = StateFormula::volume_ratio;
    const StateFormula formula(material, "Strain energy", fmt::format("{}(J^2)", function.name), {j},
                               {{j}, {j, j}});
    const double x = function.name == "acosh" ? 1.3 : 0.6, step = 1e-6;
    std::array<StateFormula::Arguments, 3> points{};
    for (unsigned int k = 0; k < points.size(); ++k)
      points[k][j] = x + step * (k - 1.);
    std::array<double, 6> rows{};
    formula.evaluate(points, rows.data());
    EXPECT_NEAR(rows[4], (rows[2] - rows[0]) / (2 * step), 1e-7 * (1 + std::abs(rows[4]))) << function.name;
  }
}

/** The order of the last steps that round-off has not reached. */
template <int dim>
void expect_quadratic_convergence(const std::string &text)
{
  for (const unsigned int method : {0, 1})
  {
    const PosedSolid<dim> posed(text, method);
    const SolidState start = posed.equations->at_rest();
    SolidState state{start.values, posed.equations->loading(posed.problem)};
    const typename SolidNewton<dim>::Outcome outcome =
        SolidNewton<dim>(*posed.equations, posed.method->vertex_fits(), start, {}).solve(state, {1e-12});
    ASSERT_TRUE(outcome.has_converged);
    std::vector<double> residuals = outcome.residuals;
    std::erase_if(residuals,
                  [&](const double residual) { return residual < 1e-12 * outcome.residuals.front(); });
    ASSERT_GE(residuals.size(), 4U);
    const auto last = residuals.rbegin();
    EXPECT_GT(std::log(last[0] / last[1]) / std::log(last[1] / last[2]), 1.7)
        << testing::PrintToString(outcome.residuals);
  }
}

TEST(Newton, ConvergesQuadraticallyWithAnExactInnerSolve)
{
  expect_quadratic_convergence<2>(quarter_pipe(3) + finite_strain("strain") + neo_hooke +
                                  subsection("Boundary inner", {"Pressure = 0.3"}));
  expect_quadratic_convergence<3>(
      hollow_ball(6) + finite_strain() +
      subsection("Material m", {"Strain energy = (I1 - 3)/2 - log(J) + 2*log(J)^2"}) +
      subsection("Boundary inner", {"Pressure = 0.4"}));
  expect_quadratic_convergence<2>(quarter_pipe(3) + plane_strain + steel("200 + 2000*plastic_strain^0.5") +
                                  subsection("Boundary inner", {"Pressure = 260"}));
}
} // namespace
} // namespace dmlpg::test
