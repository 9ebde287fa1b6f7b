#include "solver/block_matrix.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>

#include <algorithm>

#include <dmlpg/base/error.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** A node has `n_blocks` sets of n components, to each of which the blocks apply. */
template <unsigned int n, unsigned int n_blocks>
void multiply_block_rows(const BlockMatrix &matrix, const IndexRange nodes, const double *x, double *result)
{
  const Sparsity &sparsity = matrix.sparsity();
  for (Index node = nodes.begin; node < nodes.end; ++node)
  {
    const std::size_t length = matrix.columns(node).size();
    const Index *columns =
        sparsity.local_columns() + sparsity.columns.starts[node - sparsity.partition.owned().begin];
    const double *entries = matrix.row(node, 0);
    std::array<double, n_blocks * n * n> sums{};
    for (std::size_t k = 0; k < length; ++k)
    {
      // A node's rows are read side by side, which the processor's own prefetcher cannot follow.
      constexpr std::size_t ahead = 512;
      __builtin_prefetch(entries + k * n * n + ahead);
      for (unsigned int b = 0; b < n_blocks; ++b)
        for (unsigned int c = 0; c < n; ++c)
          for (unsigned int d = 0; d < n; ++d)
            sums[(b * n + c) * n + d] +=
                entries[(c * length + k) * n + d] * x[(std::size_t(columns[k]) * n_blocks + b) * n + d];
    }

    double *product = result + sparsity.partition.offset(node);
    for (unsigned int c = 0; c < n_blocks * n; ++c)
      product[c] = std::accumulate(&sums[c * n], &sums[c * n] + n, 0.);
  }
}
} // namespace

BlockMatrix::BlockMatrix(std::shared_ptr<const Sparsity> sparsity, const unsigned int block_size)
    : pattern(std::move(sparsity)), block(block_size), first_node(partition().owned().begin)
{
  const auto own = std::make_shared<Rows>(
      Rows{std::vector<double *>(pattern->columns.size()), make_large_array<double>(n_entries())});
  const auto start = [&](const Index row)
  { return own->values.get() + pattern->columns.starts[row] * block * block; };
  for_each_piece({0, pattern->columns.size()}, 4096,
                 [&](const IndexRange piece)
                 {
                   for (Index row = piece.begin; row < piece.end; ++row)
                     own->starts[row] = start(row);
                   std::fill(start(piece.begin), start(piece.end), 0.);
                 });
  rows = own;
}

BlockMatrix BlockMatrix::with_own_rows(const std::span<const Index> nodes) const
{
  const auto length = [&](const Index node) { return columns(node).size() * block * block; };
  const std::size_t total =
      std::transform_reduce(nodes.begin(), nodes.end(), std::size_t(0), std::plus(), length);
  const auto own = std::make_shared<Rows>(Rows{rows->starts, make_large_array<double>(total), rows});
  double *next = own->values.get();
  for (const Index node : nodes)
    own->starts[node - first_node] = std::exchange(next, std::copy_n(row(node, 0), length(node), next));

  BlockMatrix copy = *this;
  copy.rows = own;
  return copy;
}

BlockMatrix BlockMatrix::with_more_columns(const std::map<Index, std::vector<Index>> &more) const
{
  Graph wider;
  std::size_t total = 0;
  for (Index node = first_node; node < partition().owned().end; ++node)
  {
    const auto found = more.find(node);
    std::ranges::set_union(columns(node), found != more.end() ? found->second : std::span<const Index>(),
                           std::back_inserter(wider.entries));
    total += found != more.end() ? (wider.entries.size() - wider.starts.back()) * block * block : 0;
    wider.starts.push_back(wider.entries.size());
  }

  const auto own = std::make_shared<Rows>(Rows{rows->starts, make_large_array<double>(total), rows});
  BlockMatrix copy = *this;
  copy.pattern = std::make_shared<const Sparsity>(partition(), std::move(wider));
  copy.rows = own;
  double *next = own->values.get();
  for (const auto &entry : more)
  {
    const Index node = entry.first;
    own->starts[node - first_node] =
        std::exchange(next, std::fill_n(next, copy.columns(node).size() * block * block, 0.));
    for (unsigned int k = 0; k < columns(node).size(); ++k)
      for (unsigned int c = 0, position = copy.position(node, columns(node)[k]); c < block; ++c)
        std::copy_n(row(node, c) + k * block, block, copy.row(node, c) + position * block);
  }
  return copy;
}

unsigned int BlockMatrix::position(const Index node, const Index column) const
{
  // A binary search without branches, which would be mispredicted half of the time.
  const std::span<const Index> candidates = columns(node);
  unsigned int first = 0;
  for (unsigned int count = candidates.size(); count > 1; count -= count / 2)
    first += candidates[first + count / 2] <= column ? count / 2 : 0;
  Assert(candidates[first] == column, dealii::ExcMessage("The nodes are not coupled."));
  return first;
}

void BlockMatrix::vmult(NodalVector &result, const NodalVector &x) const
{
  AssertDimension(x.size(), partition().n_unknowns());
  AssertDimension(result.size(), x.size());
  constexpr std::array coupled{multiply_block_rows<1, 1>, multiply_block_rows<2, 1>,
                               multiply_block_rows<3, 1>};
  constexpr std::array componentwise{multiply_block_rows<1, 1>, multiply_block_rows<1, 2>,
                                     multiply_block_rows<1, 3>};
  const auto multiply_rows = (block > 1 ? coupled : componentwise).at(partition().n_components() - 1);
  const double *local = pattern->ghosts.read(x.begin());
  for_each_piece(partition().owned(), 512,
                 [&](const IndexRange nodes) { multiply_rows(*this, nodes, local, result.begin()); });
}

void refuse_too_many_entries(const double n_entries)
{
  if (n_entries > std::numeric_limits<int>::max())
    throw SolveError(fmt::format("a matrix has {:.3g} entries on one rank, and Trilinos counts only to "
                                 "2.1e9. Use a coarser mesh, or more ranks with Solver/Type = iterative.",
                                 n_entries));
}

std::shared_ptr<Epetra_CrsMatrix> BlockMatrix::to_trilinos() const
{
  const Partition &layout = partition();
  const unsigned int n = layout.n_components();
  const IndexRange owned = layout.owned();
  AssertDimension(block, n);
  refuse_too_many_entries(layout.ranks().max(double(n_entries())));

  // Trilinos numbers the columns as Ghosts does.
  std::vector<int> column_unknowns;
  for (Index local = 0; local < pattern->ghosts.n_local(); ++local)
    for (unsigned int c = 0; c < n; ++c)
      column_unknowns.push_back(pattern->ghosts.global(local) * n + c);
  const Epetra_Map map = layout.owned_unknowns().make_trilinos_map(layout.ranks().communicator());
  const Epetra_Map column_map(-1, column_unknowns.size(), column_unknowns.data(), 0, map.Comm());

  std::vector<int> lengths;
  for (Index node = owned.begin; node < owned.end; ++node)
    lengths.insert(lengths.end(), n, int(columns(node).size() * n));
  auto matrix = std::make_shared<Epetra_CrsMatrix>(Copy, map, column_map, lengths.data(), true);

  std::vector<int> indices;
  int status = 0;
  for (Index node = owned.begin; node < owned.end; ++node)
  {
    indices.clear();
    for (const Index column : columns(node))
      for (unsigned int d = 0; d < n; ++d)
        indices.push_back(pattern->ghosts.local(column) * n + d);
    for (unsigned int c = 0; c < n; ++c)
      status |=
          matrix->InsertMyValues((node - owned.begin) * n + c, indices.size(), row(node, c), indices.data());
  }
  status |= matrix->FillComplete();
  if (layout.ranks().max(status < 0 ? 1 : 0) > 0)
    throw SolveError("Trilinos could not store a matrix. Use a coarser mesh, or more ranks.");
  return matrix;
}
} // namespace dmlpg::internal
