#pragma once

#include "base/index.h"

#include <mpi.h>

#include <functional>
#include <memory>
#include <span>
#include <string>

namespace dmlpg::internal
{
/** Known before MPI starts. */
bool started_by_mpirun();

/** Starts MPI and the thread pool, and stops them again. */
class ParallelRuntime
{
public:
  ParallelRuntime(int &argc, char **&argv);
  ~ParallelRuntime();

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

/** Zero means the cores of this machine, shared among its ranks. */
void set_thread_count(unsigned int count);
unsigned int thread_count();

/**
 * Calls `work` on the threads, once for each piece of the range. Every piece but the last has `piece_size`
 * indices whatever the number of threads, so that results do not depend on it.
 */
void for_each_piece(IndexRange range, Index piece_size, const std::function<void(IndexRange)> &work);

/** As for_each_piece(), but `make_worker` is called once on each thread, to set up its scratch memory. */
void for_each_piece_with_worker(IndexRange range, Index piece_size,
                                const std::function<std::function<void(IndexRange)>()> &make_worker);

/** The graph whose row i is what `fill(range.begin + i, row)` appends to an empty row. Threaded. */
using RowFiller = std::function<void(Index, std::vector<Index> &)>;
Graph build_graph(IndexRange range, const RowFiller &fill);
Graph build_graph_with_worker(IndexRange range, const std::function<RowFiller()> &make_filler);

/** Row i has the positions at which the list has i, for each i below the count. */
Graph places_of(std::span<const Index> list, Index count);

/** The MPI ranks that solve a problem together. All of them must call a function that communicates. */
class Ranks
{
public:
  /** This process alone. It needs no MPI until it meets Trilinos. */
  Ranks() = default;

  /** The communicator must outlive all that is made with these ranks. */
  explicit Ranks(MPI_Comm communicator);
  static Ranks world();

  MPI_Comm communicator() const { return group; }

  unsigned int size() const { return count; }
  unsigned int index() const { return own_index; }
  bool is_first() const { return own_index == 0; }

  /** A rank's contiguous part of `n` items. */
  IndexRange share(Index n, unsigned int rank) const;
  IndexRange share(const Index n) const { return share(n, own_index); }

  double sum(double value) const;
  double max(double value) const;
  void sum(std::span<double> values) const;

  /** Gives every rank the first rank's bytes. */
  void broadcast(std::string &bytes) const;

  /** Runs `work`, which must not communicate. If it throws on any rank, all throw the same error. */
  void all_or_none(const std::function<void()> &work) const;

private:
  MPI_Comm group = MPI_COMM_SELF;
  unsigned int count = 1;
  unsigned int own_index = 0;
};
} // namespace dmlpg::internal
