#include "physics/problems.h"

#include <dmlpg/analysis/analysis.h>
#include <dmlpg/discretization/method.h>
#include <dmlpg/physics/model.h>

#include <deal.II/lac/full_matrix.h>

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;

/** A conductor with an antisymmetric part. */
template <int dim>
struct SkewConductor : Material<dim>
{
  Tensor<4, dim> tangent(const Point<dim> &) const override
  {
    Tensor<4, dim> tangent;
    for (unsigned int i = 0; i < dim; ++i)
      tangent[0][i][0][i] = 1;
    tangent[0][0][0][1] = 0.5;
    return tangent;
  }
};

template <int dim>
struct SkewModel : Model<dim>
{
  static std::vector<ModelKey> keys() { return {{ModelKey::boundary, "Potential", "For tests."}}; }
  unsigned int n_components() const override { return 1; }
  Vocabulary vocabulary() const override { return {"potential", "", "current", "strength", -1}; }
  std::vector<Tensor<1, dim>> zero_energy_modes(const Point<dim> &) const override
  {
    return {Point<dim>::unit_vector(0)};
  }
  std::shared_ptr<const Material<dim>> read_material(const Section &) const override
  {
    return std::make_shared<SkewConductor<dim>>();
  }
  void read_boundary(const BoundarySection<dim> &boundary, BoundaryCondition<dim> &condition) const override
  {
    boundary.prescribe("Potential", 1, condition);
  }
};

template <int dim>
struct ThreeComponents : SkewModel<dim>
{
  unsigned int n_components() const override { return 3; }
};

/** Its cell matrices have one entry off the diagonal. */
template <int dim>
struct LopsidedMethod : Method<dim>
{
  unsigned int node_degree() const override { return 1; }
  Linearization linearize(const Space<dim> &space, const Form<dim> &form) override
  {
    const auto fill = [](const typename Space<dim>::Cell &, dealii::FullMatrix<double> &matrix)
    { matrix(0, 1) = 1; };
    return {space.assemble(form, [&] { return fill; }), space.loads(form)};
  }
};

/** Twice the elements' matrix, as a correction on top of it. */
template <int dim>
struct DoubledMethod : Method<dim>
{
  struct Again : Correction
  {
    explicit Again(Operator matrix) : matrix(std::move(matrix)) {}
    void vmult_add(NodalVector &result, const NodalVector &x) const override { result += matrix * x; }
    Operator matrix;
  };

  unsigned int node_degree() const override { return 2; }
  Linearization linearize(const Space<dim> &space, const Form<dim> &form) override
  {
    const Operator elements = space.assemble(form);
    return {elements.corrected_by(std::make_shared<Again>(elements)), space.loads(form)};
  }
};

/** ∫ v · u, with a term that lacks its mirror image if asked. */
template <int dim>
struct Bedding : Form<dim>
{
  explicit Bedding(const bool is_skew) : is_skew(is_skew) {}
  void tangent(const FormPoints<dim> &, const ArrayView<std::vector<FormTerm>> &terms) const override
  {
    for (std::vector<FormTerm> &at_point : terms)
      at_point.push_back({0, dim, 0, is_skew ? 0U : dim, 1});
  }
  bool is_skew;
};

/** -Δu + u = b */
template <int dim, bool is_skew = false>
struct OnBedding : Analysis<dim>
{
  void run(DiscreteProblem<dim> &problem) const override
  {
    const Operator matrix = problem.stiffness() + problem.linearize(Bedding<dim>(is_skew));
    problem.add_frame("bedded", problem.invert(matrix)->solve(problem.cases()[0].right_hand_side), 0);
  }
};

template <int dim>
using OnSkewBedding = OnBedding<dim, true>;

DMLPG_REGISTER_MODEL(SkewModel, "skew", "For tests.")
DMLPG_REGISTER_MODEL(ThreeComponents, "three", "For tests.")
DMLPG_REGISTER_METHOD(LopsidedMethod, "lopsided", "For tests.")
DMLPG_REGISTER_METHOD(DoubledMethod, "doubled", "For tests.")
DMLPG_REGISTER_ANALYSIS(OnBedding, "bedding", "For tests.")
DMLPG_REGISTER_ANALYSIS(OnSkewBedding, "skew_bedding", "For tests.")

const std::string heated_strip = rectangle + heat_model + subsection("Material m", {"Conductivity = 1"}) +
                                 subsection("Boundary cold", {"Names = 0", "Temperature = 0"}) +
                                 subsection("Boundary hot", {"Names = 1", "Heat flux = 1"}) +
                                 subsection("Probe end", {"Point = 2, 0.5"});

TEST(Contracts, AModelThatBreaksItsOwnGetsAMessage)
{
  const std::string problem =
      rectangle + subsection("Material m", {}) + subsection("Boundary b", {"Names = 0", "Potential = y"});
  EXPECT_THAT(input_error(problem, {}, {"Physics/Model=three"}),
              HasSubstr("has 3 components, but in 2D a model has 1 or 2"));
  EXPECT_THAT(input_error(problem, {}, {"Physics/Model=skew"}),
              HasSubstr("the material \"m\" is not symmetric"));
}

TEST(Contracts, SoDoAMethodAndAForm)
{
  EXPECT_THAT(input_error(heated_strip, {}, {"Method m/Type=lopsided"}), HasSubstr("not symmetric"));
  EXPECT_THAT(input_error(heated_strip, {}, {"Study/Analyses=skew_bedding"}),
              HasSubstr("the form of an analysis is not symmetric"));
}

TEST(Contracts, AMethodMayCorrectTheElements)
{
  const Solved solved = solve(heated_strip, {}, {"Method m/Type=doubled"});
  expect_in_all_runs(solved, "/probes/end/temperature", {1});
  expect_in_all_runs(solved, "/reactions/cold", {-1});
}

TEST(Contracts, AFormOfAnAnalysisWorksWithEveryMethod)
{
  // u = sinh(x) / cosh(2)
  const Solved solved = solve(heated_strip + exact_methods, {},
                              {"Study/Analyses=bedding", "Method cube/Degree=4", "Method ball/Degree=4"});
  expect_in_all_runs(solved, "/cases/bedded/probes/end/temperature", {std::tanh(2.)}, 1e-3);
}
} // namespace
} // namespace dmlpg::test
