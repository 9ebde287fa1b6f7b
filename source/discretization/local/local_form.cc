#include "discretization/local/local_form.h"

#include "discretization/elements/galerkin.h"
#include "discretization/fit_warnings.h"
#include "discretization/local/local_balance.h"
#include "discretization/local/local_equations.h"
#include "discretization/local/support_margins.h"
#include "physics/boundaries/entity_shape.h"
#include "physics/data/rough_data.h"
#include "solver/operator_parts.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** DMLPG or MLPG with one subdomain for each node. The unknowns are the values that the fits are made to. */
template <int dim>
class LocalForm : public Method<dim>
{
public:
  explicit LocalForm(LocalFormSettings<dim> settings) : settings(std::move(settings)) {}

  unsigned int node_degree() const override { return 1; }
  unsigned int trial_degree() const override { return settings.degree; }
  std::string description() const override { return settings.description; }

  void check(const Problem<dim> &problem) const override
  {
    for (const BoundaryPart<dim> &part : problem.boundaries)
      if (part.film && !std::ranges::all_of(part.entities, [&](const Entity &face)
                                            { return problem.mesh->is_boundary_face(face); }))
        throw InputError(part.location,
                         fmt::format("the boundary \"{}\" has a film on faces inside the body, which cubes "
                                     "and balls cannot take. Set Subdomain = patch.",
                                     part.name));
    refuse_unsuited_materials(problem);
    if (problem.given)
      refuse_coupled_unknowns(*problem.mesh, problem.n_components(), *problem.given);
    boundary_subdomain_nodes(problem, settings);
  }

  void setup(const Space<dim> &space) override
  {
    // MLPG takes no second derivatives of its fits, and a wider support only costs it accuracy.
    if (!settings.weights.size && !settings.is_classical)
      settings.weights.margins =
          std::make_shared<const std::vector<double>>(support_margins(*space.definition().sites()));
    const FitStore<dim> &fits = *prepared.emplace(space.definition(), settings).fits;
    std::vector<double> counts(settings.degree + 1);
    for (Index site = fits.items().begin; site < fits.items().end; ++site)
      ++counts[fits[site].degree];
    setup_warnings = lowered_degree_warnings(counts, space.definition().problem().ranks);
    std::ranges::copy(warnings_of_plain_rules(space.definition().problem()),
                      std::back_inserter(setup_warnings));
  }

  Linearization linearize(const Space<dim> &space, const Form<dim> &form) override
  {
    LocalEquations equations = local_equations(*prepared, form, true);
    return {Operator({.matrix = equations.matrix,
                      .elements = assemble_tangent(space.definition(), form, element_tests(1)),
                      .collocation_weights = std::move(equations.collocation_weights)}),
            std::move(equations.loads)};
  }

  NodalVector loads(const Space<dim> &, const Form<dim> &form) const override
  {
    return local_equations(*prepared, form, false).loads;
  }

  double bytes_per_vertex(const unsigned int n_components) const override
  {
    const double n_terms = n_monomials(dim, settings.degree);
    return Method<dim>::bytes_per_vertex(n_components) +
           2 * n_terms * (n_terms + n_components * n_components) * sizeof(double);
  }

  std::size_t n_fits() const override { return prepared->fits->items().size(); }

  std::vector<FitState> fit_states() const override
  {
    const FitStore<dim> &fits = *prepared->fits;
    std::vector<FitState> states;
    for (Index site = fits.items().begin; site < fits.items().end; ++site)
    {
      const Fit<dim> &fit = fits[site];
      FitState &state = states.emplace_back(FitState{site, fit.degree, unsigned(fit.indices.size())});
      for (unsigned int t = 0; t < n_monomials(dim, fit.degree); ++t)
        state.amplification = std::max(
            state.amplification, std::transform_reduce(fit.row(t), fit.row(t) + state.size, 0., std::plus(),
                                                       [](const double weight) { return std::abs(weight); }));
    }
    return states;
  }

  std::vector<std::string> warnings() const override { return setup_warnings; }

  /** It has no estimate, which needs the balance. */
  std::shared_ptr<const Field<dim>> field(const Space<dim> &, const NodalVector &values) const override
  {
    return fit_values(values);
  }

  std::vector<double> values_at_nodes(const Space<dim> &space, const NodalVector &values) const override
  {
    const std::shared_ptr<const PolynomialField<dim>> fitted = fit_values(values);
    const SiteGraph<dim> &graph = fitted->sites();
    std::vector<double> whole;
    for (Index node = 0; node < graph.mesh().n_nodes(); ++node)
    {
      Tensor<1, dim> value = fitted->evaluate(graph.sites_of(node).begin, graph.mesh().node(node)).value;
      std::copy_n(&value[0], space.n_components(), std::back_inserter(whole));
    }
    return whole;
  }

  void balance(const Space<dim> &space, const StaticState<dim> &state, Solution<dim> &solution) const override
  {
    const std::shared_ptr<PolynomialField<dim>> fitted = fit_values(state.values);
    measure_balance(space.definition(), state, *fitted,
                    state.storage != nullptr ? fit_values(state.storage->rates).get() : nullptr, solution);
    solution.field = fitted;
  }

private:
  void refuse_unsuited_materials(const Problem<dim> &problem) const
  {
    std::vector<bool> is_settled(problem.materials.size());
    for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
      if (const unsigned int m = problem.cell_materials[cell]; !is_settled[m])
      {
        const Point<dim> x = vertex_mean(*problem.mesh, cell);
        const std::string objection = settings.form->objection_to_material(
            {*settings.subdomain.shape, problem.n_components(), problem.materials[m]->tangent(x)});
        if (!objection.empty())
          throw InputError(settings.location, fmt::format("the weak form makes no sense for the material at "
                                                          "{}, because {}. Set Weak form = dmlpg1 or dmlpg5.",
                                                          describe<dim>(x), objection));
        is_settled[m] = problem.materials[m]->is_uniform();
      }
  }

  /** The walls of a subdomain know only of supports along the axes. */
  static void refuse_coupled_unknowns(const Mesh<dim> &mesh, const unsigned int n_components,
                                      const GivenConstraints<dim> &given)
  {
    const auto is_oblique = [](const NodeSupport<dim> &support)
    {
      return support.fixed[0][1] != 0 ||
             (dim == 3 && (support.fixed[0][dim - 1] != 0 || support.fixed[1][dim - 1] != 0));
    };
    const auto oblique = std::ranges::find_if(given.supports, is_oblique);
    if (oblique != given.supports.end() || !given.ties.empty())
      throw InputError(
          fmt::format("the constraint at {} couples unknowns, as periodic and oblique supports do. Only the "
                      "subdomain \"patch\" can take such constraints.",
                      describe<dim>(mesh.node(
                          given.ties.empty() ? oblique->node : given.ties.begin()->first / n_components))));
  }

  /** Gives each site its polynomial. An image in a stencil has the mirrored value of its node. */
  std::shared_ptr<PolynomialField<dim>> fit_values(const NodalVector &values) const
  {
    const Problem<dim> &problem = prepared->space.problem();
    const Mirrors<dim> &mirrors = prepared->nodes.mirrors;
    const unsigned int n = problem.n_components();
    const std::vector<double> whole = prepared->space.partition().gather(values);
    auto fitted = std::make_shared<PolynomialField<dim>>(problem.mesh, prepared->nodes.graph, settings.degree,
                                                         n, false);
    const auto fit_piece = [&](const IndexRange sites)
    {
      std::vector<Index> positions;
      std::vector<double> on_stencil;
      for (Index site = sites.begin; site < sites.end; ++site)
      {
        Fit<dim> fit = (*prepared->fits)[site];
        positions.clear();
        on_stencil.clear();
        for (const Index index : fit.indices)
        {
          Tensor<1, dim> value;
          std::copy_n(&whole[std::size_t(mirrors.node(index)) * n], n, &value[0]);
          value = mirrors.value_map(index) * value;
          std::copy_n(&value[0], n, std::back_inserter(on_stencil));
          positions.push_back(positions.size());
        }
        fit.indices = positions;
        fitted->set(site, fit, on_stencil);
      }
    };
    for_each_piece(prepared->fits->items(), 256, fit_piece);
    fitted->share(problem.ranks);
    return fitted;
  }

  LocalFormSettings<dim> settings;
  std::optional<LocalSetup<dim>> prepared;
  std::vector<std::string> setup_warnings;
};
} // namespace

template <int dim>
std::unique_ptr<Method<dim>> make_local_form(LocalFormSettings<dim> settings)
{
  return std::make_unique<LocalForm<dim>>(std::move(settings));
}

template std::unique_ptr<Method<2>> make_local_form(LocalFormSettings<2>);
template std::unique_ptr<Method<3>> make_local_form(LocalFormSettings<3>);
} // namespace dmlpg::internal
