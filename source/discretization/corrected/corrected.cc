#include "discretization/corrected/corrected.h"

#include "discretization/corrected/correction.h"
#include "discretization/corrected/locking.h"
#include "discretization/corrected/node_fits.h"
#include "discretization/elements/galerkin.h"
#include "discretization/fit_warnings.h"

#include "discretization/corrected/face_surplus.h"
#include "discretization/corrected/guarded_fits.h"
#include "space/vertex_stencils.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
template <int dim>
class Corrected : public Method<dim>
{
public:
  explicit Corrected(CorrectedSettings<dim> settings) : settings(std::move(settings)) {}

  unsigned int node_degree() const override { return settings.test_degree; }
  unsigned int trial_degree() const override { return settings.degree; }
  std::string description() const override { return settings.description; }

  void check(const Problem<dim> &problem) const override { test_space(problem); }

  void setup(const Space<dim> &given) override
  {
    const NodalSpace<dim> &space = given.definition();
    tests = test_space(space.problem());
    if (is_quadratic())
      fits = fit_quadratic_nodes(space, settings.degree, settings.weights);
    else
      fit_vertices(space);
  }

  Linearization linearize(const Space<dim> &given, const Form<dim> &form) override
  {
    const NodalSpace<dim> &space = given.definition();
    TestSpace of_form = tests;
    of_form.has_values = form.has_values();
    if (form.has_values() || space.problem().is_coupled)
      of_form.degree_of_loads = tests_of_loads().cell_load_degree(*space.problem().mesh);

    // Other test functions give a symmetric K only on straight simplices, so the hats' K preconditions them.
    const BlockMatrix matrix = assemble_tangent(space, form, of_form);
    OperatorParts parts{matrix,
                        tests.is_lagrange() ? matrix : assemble_tangent(space, form, element_tests(1))};
    const auto correction = std::make_shared<const CellwiseCorrection<dim>>(space, form, of_form, *fits,
                                                                            settings.quadrature_points);
    parts.corrections.emplace_back(1, correction);

    // Linear elements may lock, so they are nothing to fall back on.
    if (is_quadratic() && !form.is_componentwise())
      parts.fits = std::make_shared<GuardedFits<dim>>(
          space, *fits, [correction](const NodalVector &field) { return correction->cell_works(field); },
          guard_warning);
    return {Operator(std::move(parts)), loads(given, form)};
  }

  NodalVector loads(const Space<dim> &space, const Form<dim> &form) const override
  {
    return assemble_loads(space.definition(), form, tests_of_loads());
  }

  double bytes_per_vertex(const unsigned int n_components) const override
  {
    const double n_terms = n_monomials(dim, settings.degree);
    return Method<dim>::bytes_per_vertex(n_components) + n_terms * n_terms * sizeof(double);
  }

  bool takes_solid_forms() const override { return is_quadratic(); }
  VertexFits<dim> *vertex_fits() override { return fits.get(); }

  std::shared_ptr<const FaceFunctions<dim>> face_surplus(const Space<dim> &space,
                                                         const FaceSamples<dim> &samples) const override
  {
    return make_face_surplus(space.definition(), *fits, samples);
  }

  std::size_t n_fits() const override { return fits->n_own_fits(); }
  std::vector<FitState> fit_states() const override { return fits->states(); }

  std::vector<std::string> warnings() const override
  {
    return guard_warning.empty() ? fit_warnings : std::vector{guard_warning};
  }

  std::shared_ptr<const Field<dim>> field(const Space<dim> &given, const NodalVector &values) const override
  {
    const NodalSpace<dim> &space = given.definition();
    FittedPolynomials<dim> fitted = fitted_polynomials(space, *fits, values);
    if (is_quadratic())
      return make_element_field<dim>(space, values, std::move(fitted));

    fitted.polynomials.share(space.problem().ranks);
    return std::make_shared<PolynomialField<dim>>(std::move(fitted.polynomials));
  }

  void balance(const Space<dim> &space, const StaticState<dim> &state, Solution<dim> &solution) const override
  {
    Method<dim>::balance(space, state, solution);
    if (is_quadratic())
      solution.fitted_share = fitted_share(space.definition(), *fits);
    if (is_quadratic() || !linear_elements_lock(state))
      return;
    solution.field = field(space, state.values);
    warn_if_locked(space.definition().problem(), solution);
  }

private:
  bool is_quadratic() const { return settings.test_degree == 2; }

  /** The loads must be as exact as the polynomials' fluxes that they balance. */
  TestSpace tests_of_loads() const
  {
    TestSpace of_loads = tests;
    of_loads.flux_degree = settings.degree - settings.test_degree;
    return of_loads;
  }

  TestSpace test_space(const Problem<dim> &problem) const
  {
    if (is_quadratic())
      return element_tests(2);
    TestSpace space{.is_dual = settings.test == PatchTest::dual_cell,
                    .flux_degree = settings.degree - 1,
                    .is_galerkin = false,
                    .points_per_axis = settings.quadrature_points};
    if (settings.own_form)
    {
      space.profile = settings.own_form->profile(problem);
      space.is_dual = !space.profile;
    }

    return space;
  }

  void fit_vertices(const NodalSpace<dim> &space)
  {
    const SiteGraph<dim> &graph = *space.sites();
    const auto make_rule = [&]
    {
      return settings.weights ? support_stencil_rule(graph, *settings.weights, settings.degree)
                              : vertex_stencils(graph, settings.degree);
    };
    fits = std::make_unique<VertexFits<dim>>(space, settings.degree, make_rule, FitLimits());

    std::vector<double> counts(settings.degree + 1);
    double own_weights = 0;
    for (Index site = fits->own_sites().begin; site < fits->own_sites().end; ++site)
    {
      ++counts[(*fits)[site].degree];
      own_weights += (*fits)[site].own_weight();
    }
    const Ranks &ranks = space.problem().ranks;
    fit_warnings = lowered_degree_warnings(counts, ranks);

    // The estimate is the disagreement among neighbours, and fits that hardly heed their own nodes agree.
    if (ranks.sum(own_weights) < 0.2 * graph.size())
      fit_warnings.emplace_back("The weights are so wide that the error estimate may be far too low. Set a "
                                "smaller Support size, or leave the key out.");
  }

  CorrectedSettings<dim> settings;
  TestSpace tests; // Of the elements' matrix.
  std::unique_ptr<VertexFits<dim>> fits;
  std::vector<std::string> fit_warnings;
  std::string guard_warning;
};
} // namespace

template <int dim>
std::unique_ptr<Method<dim>> make_corrected(CorrectedSettings<dim> settings)
{
  return std::make_unique<Corrected<dim>>(std::move(settings));
}

template std::unique_ptr<Method<2>> make_corrected(CorrectedSettings<2>);
template std::unique_ptr<Method<3>> make_corrected(CorrectedSettings<3>);
} // namespace dmlpg::internal
