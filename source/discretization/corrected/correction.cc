#include "discretization/corrected/correction.h"

#include "solver/matrix_rows.h"

namespace dmlpg::internal
{
namespace
{
constexpr Index cells_per_piece = 256;

/** Those of a cell's polynomial, with room for what the kernel writes beyond them. */
template <int dim>
using CellDerivatives = std::array<double, n_monomials(dim, max_fit_degree) * dim + 1>;
} // namespace

template <int dim>
CellwiseCorrection<dim>::CellwiseCorrection(const NodalSpace<dim> &space, const Form<dim> &form,
                                            const TestSpace &tests, const VertexFits<dim> &fits,
                                            const unsigned int points_per_axis)
    : graph(*space.sites()),
      layout(*space.layout()),
      fits(fits),
      partition(space.partition()),
      pieces((fits.cells().size() + cells_per_piece - 1) / cells_per_piece)
{
  const auto make_worker = [&]
  {
    return [&,
            integrals =
                std::make_shared<CorrectionIntegrals<dim>>(space, form, tests, fits.basis(), points_per_axis),
            cursor = Arena::Cursor(arena),
            slots = std::vector<std::uint16_t>(fits.ghosts().n_local())](const IndexRange cells) mutable
    {
      Piece &piece = pieces[(cells.begin - fits.cells().begin) / cells_per_piece];
      piece.cells.reserve(cells.size());
      for (Index cell = cells.begin; cell < cells.end; ++cell)
      {
        if (!fits.has_fit_in(cell))
          continue;
        const CellCorrection<dim> forces = integrals->integrate(cell, cursor);
        piece.cells.emplace_back(
            Cell{forces, fits.cell_mean(cell, forces.centre, forces.length, forces.lowest_degree, cursor)});
        for (const Index global : layout.cell_nodes(cell))
        {
          const Index node = fits.ghosts().local(global);
          if (slots[node] >= piece.nodes.size() || piece.nodes[slots[node]] != node)
          {
            slots[node] = piece.nodes.size();
            piece.nodes.push_back(node);
          }
          piece.cell_nodes.push_back(slots[node]);
        }
      }
    };
  };
  partition.ranks().all_or_none([&]
                                { for_each_piece_with_worker(fits.cells(), cells_per_piece, make_worker); });

  find_sums();
}

template <int dim>
void CellwiseCorrection<dim>::find_sums()
{
  std::vector<Index> nodes;
  for (Piece &piece : pieces)
  {
    piece.first_sum = nodes.size();
    nodes.insert(nodes.end(), piece.nodes.begin(), piece.nodes.end());
  }
  sums.resize(nodes.size() * partition.n_components());

  sums_of_nodes = places_of(nodes, fits.ghosts().n_local());
}

template <int dim>
void CellwiseCorrection<dim>::compute_forces(const Cell &cell, CellForces &forces) const
{
  CellDerivatives<dim> derivatives;
  fits.cell_derivatives(cell.mean, partition.n_components(), derivatives.data());
  compute_forces(cell, derivatives.data(), forces);
}

template <int dim>
void CellwiseCorrection<dim>::compute_forces(const Cell &cell, const double *derivatives,
                                             CellForces &forces) const
{
  const unsigned int n = partition.n_components(), stride = dense::padded(cell.n_rows);
  const auto multiply = [&](const unsigned int n_vectors, CellForces &product)
  {
    dense::multiply({n_vectors, cell.n_columns, stride}, {derivatives, 1, n_vectors},
                    {cell.matrix, cell.n_rows}, {product.data(), stride});
  };

  CellForces product;
  switch (cell.kind)
  {
  case Cell::Kind::forces:
    return multiply(1, forces);
  case Cell::Kind::scalar_forces:
    multiply(n, product);
    for (unsigned int k = 0; k < cell.n_rows; ++k)
      for (unsigned int c = 0; c < n; ++c)
        forces[k * n + c] = product[c * stride + k];
    return;
  case Cell::Kind::moments:
    multiply(n, product);
    return correction_kernel::forces_of_moments(
        {dim, n, layout.degree(), cell.tangent, cell.hat_gradients.data()}, product.data(), forces.data());
  case Cell::Kind::points:
    return cell.points->compute_forces(fits.basis(), cell.lowest_degree, n, cell.tangent, derivatives,
                                       forces.data());
  }
}

template <int dim>
template <unsigned int n>
void CellwiseCorrection<dim>::sum_pieces() const
{
  const auto sum_piece = [&](const IndexRange one)
  {
    const Piece &piece = pieces[one.begin];
    double *piece_sums = sums.data() + piece.first_sum * n;
    std::fill_n(piece_sums, piece.nodes.size() * n, 0.);
    auto slot = piece.cell_nodes.begin();
    CellForces forces;
    for (const Cell &cell : piece.cells)
    {
      compute_forces(cell, forces);
      for (unsigned int k = 0; k < layout.shapes().size(); ++k, ++slot)
        for (unsigned int c = 0; c < n; ++c)
          piece_sums[*slot * n + c] += forces[k * n + c];
    }
  };
  for_each_piece({0, Index(pieces.size())}, 1, sum_piece);
}

template <int dim>
void CellwiseCorrection<dim>::vmult_add(NodalVector &result, const NodalVector &x) const
{
  const std::size_t n = partition.n_components();
  fits.fit(n, fits.ghosts().read(x.begin()));
  n == 1 ? sum_pieces<1>() : sum_pieces<dim>();

  const auto add_sums = [&](double *forces)
  {
    for_each_piece({0, sums_of_nodes.size()}, 8192,
                   [&](const IndexRange nodes)
                   {
                     for (Index node = nodes.begin; node < nodes.end; ++node)
                       for (const std::size_t position : sums_of_nodes[node])
                         for (unsigned int c = 0; c < n; ++c)
                           forces[node * n + c] += sums[position * n + c];
                   });
  };
  fits.ghosts().add(result.begin(), add_sums);
}

template <int dim>
std::size_t CellwiseCorrection<dim>::n_bytes() const
{
  std::size_t bytes = 0;
  for (const Index site : fits.sites())
    if (const FactoredFit<dim> &fit = fits[site]; !fit.nodes.empty())
      bytes += fit.nodes.size_bytes() +
               ((dim + 1) * fit.length() + fit.n_terms() * fit.n_terms()) * sizeof(double);
  for (const Piece &piece : pieces)
    for (const Cell &cell : piece.cells)
      bytes += sizeof(Cell) +
               (cell.points ? cell.points->n_bytes() : cell.n_rows * cell.n_columns * sizeof(double));
  return bytes;
}

template <int dim>
std::vector<double> CellwiseCorrection<dim>::cell_works(const NodalVector &x) const
{
  const std::size_t n = partition.n_components();
  const double *local = fits.ghosts().read(x.begin());
  fits.fit(n, local);

  std::vector<double> works(graph.mesh().n_cells());
  CellForces forces;
  for (const Piece &piece : pieces)
    for (const Cell &cell : piece.cells)
    {
      compute_forces(cell, forces);
      const std::span<const Index> nodes = layout.cell_nodes(cell.cell);
      for (unsigned int k = 0; k < nodes.size(); ++k)
        for (unsigned int c = 0; c < n; ++c)
          works[cell.cell] += forces[k * n + c] * local[fits.ghosts().local(nodes[k]) * n + c];
    }
  partition.ranks().sum(works);
  return works;
}

template <int dim>
std::vector<Tensor<2, dim>>
CellwiseCorrection<dim>::forces_of_terms(const Index site, const std::vector<const Cell *> &cells) const
{
  const unsigned int n = partition.n_components();
  const unsigned int n_terms = fits[site].n_terms();
  const std::span<const Index> neighbors = graph.neighbors(site);
  std::vector<Tensor<2, dim>> blocks(neighbors.size() * n_terms);
  CellDerivatives<dim> derivatives;
  CellForces forces;
  for (const Index cell : graph.mesh().node_cells(graph.node(site)))
  {
    if (cells[cell] == nullptr || !graph.touches(site, cell))
      continue;
    const std::span<const Index> vertices = graph.mesh().cell_nodes(cell);
    const unsigned int a = std::ranges::find(vertices, graph.node(site)) - vertices.begin();
    for (unsigned int t = 0; t < n_terms; ++t)
      for (unsigned int d = 0; d < n; ++d)
      {
        fits.cell_derivatives_of_term(cells[cell]->mean, n, a, t, d, derivatives.data());
        compute_forces(*cells[cell], derivatives.data(), forces);
        for (unsigned int k = 0; k < vertices.size(); ++k)
        {
          const std::size_t neighbor =
              std::ranges::lower_bound(neighbors, graph.site_in(cell, vertices[k])) - neighbors.begin();
          for (unsigned int c = 0; c < n; ++c)
            blocks[neighbor * n_terms + t][c][d] += forces[k * n + c];
        }
      }
  }
  return blocks;
}

template <int dim>
BlockMatrix CellwiseCorrection<dim>::multiplied_out() const
{
  AssertDimension(layout.degree(), 1);
  std::vector<const Cell *> cells(graph.mesh().n_cells());
  for (const Piece &piece : pieces)
    for (const Cell &cell : piece.cells)
      cells[cell.cell] = &cell;

  std::vector<std::vector<Tensor<2, dim>>> forces(graph.size());
  std::vector<std::vector<double>> operators(graph.size());
  for_each_piece({0, Index(fits.sites().size())}, 1,
                 [&](const IndexRange one)
                 {
                   const Index site = fits.sites()[one.begin];
                   forces[site] = forces_of_terms(site, cells);
                   operators[site] = fits[site].multiplied_out(fits.basis());
                 });

  const unsigned int n = partition.n_components();
  const auto add_fit = [&](const Index site, const std::size_t neighbor, RowSum &row)
  {
    const FactoredFit<dim> &fit = fits[site];
    for (unsigned int j = 0; j < fit.nodes.size(); ++j)
    {
      Tensor<2, dim> block;
      for (unsigned int t = 0; t < fit.n_terms(); ++t)
        block += operators[site][j * dense::padded(fit.n_terms()) + t] *
                 forces[site][neighbor * fit.n_terms() + t];
      double *sum = row.block(fits.ghosts().global(fit.nodes[j]));
      for (unsigned int c = 0; c < n; ++c)
        dense::add_multiple(n, 1, &block[c][0], sum + c * n);
    }
  };
  const RowWriter write = [&](const Index node, RowSum &row)
  {
    for (Index own = graph.sites_of(node).begin; own < graph.sites_of(node).end; ++own)
      for (const Index site : graph.neighbors(own))
        if (!forces[site].empty())
          add_fit(site, std::ranges::lower_bound(graph.neighbors(site), own) - graph.neighbors(site).begin(),
                  row);
  };
  return collect_rows(partition, {0, partition.n_nodes()}, [&] { return std::cref(write); });
}

template class CellwiseCorrection<2>;
template class CellwiseCorrection<3>;
} // namespace dmlpg::internal
