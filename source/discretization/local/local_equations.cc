#include "discretization/local/local_equations.h"

#include "discretization/local/local_weak_form.h"
#include "solver/matrix_rows.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Writes the equations of one node after another. One per thread. */
template <int dim>
class EquationWriter
{
public:
  EquationWriter(const LocalSetup<dim> &setup, const Form<dim> &form, const bool with_matrix)
      : setup(setup),
        settings(setup.settings),
        nodes(setup.nodes),
        values(form, setup.space.problem()),
        n_components(values.n_components()),
        usual(setup.space.problem(), form, settings, nodes, settings.subdomain),
        on_boundary(setup.space.problem(), form, settings, nodes,
                    settings.boundary_subdomain.value_or(settings.subdomain)),
        trial(with_matrix ? make_trial_functions(settings, nodes, *setup.fits, n_components) : nullptr)
  {
  }

  /** The last two have an entry for each of the node's components. */
  void write(const Index node, RowSum &sum, double *loads, double *collocation_weights)
  {
    const NodeSupport<dim> *support = setup.space.supports().find(node);
    row.clear();
    Tensor<1, dim> load;
    if (support == nullptr || trace(support->fixed) < n_components - 0.5)
      load = add_weak_form(node, setup.takes_boundary_subdomain[node] ? on_boundary : usual);
    if (support != nullptr)
    {
      load -= support->fixed * load;
      std::fill_n(collocation_weights, n_components, trial ? collocate(*support) : 0);
    }
    std::copy_n(&load[0], n_components, loads);

    for (const auto &[index, block] : row)
    {
      const bool is_image = nodes.mirrors.is_image(index);
      const Tensor<2, dim> on_node = is_image ? block * nodes.mirrors.value_map(index) : block;
      double *entries = sum.block(is_image ? nodes.mirrors.node(index) : index);
      for (unsigned int r = 0; r < n_components; ++r)
        for (unsigned int d = 0; d < n_components; ++d)
          *entries++ += on_node[r][d];
    }
  }

private:
  /** Returns its load. */
  Tensor<1, dim> add_weak_form(const Index node, LocalWeakForm<dim> &form)
  {
    const Index site = nodes.graph->sites_of(node).begin;
    if (!settings.is_classical && nodes.areas[node] == 0 && (*setup.fits)[site].degree < 2)
      throw SolveError(
          fmt::format("the nodes near {} determine no polynomial of degree 2. Raise Support size, set "
                      "Refinements = 1 if the part is thin there, or set Subdomain = patch.",
                      describe<dim>(nodes.graph->point(site))));

    const LocalResidual<dim> &residual = form.residual(node);
    for (const LocalFunctional<dim> &functional : residual.functionals)
      if (trial)
        trial->apply(functional, row);

    // Scaled as the row of a hat, whose integrals are the node's shares of the volume and the surface.
    const double scale =
        -(nodes.areas[node] + nodes.volumes[node] / nodes.graph->spacing(site)) / residual.weight;
    for (Coupling<dim> &coupling : row)
      coupling.block *= scale;
    return -scale * residual.known;
  }

  /** Returns the weight, which is about the diagonal entry of a stiffness. A mass has none. */
  double collocate(const NodeSupport<dim> &support)
  {
    const SiteGraph<dim> &graph = *nodes.graph;
    const Index site = graph.sites_of(support.node).begin;
    const double weight =
        graph.mesh().measure(graph.point(site) + graph.spacing(site) * Point<dim>::unit_vector(0)) *
        gradient_tangent<dim>(values.tangent(graph.cell_of(site), graph.point(site))).norm() *
        nodes.volumes[support.node] / std::pow(graph.spacing(site), 2);
    for (Coupling<dim> &coupling : row)
      coupling.block -= support.fixed * coupling.block;

    // A mirrored fit says nothing of the normal component on its plane, so the nodal value is held instead.
    const Tensor<2, dim> odd = nodes.mirrors.odd_components(support.node);
    row.push_back({support.node, weight * odd});

    // The constant of the node's polynomial is also the value of the MLS approximation there.
    const Fit<dim> &fit = (*setup.fits)[site];
    for (unsigned int l = 0; l < fit.indices.size(); ++l)
      row.push_back({fit.indices[l], weight * fit.row(0)[l] * (support.fixed - odd)});
    return weight;
  }

  const LocalSetup<dim> &setup;
  const LocalFormSettings<dim> &settings;
  const LocalNodes<dim> &nodes;
  FormValues<dim> values;
  unsigned int n_components;
  LocalWeakForm<dim> usual, on_boundary;
  std::unique_ptr<TrialFunctions<dim>> trial; // Null if only the loads are wanted.
  std::vector<Coupling<dim>> row;
};
} // namespace

template <int dim>
LocalSetup<dim>::LocalSetup(const NodalSpace<dim> &space, const LocalFormSettings<dim> &settings)
    : space(space),
      settings(settings),
      nodes(space, settings.is_mirrored && !space.problem().given && !space.problem().is_coupled),
      takes_boundary_subdomain(boundary_subdomain_nodes(space.problem(), settings))
{
  const auto make_rule = [&]
  { return support_stencil_rule(*nodes.graph, settings.weights, settings.degree, &nodes.mirrors); };
  space.problem().ranks.all_or_none(
      [&] { fits.emplace(nodes.graph->sites_of(space.partition().owned()), settings.degree, make_rule); });
}

template <int dim>
LocalEquations local_equations(const LocalSetup<dim> &setup, const Form<dim> &form, const bool with_matrix)
{
  const Partition &partition = setup.space.partition();
  NodalVector loads = partition.vector(), weights = partition.vector();
  const auto make_writer = [&]() -> RowWriter
  {
    return [&, writer = std::make_shared<EquationWriter<dim>>(setup, form, with_matrix)](const Index node,
                                                                                         RowSum &row)
    {
      writer->write(node, row, loads.begin() + partition.offset(node),
                    weights.begin() + partition.offset(node));
    };
  };
  return {collect_rows(partition, partition.owned(), make_writer), std::move(loads), std::move(weights)};
}

template struct LocalSetup<2>;
template struct LocalSetup<3>;
template LocalEquations local_equations(const LocalSetup<2> &, const Form<2> &, bool);
template LocalEquations local_equations(const LocalSetup<3> &, const Form<3> &, bool);
} // namespace dmlpg::internal
