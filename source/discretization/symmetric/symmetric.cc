#include "discretization/symmetric/symmetric.h"

#include "discretization/corrected/node_fits.h"
#include "discretization/elements/galerkin.h"
#include "discretization/reactions.h"
#include "discretization/symmetric/blend.h"
#include "discretization/symmetric/blend_on_faces.h"
#include "discretization/symmetric/fine_field.h"
#include "discretization/symmetric/fine_loads.h"
#include "discretization/symmetric/fine_tangent.h"
#include "discretization/symmetric/symmetric_part.h"
#include "discretization/symmetric/user_constraints.h"
#include "physics/equations/equations.h"
#include "physics/timeline.h"
#include "solver/operator_parts.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Eᵀ K_f E, less the matrix of the quadratic elements, to which an Operator adds it. */
template <int dim>
class BlendCorrection : public GalerkinCorrection
{
public:
  BlendCorrection(std::shared_ptr<const Blend<dim>> given, const Form<dim> &form, BlockMatrix matrix)
      : blend(std::move(given)), fine(blend->space(), form), matrix(std::move(matrix))
  {
  }

  const FineTangent<dim> &fine_tangent() const { return fine; }
  bool is_symmetric() const override { return fine.is_symmetric(); }

  void vmult_add(NodalVector &result, const NodalVector &x) const override
  {
    NodalVector of_elements = matrix.partition().vector();
    matrix.vmult(of_elements, x);
    result -= of_elements;
    blend->add_transposed(result, fine * blend->expand(x));
  }

private:
  std::shared_ptr<const Blend<dim>> blend;
  FineTangent<dim> fine;
  BlockMatrix matrix;
};

template <int dim>
class Symmetric : public Method<dim>
{
public:
  explicit Symmetric(SymmetricSettings settings) : settings(std::move(settings)) {}

  unsigned int node_degree() const override { return 2; }
  unsigned int trial_degree() const override { return settings.degree; }
  std::string description() const override { return settings.description; }

  void check(const Problem<dim> &problem) const override
  {
    // A term between two blocks would need the supports of both in its blends.
    if (problem.equations && problem.equations->blocks.size() > 1)
      throw InputError(
          problem.equations->unknowns.back().location,
          fmt::format("dmlpg6 takes equations with one unknown, or with {} of which none is "
                      "lower, has a Mean or is used by an Inflow. {}",
                      dim,
                      problem.timeline && problem.timeline->order == 2
                          ? "For these equations with u_tt, add a Method section with Type = fem."
                          : "Take the default weak form."));
    check_constraints_between_nodes(problem);
  }

  bool takes_joints() const override { return true; }
  std::shared_ptr<const FaceFunctions<dim>> face_surplus(const Space<dim> &,
                                                         const FaceSamples<dim> &samples) const override
  {
    return make_blend_on_faces(blend, samples);
  }

  std::size_t n_fits() const override { return blend->fits().n_own_fits(); }
  std::vector<FitState> fit_states() const override { return blend->fits().states(); }

  void setup(const Space<dim> &given) override
  {
    const NodalSpace<dim> &space = given.definition();
    blend = std::make_shared<const Blend<dim>>(space,
                                               fit_quadratic_nodes(space, settings.degree, settings.weights));
  }

  Linearization linearize(const Space<dim> &given, const Form<dim> &form) override
  {
    const NodalSpace<dim> &space = given.definition();
    TestSpace tests = element_tests(2);
    tests.has_values = form.has_values();
    const BlockMatrix matrix = assemble_tangent(space, form, tests);
    const auto correction = std::make_shared<const BlendCorrection<dim>>(blend, form, matrix);

    OperatorParts parts{matrix, correction->is_symmetric()
                                    ? matrix
                                    : assemble_tangent(space, SymmetricPart<dim>(form), tests)};
    parts.corrections.emplace_back(1, correction);
    return {Operator(std::move(parts)),
            loads_with(form, [&](const FineVector &offset) { return correction->fine_tangent() * offset; })};
  }

  NodalVector loads(const Space<dim> &, const Form<dim> &form) const override
  {
    return loads_with(form, [&](const FineVector &offset)
                      { return FineTangent<dim>(blend->space(), form) * offset; });
  }

  double bytes_per_vertex(const unsigned int n_components) const override
  {
    // The fits' inverses; and for each fine node, its place in two patches and three vectors.
    const double n_terms = n_monomials(dim, settings.degree), n_fine = std::pow(settings.degree, dim);
    return Method<dim>::bytes_per_vertex(n_components) +
           (n_terms * n_terms + n_fine * (2 * (dim + 2) + 3 * n_components)) * sizeof(double);
  }

  std::shared_ptr<const Field<dim>> field(const Space<dim> &, const NodalVector &values) const override
  {
    return field_of(values, blend->expand_without_case(values));
  }

  /** Only here is the load case known, so it makes the field too. */
  void balance(const Space<dim> &space, const StaticState<dim> &state, Solution<dim> &solution) const override
  {
    Method<dim>::balance(space, state, solution);
    solution.fitted_share = fitted_share(space.definition(), blend->fits());

    FineVector fine = blend->expand(state.values);
    if (const std::optional<FineVector> offset = offset_of(state.form))
      std::ranges::transform(fine, *offset, fine.begin(), std::plus());
    solution.field = field_of(state.values, fine);
  }

private:
  std::optional<FineVector> offset_of(const Form<dim> &form) const
  {
    return form.boundaries() != nullptr ? blend->offset(*form.boundaries()) : std::nullopt;
  }

  /** `forces_of` is the product with the form's fine tangent, which few load cases need. */
  NodalVector loads_with(const Form<dim> &form,
                         const std::function<FineVector(const FineVector &)> &forces_of) const
  {
    FineVector fine = fine_loads(blend->space(), form);
    if (const std::optional<FineVector> offset = offset_of(form))
      std::ranges::transform(fine, forces_of(*offset), fine.begin(), std::minus());
    NodalVector result = blend->space().coarse().partition().vector();
    blend->add_transposed(result, std::move(fine));
    return result;
  }

  std::shared_ptr<const Field<dim>> field_of(const NodalVector &values, const FineVector &fine) const
  {
    const NodalSpace<dim> &space = blend->space().coarse();
    return make_fine_field(
        blend->space(), fine,
        make_element_field<dim>(space, values, fitted_polynomials(space, blend->fits(), values)));
  }

  SymmetricSettings settings;
  std::shared_ptr<const Blend<dim>> blend;
};
} // namespace

template <int dim>
std::unique_ptr<Method<dim>> make_symmetric(SymmetricSettings settings)
{
  return std::make_unique<Symmetric<dim>>(std::move(settings));
}

template std::unique_ptr<Method<2>> make_symmetric(SymmetricSettings);
template std::unique_ptr<Method<3>> make_symmetric(SymmetricSettings);
} // namespace dmlpg::internal
