#include "analysis/diagnostics.h"

#include "base/log.h"
#include "solver/coupled/coupled_operator.h"
#include "solver/linear_operator.h"
#include "space/nodal_space.h"

#include <dmlpg/discretization/method.h>

#include <deal.II/base/mpi.h>
#include <deal.II/lac/lapack_full_matrix.h>

#include <Epetra_CrsMatrix.h>
#include <boost/serialization/vector.hpp>
#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Each column of a corrected matrix takes one product, and a spectrum the cube of the size. */
constexpr std::size_t most_probed_unknowns = 10000, most_unknowns_of_spectrum = 2000;

/** (1 - Π) x */
NodalVector known_part(const CoupledSpace &space, NodalVector x)
{
  return x -= space.free_part(x);
}

std::vector<Diagnostics::Entry> probe_columns(const CoupledOperator &matrix)
{
  const Partition &partition = matrix.space->partition;
  std::vector<Diagnostics::Entry> entries;
  std::vector<double> unit(partition.n_unknowns());
  for (Index column = 0; column < unit.size(); ++column)
  {
    unit[column] = 1;
    const NodalVector x = partition.owned_part(unit);
    unit[column] = 0;
    NodalVector product = product_with(matrix) * matrix.space->free_part(x);
    for (Index row = 0; const double value : partition.gather(product += known_part(*matrix.space, x)))
    {
      if (value != 0 && partition.ranks().is_first())
        entries.push_back({row, column, value});
      ++row;
    }
  }
  return entries;
}

std::vector<Diagnostics::Entry> gather_rows(const Epetra_CrsMatrix &matrix, const Ranks &ranks)
{
  std::vector<double> triples;
  for (int i = 0; i < matrix.NumMyRows(); ++i)
  {
    int length = 0, *columns = nullptr;
    double *values = nullptr;
    matrix.ExtractMyRowView(i, length, values, columns);
    for (int k = 0; k < length; ++k)
      if (values[k] != 0)
        triples.insert(triples.end(), {double(matrix.GRID(i)), double(matrix.GCID(columns[k])), values[k]});
  }
  std::vector<Diagnostics::Entry> entries;
  for (const std::vector<double> &of_rank : dealii::Utilities::MPI::gather(ranks.communicator(), triples))
    for (std::size_t k = 0; k < of_rank.size(); k += 3)
      entries.push_back({Index(of_rank[k]), Index(of_rank[k + 1]), of_rank[k + 2]});
  return entries;
}

/** `free` is zero at the entries to leave out. */
std::vector<std::complex<double>> spectrum_of(const std::vector<Diagnostics::Entry> &entries,
                                              const std::vector<double> &free)
{
  std::vector<Index> positions(free.size(), no_index);
  Index n = 0;
  for (std::size_t i = 0; i < free.size(); ++i)
    if (free[i] != 0)
      positions[i] = n++;
  if (n == 0 || n > most_unknowns_of_spectrum)
    return {};

  dealii::LAPACKFullMatrix<double> dense(n);
  for (const auto &[row, column, value] : entries)
    if (positions[row] != no_index && positions[column] != no_index)
      dense(positions[row], positions[column]) = value;
  dense.compute_eigenvalues();
  std::vector<std::complex<double>> spectrum(n);
  for (Index k = 0; k < n; ++k)
    spectrum[k] = dense.eigenvalue(k);
  std::ranges::sort(spectrum, {},
                    [](const std::complex<double> &z) { return std::pair(z.real(), z.imag()); });
  return spectrum;
}

std::vector<FitState> gather_fits(const std::vector<FitState> &own, const Index n_sites, const Ranks &ranks)
{
  if (ranks.sum(double(own.size())) == 0)
    return {};
  std::vector<double> degrees(n_sites), sizes(n_sites), amplifications(n_sites);
  for (const FitState &fit : own)
    std::tie(degrees[fit.site], sizes[fit.site], amplifications[fit.site]) =
        std::tie(fit.degree, fit.size, fit.amplification);
  for (std::vector<double> *numbers : {&degrees, &sizes, &amplifications})
    ranks.sum(*numbers);
  std::vector<FitState> all(n_sites);
  for (Index site = 0; site < n_sites; ++site)
    all[site] = {site, unsigned(degrees[site]), unsigned(sizes[site]), amplifications[site]};
  return all;
}
} // namespace

template <int dim>
std::shared_ptr<const Diagnostics> diagnose(const CoupledOperator &matrix, const NodalVector &w,
                                            const NodalSpace<dim> &nodes, const Method<dim> &method)
{
  const CoupledSpace &space = *matrix.space;
  const Partition &partition = space.partition;
  const auto found = std::make_shared<Diagnostics>();
  const bool is_sparse =
      !matrix.has_corrections() &&
      std::ranges::none_of(space.blocks, [](const CoupledBlock &block) { return block.gauge.has_value(); });
  found->is_whole = is_sparse || partition.n_unknowns() <= most_probed_unknowns;
  found->matrix = is_sparse || !found->is_whole ? gather_rows(*matrix.sparse_part(), partition.ranks())
                                                : probe_columns(matrix);
  if (!found->is_whole)
    log::notice(fmt::format("a matrix that is kept in factors is written whole only up to {} unknowns. "
                            "Beyond that, the file has the elements' matrix that preconditions it.",
                            most_probed_unknowns));

  const NodalVector known = known_part(space, w);
  NodalVector side = space.free_part(matrix.defect(known));
  found->right_hand_side = partition.gather(side += known);
  found->solution = partition.gather(w);
  for (const Point<dim> &node : nodes.layout()->nodes())
    found->nodes.push_back({node[0], node[1], dim == 3 ? node[dim - 1] : 0});

  const std::vector<double> free = partition.gather(space.free_part(noise(partition)));
  if (found->is_whole && partition.ranks().is_first())
    found->spectrum = spectrum_of(found->matrix, free);
  found->fits = gather_fits(method.fit_states(), nodes.sites()->size(), partition.ranks());
  return found;
}

template std::shared_ptr<const Diagnostics> diagnose(const CoupledOperator &, const NodalVector &,
                                                     const NodalSpace<2> &, const Method<2> &);
template std::shared_ptr<const Diagnostics> diagnose(const CoupledOperator &, const NodalVector &,
                                                     const NodalSpace<3> &, const Method<3> &);
} // namespace dmlpg::internal
