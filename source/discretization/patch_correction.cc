#include "discretization/patch_correction.h"

#include "discretization/patch_integrals.h"

namespace dmlpg::internal
{
namespace
{
constexpr Index sites_per_piece = 128;

template <int dim>
std::vector<Index> nodes_read_or_written(const SiteGraph<dim> &graph, const FitStore<dim> &fits,
                                         const Partition &partition)
{
  if (partition.ranks().size() == 1)
    return {};
  std::vector<Index> nodes = fits.used_indices();
  for (Index site = fits.items().begin; site < fits.items().end; ++site)
    for (const Index neighbor : graph.neighbors(site))
      if (!partition.owned().contains(graph.node(neighbor)))
        nodes.push_back(graph.node(neighbor));
  return nodes;
}
} // namespace

template <int dim>
PatchCorrection<dim>::PatchCorrection(const Problem<dim> &problem, const SiteGraph<dim> &graph,
                                      const FitStore<dim> &fits, const TestSpace &space,
                                      const Partition &partition)
    : graph(graph),
      fits(fits),
      partition(partition),
      blocks(fits.items().size()),
      pieces((blocks.size() + sites_per_piece - 1) / sites_per_piece),
      ghosts(partition, nodes_read_or_written(graph, fits, partition)),
      ghost_forces(partition.ranks().size() > 1 ? partition.n_unknowns() : 0)
{
  const unsigned int n = partition.n_components();
  const auto make_worker = [&]
  {
    return [&, integrals = std::make_shared<PatchIntegrals<dim>>(problem, graph, fits.basis(), space),
            cursor = Arena::Cursor(arena),
            slots = std::vector<std::uint16_t>(graph.size())](const IndexRange sites) mutable
    {
      Piece &piece = pieces[(sites.begin - fits.items().begin) / sites_per_piece];
      for (Index site = sites.begin; site < sites.end; ++site)
      {
        const std::span<const Index> ring = graph.neighbors(site);
        auto *targets = cursor.template allocate<std::uint16_t>(ring.size());
        for (unsigned int k = 0; k < ring.size(); ++k)
        {
          std::uint16_t &slot = slots[ring[k]];
          if (slot >= piece.nodes.size() || piece.nodes[slot] != graph.node(ring[k]))
          {
            slot = piece.nodes.size();
            piece.nodes.push_back(graph.node(ring[k]));
          }
          targets[k] = slot;
        }

        const unsigned int first = integrals->first_term(site);
        const IndexRange terms{first, std::max(first, n_monomials(dim, fits[site].degree))};
        // The kernel reads a padded length of the last row.
        const std::size_t size = terms.size() * n * n * ring.size();
        auto *rows = cursor.template allocate<double>(size + dense::width);
        integrals->integrate(site, fits[site].frame, terms, rows);
        std::fill_n(rows + size, dense::width, 0.);
        blocks[site - fits.items().begin] = {terms, rows, targets};
      }
      piece.forces.resize(piece.nodes.size() * n);
    };
  };
  problem.ranks.all_or_none([&] { for_each_piece_with_worker(fits.items(), sites_per_piece, make_worker); });
}

template <int dim>
template <unsigned int n>
void PatchCorrection<dim>::apply_piece(const IndexRange sites, const double *x) const
{
  thread_local Scratch<double> differences;
  thread_local Scratch<double> forces;
  std::array<double, n_monomials(dim, max_fit_degree) * n> coefficients;
  std::vector<double> &sums = pieces[(sites.begin - fits.items().begin) / sites_per_piece].forces;
  std::ranges::fill(sums, 0.);

  for (Index site = sites.begin; site < sites.end; ++site)
  {
    const Fit<dim> &fit = fits[site];
    const SiteBlock &block = blocks[site - fits.items().begin];

    // Differences keep the digits of a field that is large but nearly constant.
    double *values = differences.reserve(n * fit.stride);
    std::array<double, n> base;
    std::copy_n(x + std::size_t(graph.node(site)) * n, n, base.begin());
    for (unsigned int j = 0; j < fit.indices.size(); ++j)
#pragma GCC unroll 3
      for (unsigned int c = 0; c < n; ++c)
        values[c * fit.stride + j] = x[std::size_t(fit.indices[j]) * n + c] - base[c];
    for (unsigned int j = fit.indices.size(); j < fit.stride; ++j)
      for (unsigned int c = 0; c < n; ++c)
        values[c * fit.stride + j] = 0;
    dense::dot_rows(block.terms.size(), fit.stride, {fit.row(block.terms.begin), fit.stride},
                    {values, fit.stride}, n, coefficients.data());

    const unsigned int n_ring = graph.neighbors(site).size();
    const unsigned int length = dense::padded(n * n_ring);
    double *force = forces.reserve(length);
    dense::multiply({1, block.terms.size() * n, length}, {coefficients.data(), 0}, {block.rows, n * n_ring},
                    {force, length});
    for (unsigned int k = 0; k < n_ring; ++k)
#pragma GCC unroll 3
      for (unsigned int c = 0; c < n; ++c)
        sums[block.targets[k] * n + c] += force[c * n_ring + k];
  }
}

template <int dim>
void PatchCorrection<dim>::add_product(const double *x, double *result) const
{
  const std::size_t n = partition.n_components();
  const double *whole = ghosts.with_ghosts(x);
  for_each_piece(fits.items(), sites_per_piece,
                 [&](const IndexRange sites)
                 { n == 1 ? apply_piece<1>(sites, whole) : apply_piece<dim>(sites, whole); });

  std::ranges::fill(ghost_forces, 0.);
  const IndexRange owned = partition.owned();
  for (const Piece &piece : pieces)
    for (std::size_t k = 0; k < piece.nodes.size(); ++k)
    {
      const Index node = piece.nodes[k];
      double *target = owned.contains(node) ? result + (node - owned.begin) * n : &ghost_forces[node * n];
      for (unsigned int c = 0; c < n; ++c)
        target[c] += piece.forces[k * n + c];
    }
  ghosts.add_to_owners(ghost_forces.data(), result);
}

template <int dim>
std::size_t PatchCorrection<dim>::n_bytes() const
{
  const std::size_t n = partition.n_components();
  std::size_t bytes = 0;
  for (Index site = fits.items().begin; site < fits.items().end; ++site)
    bytes += blocks[site - fits.items().begin].terms.size() * sizeof(double) *
                 (fits[site].indices.size() + n * n * graph.neighbors(site).size()) +
             fits[site].indices.size_bytes();
  return bytes;
}

template <int dim>
BlockMatrix PatchCorrection<dim>::multiplied_out(const BlockMatrix &matrix) const
{
  const auto for_sites_near = [&](const Index node, const auto &use)
  {
    for (Index own = graph.sites_of(node).begin; own < graph.sites_of(node).end; ++own)
      for (const Index site : graph.neighbors(own))
        use(site, std::ranges::find(graph.neighbors(site), own) - graph.neighbors(site).begin());
  };
  const auto find_columns = [&](const Index node, std::vector<Index> &row)
  {
    row.assign(matrix.columns(node).begin(), matrix.columns(node).end());
    for_sites_near(node, [&](const Index site, std::size_t)
                   { row.insert(row.end(), fits[site].indices.begin(), fits[site].indices.end()); });
    std::ranges::sort(row);
    row.erase(std::unique(row.begin(), row.end()), row.end());
  };
  BlockMatrix sum(partition, build_graph(partition.owned(), find_columns));

  const unsigned int n = partition.n_components();
  const auto add_blocks = [&](const Index node, const std::span<const Index> columns, const auto &entry)
  {
    for (unsigned int j = 0; j < columns.size(); ++j)
      for (unsigned int i = 0, position = sum.position(node, columns[j]); i < n * n; ++i)
        sum.row(node, i % n)[position * n + i / n] += entry(j, i % n, i / n);
  };
  const auto add_rows = [&](const IndexRange nodes)
  {
    Scratch<double> product;
    for (Index node = nodes.begin; node < nodes.end; ++node)
    {
      add_blocks(node, matrix.columns(node),
                 [&](const unsigned int j, const unsigned int c, const unsigned int d)
                 { return matrix.row(node, c)[j * n + d]; });
      const auto add_site = [&](const Index site, const std::size_t k)
      {
        const Fit<dim> &fit = fits[site];
        const SiteBlock &block = blocks[site - fits.items().begin];
        const std::size_t n_ring = graph.neighbors(site).size();
        dense::multiply({n * n, block.terms.size(), fit.stride}, {block.rows + k, n_ring, n * n * n_ring},
                        {fit.row(block.terms.begin), fit.stride},
                        {product.reserve(n * n * fit.stride), fit.stride});
        add_blocks(node, fit.indices,
                   [&](const unsigned int j, const unsigned int c, const unsigned int d)
                   { return product.data()[(d * n + c) * fit.stride + j]; });
      };
      for_sites_near(node, add_site);
    }
  };
  for_each_piece(partition.owned(), 64, add_rows);
  return sum;
}

template class PatchCorrection<2>;
template class PatchCorrection<3>;
} // namespace dmlpg::internal
