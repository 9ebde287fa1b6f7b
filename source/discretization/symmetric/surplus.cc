#include "discretization/symmetric/surplus.h"

#include "base/scratch.h"
#include "discretization/symmetric/transposed_fit.h"

namespace dmlpg::internal
{
/** One per thread. */
template <int dim>
class Surplus<dim>::PatchMaker
{
public:
  PatchMaker(const FineSpace<dim> &space, const VertexFits<dim> &fits, Arena &arena)
      : space(space),
        fits(fits),
        graph(*space.coarse().sites()),
        layout(*space.coarse().layout()),
        cursor(arena),
        last_sites(space.ghosts().n_local(), no_index)
  {
  }

  Patch operator()(const Index site)
  {
    patch.nodes.clear();
    patch.targets.clear();
    patch.columns.clear();
    points.clear();
    coarse_nodes.clear();
    for (const Index cell : space.mesh().node_cells(graph.node(site)))
      if (graph.touches(site, cell))
        add_cell(site, cell);

    for (unsigned int &column : patch.columns)
      column += patch.targets.size();
    for (const Index node : coarse_nodes)
      points.push_back(layout.node(node));

    patch.length = dense::padded(points.size());
    auto *rows = cursor.allocate<double>(dim * patch.length);
    for (unsigned int q = 0; q < patch.length; ++q)
    {
      const Tensor<1, dim> local = q < points.size() ? fits[site].frame.local(points[q]) : Tensor<1, dim>();
      for (unsigned int i = 0; i < dim; ++i)
        rows[i * patch.length + q] = local[i];
    }
    patch.points = rows;
    return patch;
  }

private:
  void add_cell(const Index site, const Index cell)
  {
    const Lattice<dim> &lattice = space.lattice();
    const std::span<const Index> vertices = space.mesh().cell_nodes(cell),
                                 fine_nodes = space.nodes()->of_cell(cell);
    const unsigned int a = std::ranges::find(vertices, graph.node(site)) - vertices.begin();
    for (unsigned int i = 0; i < lattice.size(); ++i)
      if (lattice.hat(i, a) > 0 && !lattice.is_quadratic_node(i))
        if (const Index node = space.ghosts().local(fine_nodes[i]);
            std::exchange(last_sites[node], site) != site)
        {
          patch.nodes.push_back(node);
          patch.targets.push_back({lattice.hat(i, a) / n_materials(graph.node(site), fine_nodes[i]), i,
                                   unsigned(patch.columns.size())});
          points.push_back(space.position(cell, i));
        }

    for (const Index node : layout.cell_nodes(cell))
    {
      patch.columns.push_back(std::ranges::find(coarse_nodes, node) - coarse_nodes.begin());
      if (patch.columns.back() == coarse_nodes.size())
        coarse_nodes.push_back(node);
    }
  }

  /** Those that meet at a fine node, all of whose cells lie around the vertex. */
  unsigned int n_materials(const Index vertex, const Index fine_node) const
  {
    const IndexRange sites = graph.sites_of(vertex);
    if (sites.size() == 1)
      return 1;
    unsigned int count = 0;
    for (Index site = sites.begin; site < sites.end; ++site)
    {
      const auto has_node = [&](const Index cell) {
        return graph.touches(site, cell) && std::ranges::count(space.nodes()->of_cell(cell), fine_node) > 0;
      };
      count += std::ranges::any_of(space.mesh().node_cells(vertex), has_node) ? 1 : 0;
    }
    return count;
  }

  const FineSpace<dim> &space;
  const VertexFits<dim> &fits;
  const SiteGraph<dim> &graph;
  const NodeLayout<dim> &layout;
  Arena::Cursor cursor;
  std::vector<Index> last_sites; // That took each local fine node.
  Patch patch;
  std::vector<Point<dim>> points;
  std::vector<Index> coarse_nodes;
};

template <int dim>
Surplus<dim>::Surplus(const FineSpace<dim> &space, const VertexFits<dim> &fits)
    : space(space), fits(fits), patches(fits.own_sites().size())
{
  constexpr Index sites_per_piece = 32;
  const IndexRange sites = fits.own_sites();
  const auto make_worker = [&]
  {
    return [&, maker = std::make_shared<PatchMaker>(space, fits, arena)](const IndexRange piece)
    {
      for (Index site = piece.begin; site < piece.end; ++site)
        if (fits.has_fit(site))
          patches[site - sites.begin] = (*maker)(site);
    };
  };
  for_each_piece_with_worker(sites, sites_per_piece, make_worker);

  by_patches = {sites, sites_per_piece, space.ghosts().n_local(),
                [&](const Index site) { return std::span<const Index>(patch_of(site).nodes); }};
  by_stencils = {sites, sites_per_piece, fits.ghosts().n_local(),
                 [&](const Index site) { return fits[site].nodes; }};
}

template <int dim>
template <unsigned int n>
void Surplus<dim>::add_site(const Index site, const double *values, double *fine) const
{
  const Patch &patch = patch_of(site);
  const FactoredFit<dim> &fit = fits[site];
  FitCoefficients<dim> coefficients;
  fit.fit(fits.basis(), n, values, coefficients.data());

  // The constant term would cancel, and take digits with it.
  const unsigned int n_terms = fit.n_terms(), length = patch.length;
  thread_local Scratch<double> scratch;
  double *monomials = scratch.reserve((n_terms + n) * length), *polynomial = monomials + n_terms * length;
  fits.basis().value_rows(n_terms, length, patch.points, monomials);
  dense::multiply({n, n_terms - 1, length}, {&coefficients[1], dense::padded(n_terms)},
                  {monomials + length, length}, {polynomial, length});

  const Lattice<dim> &lattice = space.lattice();
  for (unsigned int q = 0; q < patch.targets.size(); ++q)
  {
    const Target &target = patch.targets[q];
    std::array<double, n> interpolant{};
    for (const auto &[k, share] : lattice.shares(target.lattice_node))
      for (unsigned int c = 0; c < n; ++c)
        interpolant[c] += share * polynomial[c * length + patch.columns[target.first_column + k]];
    for (unsigned int c = 0; c < n; ++c)
      fine[std::size_t(patch.nodes[q]) * n + c] +=
          target.weight * (polynomial[c * length + q] - interpolant[c]);
  }
}

template <int dim>
template <unsigned int n>
void Surplus<dim>::add_transposed_site(const Index site, const double *fine, double *forces) const
{
  const Patch &patch = patch_of(site);
  const unsigned int n_terms = fits[site].n_terms(), length = patch.length;
  thread_local Scratch<double> scratch;
  double *monomials = scratch.reserve((n_terms + n) * length), *at_points = monomials + n_terms * length;
  std::fill_n(at_points, n * length, 0.);

  const Lattice<dim> &lattice = space.lattice();
  for (unsigned int q = 0; q < patch.targets.size(); ++q)
  {
    const Target &target = patch.targets[q];
    std::array<double, n> force;
    for (unsigned int c = 0; c < n; ++c)
      at_points[c * length + q] = force[c] = target.weight * fine[std::size_t(patch.nodes[q]) * n + c];
    for (const auto &[k, share] : lattice.shares(target.lattice_node))
      for (unsigned int c = 0; c < n; ++c)
        at_points[c * length + patch.columns[target.first_column + k]] -= share * force[c];
  }

  FitCoefficients<dim> moments;
  fits.basis().value_rows(n_terms, length, patch.points, monomials);
  dense::dot_rows(n_terms, length, {monomials, length}, {at_points, length}, n, moments.data());
  add_transposed_fit(fits[site], fits.basis(), n, moments.data(), forces);
}

template <int dim>
void Surplus<dim>::add(const double *values, double *fine) const
{
  by_patches.for_each(
      [&](const IndexRange sites)
      {
        for (Index site = sites.begin; site < sites.end; ++site)
          if (fits.has_fit(site))
            space.n_components() == 1 ? add_site<1>(site, values, fine) : add_site<dim>(site, values, fine);
      });
}

template <int dim>
void Surplus<dim>::add_transposed(const double *fine, double *forces) const
{
  by_stencils.for_each(
      [&](const IndexRange sites)
      {
        for (Index site = sites.begin; site < sites.end; ++site)
          if (fits.has_fit(site))
            space.n_components() == 1 ? add_transposed_site<1>(site, fine, forces)
                                      : add_transposed_site<dim>(site, fine, forces);
      });
}

template class Surplus<2>;
template class Surplus<3>;
} // namespace dmlpg::internal
