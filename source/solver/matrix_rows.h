#pragma once

#include "solver/block_matrix.h"

namespace dmlpg::internal
{
/** Sums the blocks of one node's equations, whose columns are not known beforehand. One per thread. */
class RowSum
{
public:
  struct Row
  {
    std::vector<Index> columns; // Sorted.
    std::vector<double> values; // As in a BlockMatrix.
  };

  explicit RowSum(const Partition &partition)
      : n(partition.n_components()), positions(partition.n_nodes(), no_index)
  {
  }

  /** Entry c × n_components + d is for unknown d in equation c. It holds until the next call. */
  double *block(const Index column)
  {
    AssertIndexRange(column, positions.size());
    if (positions[column] == no_index)
      open(column);
    return &sums[std::size_t(positions[column]) * n * n];
  }

  /** Adds a multiple of an owned node's rows. */
  void add(double factor, const BlockMatrix &matrix, Index node);

  /** Leaves the sum empty. */
  Row take();

  /** The same without a copy: calls `use` with each column and its block, in the order of their coming. */
  template <typename Use>
  void drain(const Use &use)
  {
    for (std::size_t k = 0; k < columns.size(); ++k)
    {
      use(columns[k], &sums[k * n * n]);
      positions[columns[k]] = no_index;
    }
    std::fill_n(sums.begin(), columns.size() * n * n, 0.);
    columns.clear();
  }

private:
  void open(Index column);

  unsigned int n;
  std::vector<Index> positions, columns;
  std::vector<double> sums;
};

using RowWriter = std::function<void(Index node, RowSum &row)>;

/**
 * The matrix whose rows the writers fill, one on each thread. A rank may write to nodes of other ranks too,
 * and `nodes` holds all that it writes to. Communicates.
 */
BlockMatrix collect_rows(const Partition &partition, IndexRange nodes,
                         const std::function<RowWriter()> &make_writer);

/** a A + b B, with a row in its blocks for each component. */
BlockMatrix weighted_sum(double a, const BlockMatrix &first, double b, const BlockMatrix &second);
} // namespace dmlpg::internal
