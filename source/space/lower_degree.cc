#include "space/lower_degree.h"

#include "gmls/fit_store.h"
#include "space/vertex_stencils.h"

#include <deal.II/lac/affine_constraints.h>

namespace dmlpg::internal
{
namespace
{
constexpr unsigned int degree_of_lower_fits = 3;

/** Adds `factor` (p(x) - the mean of p at the corners) by vertex, for the fit p. */
template <int dim>
void add_fitted_bulge(const Monomials<dim> &basis, const Fit<dim> &fit, const Point<dim> &x,
                      const std::vector<Point<dim>> &corners, const double factor,
                      std::map<Index, double> &weights)
{
  std::vector<double> bulges(basis.size()), values(basis.size());
  basis.values(fit.frame.local(x), bulges.data());
  for (const Point<dim> &corner : corners)
  {
    basis.values(fit.frame.local(corner), values.data());
    dense::add_multiple(basis.size(), -1. / corners.size(), values.data(), bulges.data());
  }
  for (std::size_t j = 0; j < fit.indices.size(); ++j)
  {
    double &weight = weights[fit.indices[j]];
    for (unsigned int t = 0; t < basis.size(); ++t)
      weight += factor * bulges[t] * fit.row(t)[j];
  }
}
} // namespace

template <int dim>
Constraints lower_degree(const NodalSpace<dim> &space, const bool follows_fits)
{
  AssertDimension(space.degree(), 2);
  AssertDimension(space.partition().n_components(), 1);
  const NodeLayout<dim> &layout = *space.layout();
  const Mesh<dim> &mesh = layout.mesh();
  const SiteGraph<dim> &graph = *space.sites();
  std::optional<FitStore<dim>> fits;
  if (follows_fits)
    fits.emplace(IndexRange{0, graph.size()}, degree_of_lower_fits,
                 [&] { return vertex_stencils(graph, degree_of_lower_fits); });

  std::vector<Index> node_of_vertex(mesh.n_nodes());
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
      node_of_vertex[mesh.cell_nodes(cell)[a]] = layout.cell_nodes(cell)[a];

  Constraints::Ties of_tests, of_trials;
  const auto tie = [&](const Index node, const std::map<Index, double> &weights, Constraints::Ties &ties)
  {
    ties.add_line(node);
    for (const auto &[vertex, weight] : weights)
      ties.add_entry(node, node_of_vertex[vertex], weight);
  };
  for (Index node = 0; node < layout.size(); ++node)
  {
    const auto [cell, position] = layout.place(node);
    const VertexMask carrier = layout.shapes().carrier(position);
    if (std::has_single_bit(carrier))
      continue;
    std::map<Index, double> hats;
    std::vector<Point<dim>> corners;
    for (unsigned int bits = carrier; bits != 0; bits &= bits - 1)
    {
      const Index vertex = mesh.cell_nodes(cell)[std::countr_zero(bits)];
      hats[vertex] = 1. / std::popcount(carrier);
      corners.push_back(mesh.node(vertex));
    }
    tie(node, hats, of_tests);
    if (!fits)
      continue;
    std::map<Index, double> weights = hats;
    for (const auto &[vertex, hat] : hats)
      add_fitted_bulge(fits->basis(), (*fits)[graph.site_in(cell, vertex)], layout.node(node), corners, hat,
                       weights);
    tie(node, weights, of_trials);
  }
  of_tests.close();
  of_trials.close();
  return {space.partition(), space.constraints().projectors(), &of_tests, fits ? &of_trials : nullptr};
}

template Constraints lower_degree(const NodalSpace<2> &, bool);
template Constraints lower_degree(const NodalSpace<3> &, bool);
} // namespace dmlpg::internal
