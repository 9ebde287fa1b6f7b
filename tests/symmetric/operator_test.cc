#include "discretization/symmetric/symmetric.h"
#include "symmetric/methods.h"

#include <dmlpg/analysis/analysis.h>

#include <random>

namespace dmlpg::test
{
namespace
{
/** Reports |y · A x - x · A y| over the two vectors' norms in A, for random x and y. */
template <int dim>
struct Asymmetry : Analysis<dim>
{
  void run(DiscreteProblem<dim> &problem) const override
  {
    std::mt19937 random(1); // NOLINT(cert-msc51-cpp): results must repeat.
    NodalVector x = problem.cases()[0].right_hand_side.loads, y = x;
    for (NodalVector *vector : {&x, &y})
      for (double &entry : *vector)
        entry = std::uniform_real_distribution(-1., 1.)(random);
    const auto asymmetry = [&](const Operator &a)
    { return std::abs(y * (a * x) - x * (a * y)) / std::sqrt((x * (a * x)) * (y * (a * y))); };
    problem.add_quantity("stiffness", asymmetry(problem.stiffness()));
    problem.add_quantity("mass", asymmetry(problem.mass()));
  }
};

/** Another form plus ∫ v ((1 + y) ∂u/∂x + 2 u), with the initial flux (x², 0). */
template <int dim>
struct Advected : Form<dim>
{
  explicit Advected(const Form<dim> &form) : form(form) {}

  void tangent(const FormPoints<dim> &points, const ArrayView<std::vector<FormTerm>> &terms) const override
  {
    form.tangent(points, terms);
    for (unsigned int q = 0; q < terms.size(); ++q)
      terms[q].insert(terms[q].end(), {{0, dim, 0, 0, 1 + points.positions[q][1]}, {0, dim, 0, dim, 2}});
  }

  void initial_flux(const FormPoints<dim> &points, const ArrayView<Tensor<2, dim>> &fluxes) const override
  {
    for (unsigned int q = 0; q < fluxes.size(); ++q)
      fluxes[q][0][0] = std::pow(points.positions[q][0], 2);
  }

  void source(const FormPoints<dim> &points, const ArrayView<Tensor<1, dim>> &sources) const override
  {
    form.source(points, sources);
  }

  const std::vector<internal::BoundaryPart<dim>> *boundaries() const override { return form.boundaries(); }

  const Form<dim> &form;
};

/** dmlpg6 on that form. */
template <int dim>
struct AdvectingMethod : Method<dim>
{
  unsigned int node_degree() const override { return 2; }
  unsigned int trial_degree() const override { return method->trial_degree(); }
  void setup(const Space<dim> &space) override { method->setup(space); }

  Linearization linearize(const Space<dim> &space, const Form<dim> &form) override
  {
    return method->linearize(space, Advected<dim>(form));
  }

  void balance(const Space<dim> &space, const internal::StaticState<dim> &state,
               internal::Solution<dim> &solution) const override
  {
    method->balance(space, state, solution);
  }

  std::unique_ptr<Method<dim>> method = internal::make_symmetric<dim>({});
};

/** Adds the static solution once more, as a frame that is not static. */
template <int dim>
struct Again : Analysis<dim>
{
  void run(DiscreteProblem<dim> &problem) const override
  {
    problem.add_frame("again",
                      problem.invert(2 * problem.stiffness() - problem.stiffness())
                          ->solve(problem.cases()[0].right_hand_side),
                      0);
  }
};

DMLPG_REGISTER_ANALYSIS(Asymmetry, "asymmetry", "For tests.")
DMLPG_REGISTER_ANALYSIS(Again, "again", "For tests.")
DMLPG_REGISTER_METHOD(AdvectingMethod, "advecting", "For tests.")

void expect_symmetry(const std::string &example, Overrides overrides)
{
  overrides.insert(overrides.end(), {"Study/Analyses=asymmetry", "Method default/Type=dmlpg"});
  const Solved solved = solve_example(example, with_dmlpg6(overrides));
  for (const std::string matrix : {"/quantities/stiffness", "/quantities/mass"})
  {
    EXPECT_LT(number_at(solved, matrix), 1e-13) << example << matrix;
    EXPECT_GT(number_at(solved, matrix, "default"), 1e-6) << example << matrix;
  }
}

TEST(SymmetricOperator, StiffnessAndMassAreSymmetricToRoundOff)
{
  expect_symmetry("plate_with_hole", {"Geometry/Size factor=4", "Material plate/Density=1 + x"});
  expect_symmetry("hollow_sphere", {"Geometry/Size factor=4", "Material shell/Density=1"});
}

TEST(SymmetricOperator, SoTheyAreWithDampedFits)
{
  expect_symmetry("thin_arch", {"Material steel/Density=1"});
}

const std::string quartic_temperature = "(1 + x - y/2)^4";

TEST(SymmetricOperator, TakesUnsymmetricGradedTermsInValuesAndAnInitialFlux)
{
  const std::string problem =
      scripted +
      subsection("Physics",
                 {"Model = heat", "Heat source = -15*(1 + x - y/2)^2 - 2*x + 4*(1 + y)*(1 + x - y/2)^3 + 2*" +
                                      quartic_temperature}) +
      subsection("Material all", {"Conductivity = 1"}) +
      subsection("Boundary held", {"Names = left, right, bottom", "Temperature = exact"}) +
      subsection("Boundary top", {"Heat flux = exact"}) +
      subsection("Exact solution", {"Temperature = " + quartic_temperature}) +
      subsection("Method m", {"Type = advecting"});
  expect_in_all_runs(solve(problem, two_layers), "/errors/flux", {0}, 1e-8);
}

TEST(SymmetricOperator, ServesAnAnalysisWithVaryingSupports)
{
  const std::string problem =
      scripted + subsection("Physics", {"Model = heat", "Heat source = -15*(1 + x - y/2)^2"}) +
      subsection("Material all", {"Conductivity = 1"}) +
      subsection("Boundary held", {"Names = left, right, bottom, top", "Temperature = exact"}) +
      subsection("Exact solution", {"Temperature = " + quartic_temperature}) +
      subsection("Probe p", {"Point = 0.03, 0.47"}) + dmlpg6;
  expect_in_all_runs(solve(problem, two_layers, {"Study/Analyses=again"}),
                     "/cases/again/probes/p/temperature", {std::pow(1 + 0.03 - 0.47 / 2, 4)}, 1e-8);
}
} // namespace
} // namespace dmlpg::test
