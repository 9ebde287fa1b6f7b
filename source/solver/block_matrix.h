#pragma once

#include "base/arena.h"
#include "space/partition.h"
#include <map>

class Epetra_CrsMatrix;

namespace dmlpg::internal
{
/**
 * This rank's rows of a square sparse matrix with a dense block for each pair of coupled nodes. A block has a
 * row for each component, or a single one that serves them all. Threads may fill the rows of different nodes
 * at once.
 *
 * Copies share their values.
 */
class BlockMatrix
{
public:
  /** Zeros. */
  BlockMatrix(std::shared_ptr<const Sparsity> sparsity, unsigned int block_size);

  const Sparsity &sparsity() const { return *pattern; }
  const Partition &partition() const { return pattern->partition; }
  unsigned int block_size() const { return block; }
  std::span<const Index> columns(const Index node) const { return pattern->columns[node - first_node]; }
  std::size_t n_entries() const { return pattern->columns.entries.size() * block * block; }

  /** The equation for component c of a node. Entry k × block_size() + d is for unknown d of columns()[k]. A
   * node's rows lie end to end. */
  double *row(const Index node, const unsigned int c) const
  {
    AssertIndexRange(node - first_node, rows->starts.size());
    AssertIndexRange(c, block);
    return rows->starts[node - first_node] + c * columns(node).size() * block;
  }

  /** The k for which columns(node)[k] is `column`. */
  unsigned int position(Index node, Index column) const;

  /** result = A x. Threaded. */
  void vmult(NodalVector &result, const NodalVector &x) const;

  /** A copy that shares all rows but those of these nodes, which may so be changed. */
  BlockMatrix with_own_rows(std::span<const Index> nodes) const;
  /** The same with zeros for further columns, which are sorted, in the rows of some owned nodes.
   * Communicates. */
  BlockMatrix with_more_columns(const std::map<Index, std::vector<Index>> &more) const;

  bool is_copy_of(const BlockMatrix &other) const { return rows == other.rows; }

  std::shared_ptr<Epetra_CrsMatrix> to_trilinos() const;

private:
  struct Rows
  {
    std::vector<double *> starts; // For each owned node.
    LargeArray<double> values;
    std::shared_ptr<const Rows> shared; // Where the rows lie that are not in `values`.
  };

  std::shared_ptr<const Sparsity> pattern;
  unsigned int block;
  Index first_node;
  std::shared_ptr<const Rows> rows;
};

/** Epetra counts a rank's entries in 32 bits. Throws a SolveError for more. */
void refuse_too_many_entries(double n_entries);
} // namespace dmlpg::internal
