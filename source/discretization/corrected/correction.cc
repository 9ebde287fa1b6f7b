#include "discretization/corrected/correction.h"

#include "solver/matrix_rows.h"

namespace dmlpg::internal
{
namespace
{
constexpr Index cells_per_piece = 256;

/** Those of a cell's polynomial, with room for what the kernel writes beyond them. */
template <int dim, typename Number>
using CellDerivatives = std::array<Number, n_monomials(dim, max_fit_degree) * dim + 1>;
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
            cursor = SplitMatrix::Cursor(arena), weights = Arena::Cursor(arena),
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
            Cell{forces, fits.cell_mean(cell, forces.centre, forces.length, forces.lowest_degree, weights)});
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

  sums_of_nodes.starts.assign(fits.ghosts().n_local() + 1, 0);
  for (const Index node : nodes)
    ++sums_of_nodes.starts[node + 1];
  std::partial_sum(sums_of_nodes.starts.begin(), sums_of_nodes.starts.end(), sums_of_nodes.starts.begin());
  sums_of_nodes.entries.resize(nodes.size());
  std::vector<std::size_t> next = sums_of_nodes.starts;
  for (Index position = 0; position < nodes.size(); ++position)
    sums_of_nodes.entries[next[nodes[position]]++] = position;
}

template <int dim>
template <unsigned int n, typename Number>
double CellwiseCorrection<dim>::compute_forces(const Cell &cell, CellForces &forces) const
{
  CellDerivatives<dim, Number> derivatives;
  fits.cell_derivatives(cell.mean, n, derivatives.data());
  return compute_forces<n>(cell, derivatives.data(), forces);
}

template <int dim>
template <unsigned int n, typename Number>
double CellwiseCorrection<dim>::compute_forces(const Cell &cell, const Number *derivatives,
                                               CellForces &forces) const
{

  std::array<Number, std::tuple_size_v<CellForces>> product;
  if (cell.kind == Cell::Kind::moments)
  {
    cell.matrix.multiply(derivatives, n, product.data());
    correction_kernel::forces_of_moments({dim, n, layout.degree(), cell.tangent, cell.hat_gradients.data()},
                                         product.data(), forces.data());
  }
  else if (cell.kind == Cell::Kind::scalar_forces)
  {
    cell.matrix.multiply(derivatives, n, product.data());
    for (unsigned int k = 0; k < cell.matrix.n_rows(); ++k)
      for (unsigned int c = 0; c < n; ++c)
        forces[k * n + c] = product[c * dense::padded(cell.matrix.n_rows()) + k];
  }
  else
  {
    cell.matrix.multiply(derivatives, 1, product.data());
    std::copy_n(product.begin(), cell.matrix.n_rows(), forces.begin());
  }
  return cell.matrix.scale();
}

template <int dim>
template <unsigned int n, typename Number>
void CellwiseCorrection<dim>::sum_pieces(const double *x, const double size) const
{
  fits.template fit<n, Number>(x, size);
  const auto sum_piece = [&](const IndexRange one)
  {
    const Piece &piece = pieces[one.begin];
    double *piece_sums = sums.data() + piece.first_sum * n;
    std::fill_n(piece_sums, piece.nodes.size() * n, 0.);
    auto slot = piece.cell_nodes.begin();
    CellForces forces;
    for (const Cell &cell : piece.cells)
    {
      const double factor = size * compute_forces<n, Number>(cell, forces);
      for (unsigned int k = 0; k < layout.shapes().size(); ++k, ++slot)
        for (unsigned int c = 0; c < n; ++c)
          piece_sums[*slot * n + c] += factor * forces[k * n + c];
    }
  };
  for_each_piece({0, Index(pieces.size())}, 1, sum_piece);
}

template <int dim>
void CellwiseCorrection<dim>::add_product(NodalVector &result, const NodalVector &x,
                                          const Precision precision) const
{
  const std::size_t n = partition.n_components();
  const double *local = fits.ghosts().read(x.begin());
  if (precision == Precision::full)
    n == 1 ? sum_pieces<1, double>(local, 1) : sum_pieces<dim, double>(local, 1);
  else
  {
    const double size =
        std::max(std::numeric_limits<double>::min(),
                 partition.ranks().max(largest_magnitude(partition.n_owned_unknowns(), x.begin())));
    n == 1 ? sum_pieces<1, float>(local, size) : sum_pieces<dim, float>(local, size);
  }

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
std::size_t CellwiseCorrection<dim>::n_bytes(const Precision precision) const
{
  const std::size_t per_entry = (precision == Precision::full ? 2 : 1) * sizeof(float);
  std::size_t bytes = 0;
  for (const Index site : fits.sites())
    bytes += fits[site].nodes.size_bytes() + fits[site].upper.n_entries() * per_entry;
  for (const Piece &piece : pieces)
    for (const Cell &cell : piece.cells)
      bytes += sizeof(Cell) + cell.matrix.n_entries() * per_entry;
  return bytes;
}

template <int dim>
std::vector<double> CellwiseCorrection<dim>::cell_works(const NodalVector &x) const
{
  const std::size_t n = partition.n_components();
  const double *local = fits.ghosts().read(x.begin());
  n == 1 ? fits.template fit<1, double>(local, 1) : fits.template fit<dim, double>(local, 1);

  std::vector<double> works(graph.mesh().n_cells());
  CellForces forces;
  for (const Piece &piece : pieces)
    for (const Cell &cell : piece.cells)
    {
      const double factor =
          n == 1 ? compute_forces<1, double>(cell, forces) : compute_forces<dim, double>(cell, forces);
      const std::span<const Index> nodes = layout.cell_nodes(cell.cell);
      for (unsigned int k = 0; k < nodes.size(); ++k)
        for (unsigned int c = 0; c < n; ++c)
          works[cell.cell] += factor * forces[k * n + c] * local[fits.ghosts().local(nodes[k]) * n + c];
    }
  partition.ranks().sum(works);
  return works;
}

template <int dim>
std::vector<Tensor<2, dim>>
CellwiseCorrection<dim>::forces_of_terms(const Index site, const std::vector<const Cell *> &cells) const
{
  const unsigned int n = partition.n_components();
  const IndexRange terms = fits[site].upper_terms();
  const std::span<const Index> neighbors = graph.neighbors(site);
  std::vector<Tensor<2, dim>> blocks(neighbors.size() * terms.size());
  CellDerivatives<dim, double> derivatives;
  CellForces forces;
  for (const Index cell : graph.mesh().node_cells(graph.node(site)))
  {
    if (cells[cell] == nullptr || !graph.touches(site, cell))
      continue;
    const std::span<const Index> vertices = graph.mesh().cell_nodes(cell);
    const unsigned int a = std::ranges::find(vertices, graph.node(site)) - vertices.begin();
    for (unsigned int t = 0; t < terms.size(); ++t)
      for (unsigned int d = 0; d < n; ++d)
      {
        fits.cell_derivatives_of_term(cells[cell]->mean, n, a, terms.begin + t, d, derivatives.data());
        const double factor = n == 1 ? compute_forces<1>(*cells[cell], derivatives.data(), forces)
                                     : compute_forces<dim>(*cells[cell], derivatives.data(), forces);
        for (unsigned int k = 0; k < vertices.size(); ++k)
        {
          const std::size_t neighbor =
              std::ranges::lower_bound(neighbors, graph.site_in(cell, vertices[k])) - neighbors.begin();
          for (unsigned int c = 0; c < n; ++c)
            blocks[neighbor * terms.size() + t][c][d] += factor * forces[k * n + c];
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
  for_each_piece({0, Index(fits.sites().size())}, 1,
                 [&](const IndexRange one)
                 { forces[fits.sites()[one.begin]] = forces_of_terms(fits.sites()[one.begin], cells); });

  const unsigned int n = partition.n_components();
  const auto add_fit = [&](const Index site, const std::size_t neighbor, RowSum &row)
  {
    const SplitFit<dim> &fit = fits[site];
    for (unsigned int j = 0; j < fit.nodes.size(); ++j)
    {
      Tensor<2, dim> block;
      for (unsigned int t = 0; t < fit.upper.n_rows(); ++t)
        block += fit.upper(t, j) * forces[site][neighbor * fit.upper.n_rows() + t];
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
