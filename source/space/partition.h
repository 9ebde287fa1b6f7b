#pragma once

#include "base/parallel.h"

#include <dmlpg/base/types.h>
#include <dmlpg/solver/operator.h>

namespace dmlpg::internal
{
/**
 * Which rank owns which nodes: each has a contiguous range. A NodalVector has this rank's unknowns, and a
 * "whole" vector has all.
 */
class Partition
{
public:
  Partition(const Ranks &ranks, Index n_nodes, IndexRange owned, unsigned int n_components);

  const Ranks &ranks() const { return team; }
  Index n_nodes() const { return node_count; }
  IndexRange owned() const { return owned_nodes; }
  unsigned int n_components() const { return components; }
  std::size_t n_unknowns() const { return std::size_t(node_count) * components; }
  std::size_t n_owned_unknowns() const { return std::size_t(owned_nodes.size()) * components; }
  std::size_t first_unknown() const { return std::size_t(owned_nodes.begin) * components; }
  dealii::IndexSet owned_unknowns() const;

  /** Zeros. */
  const NodalVector &vector() const { return *zeros; }

  NodalVector owned_part(std::span<const double> whole) const;
  std::vector<double> gather(const NodalVector &values) const;

  /** The position of an owned node's first component in a NodalVector. */
  std::size_t offset(const Index node) const
  {
    AssertIndexRange(node - owned_nodes.begin, owned_nodes.size());
    return std::size_t(node - owned_nodes.begin) * components;
  }

private:
  Ranks team;
  Index node_count;
  IndexRange owned_nodes;
  unsigned int components;
  std::shared_ptr<const NodalVector> zeros;
};

/**
 * The nodes of other ranks that a kernel reads or writes, and their exchange by deal.II's Partitioner. A
 * kernel takes local indices: the owned nodes come first, and then the ghosts in order. On one rank it copies
 * nothing.
 */
class Ghosts
{
public:
  /** `needed` lists nodes in any order, with repeats and owned ones allowed. Communicates. */
  Ghosts(const Partition &partition, std::span<const Index> needed);

  Index n_local() const { return owned.size() + nodes.size(); }

  Index local(const Index node) const
  {
    return owned.contains(node) ? node - owned.begin
                                : owned.size() + (std::ranges::lower_bound(nodes, node) - nodes.begin());
  }

  Index global(const Index local) const
  {
    return local < owned.size() ? owned.begin + local : nodes[local - owned.size()];
  }

  /** The values of all local nodes. They hold until the next call. */
  const double *read(const double *owned_values) const;

  /** Lets `write` add to the values of all local nodes, and sends those of the ghosts to their owners. */
  void add(double *owned_values, const std::function<void(double *)> &write) const;

private:
  struct Buffers;
  IndexRange owned;
  std::vector<Index> nodes;
  std::shared_ptr<Buffers> buffers; // Null on one rank.
};

/** The nodes that each owned node couples with. */
class Sparsity
{
public:
  /** Row i has the sorted columns of the i-th owned node. Communicates. */
  Sparsity(const Partition &partition, Graph columns);

  /** The entries of `columns` as local indices. */
  const Index *local_columns() const
  {
    return renumbered.empty() ? columns.entries.data() : renumbered.data();
  }

  const Partition partition;
  const Graph columns;
  const Ghosts ghosts;

private:
  std::vector<Index> renumbered;
};
} // namespace dmlpg::internal
