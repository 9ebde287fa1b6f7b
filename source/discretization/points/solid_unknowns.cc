#include "discretization/points/solid_unknowns.h"

#include "physics/boundaries/entity_shape.h"
#include "space/vertex_stencils.h"

namespace dmlpg::internal
{
template <int dim>
SolidUnknowns<dim>::SolidUnknowns(const NodalSpace<dim> &nodes, const bool has_pressure)
    : space(nodes), node_ends{0}, site_ends{0}
{
  Assert(nodes.constraints().test_ties() == nullptr, dealii::ExcNotImplemented());
  const Problem<dim> &problem = nodes.problem();
  const Mesh<dim> &mesh = *problem.mesh;
  const Ranks &ranks = problem.ranks;
  for (unsigned int rank = 0; rank < ranks.size(); ++rank)
  {
    const IndexRange vertices = ranks.share(mesh.n_nodes(), rank);
    node_ends.push_back(nodes.layout()->groups(vertices).end);
    site_ends.push_back(has_pressure ? nodes.sites()->sites_of(vertices).end : 0);
  }
  const auto end_of = [&](const unsigned int n_ranks)
  { return dim * node_ends[n_ranks] + site_ends[n_ranks]; };
  joint.emplace(ranks, end_of(ranks.size()), IndexRange{end_of(ranks.index()), end_of(ranks.index() + 1)}, 1);
  if (!has_pressure)
    return;

  const SiteGraph<dim> &graph = *nodes.sites();
  of_pressure.emplace(ranks, graph.size(), IndexRange{site_ends[ranks.index()], site_ends[ranks.index() + 1]},
                      1);
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    for (const Index vertex : mesh.cell_nodes(cell))
      sites.push_back(graph.site_in(cell, vertex));
  for (Index site = 0; site < graph.size(); ++site)
  {
    const Index cell = graph.cell_of(site);
    scales.push_back(problem.material(cell).tangent(vertex_mean(mesh, cell))[0][1][0][1] /
                     graph.spacing(site));
  }
}

template <int dim>
std::size_t SolidUnknowns<dim>::index_of_node(const Index node) const
{
  return std::size_t(dim) * node +
         site_ends[std::ranges::upper_bound(node_ends, node) - node_ends.begin() - 1];
}

template <int dim>
std::size_t SolidUnknowns<dim>::index_of_site(const Index site) const
{
  return std::size_t(dim) * node_ends[std::ranges::upper_bound(site_ends, site) - site_ends.begin()] + site;
}

template <int dim>
NodalVector SolidUnknowns<dim>::displacement(const NodalVector &values) const
{
  NodalVector part = space.partition().vector();
  std::copy_n(values.begin(), n_displacements(), part.begin());
  return part;
}

template <int dim>
NodalVector SolidUnknowns<dim>::pressure(const NodalVector &values) const
{
  NodalVector part = pressures().vector();
  std::transform(values.begin() + n_displacements(), values.end(), scales.begin() + pressures().owned().begin,
                 part.begin(), std::multiplies());
  return part;
}

template <int dim>
void SolidUnknowns<dim>::keep_free(NodalVector &values) const
{
  for (const Constraints::Projector &projector : space.constraints().projectors())
    if (space.partition().owned().contains(projector.node))
      projector.keep_free(dim, values.begin() + space.partition().offset(projector.node));
}

template <int dim>
double SolidUnknowns<dim>::work(const NodalVector &a, const NodalVector &b) const
{
  const double *middle = a.begin() + n_displacements();
  return partition().ranks().sum(std::inner_product(a.begin(), middle, b.begin(), 0.) -
                                 std::inner_product(middle, a.end(), b.begin() + n_displacements(), 0.));
}

template <int dim>
VertexFits<dim> &SolidUnknowns<dim>::pressure_fits() const
{
  constexpr unsigned int degree = 3;
  const SiteGraph<dim> &graph = *space.sites();
  const auto make_rule = [&]() -> StencilRule<dim>
  {
    return [&graph, of_vertices = vertex_stencils(graph, degree)](
               const Index site, const unsigned int attempt, Stencil<dim> &stencil)
    {
      const bool has_stencil = of_vertices(site, attempt, stencil);
      for (Index &index : stencil.indices)
        for (index = graph.sites_of(index).begin; graph.material(index) != graph.material(site);)
          ++index;
      return has_stencil;
    };
  };
  if (!fits)
    fits.emplace(
        graph, pressures(), [&](const Index cell) { return cell_sites(cell); }, degree, make_rule,
        FitLimits{.lowest_degree = degree});
  return *fits;
}

template class SolidUnknowns<2>;
template class SolidUnknowns<3>;
} // namespace dmlpg::internal
