#include "base/parallel.h"

#include <dmlpg/base/error.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/multithread_info.h>

#ifdef DEAL_II_WITH_TBB
#include <tbb/task_group.h>
#else
#include <deal.II/base/thread_management.h>
#endif

#include <algorithm>
#include <atomic>
#include <climits>
#include <mutex>

namespace dmlpg::internal
{
namespace
{
enum class Failure : char
{
  input,
  solve
};

#ifdef DEAL_II_WITH_TBB
using TaskGroup = tbb::task_group;
#else
/** From 9.7 on, deal.II need not have TBB. Its own tasks then use the threads that it has. */
class TaskGroup
{
public:
  void run(const std::function<void()> &work) { tasks += dealii::Threads::new_task(work); }
  void wait() const { tasks.join_all(); }

private:
  dealii::Threads::TaskGroup<void> tasks;
};
#endif
} // namespace

unsigned int thread_count()
{
  return dealii::MultithreadInfo::n_threads();
}

void for_each_piece_with_worker(const IndexRange range, const Index piece_size,
                                const std::function<std::function<void(IndexRange)>()> &make_worker)
{
  const Index n_pieces = (range.size() + piece_size - 1) / piece_size;
  std::atomic<Index> next_piece = 0;

  // The error of the earliest piece wins, so that the message does not depend on the threads.
  std::mutex mutex;
  Index failed_piece = no_index;
  std::exception_ptr error;

  const auto take_pieces = [&]
  {
    Index piece = next_piece++;
    try
    {
      if (piece >= n_pieces)
        return;
      const std::function<void(IndexRange)> work = make_worker();
      for (; piece < n_pieces; piece = next_piece++)
      {
        const Index begin = range.begin + piece * piece_size;
        work({begin, std::min(range.end, begin + piece_size)});
      }
    }
    catch (...)
    {
      next_piece = n_pieces;
      const std::scoped_lock lock(mutex);
      if (piece < failed_piece)
      {
        failed_piece = piece;
        error = std::current_exception();
      }
    }
  };

  TaskGroup helpers;
  for (unsigned int i = 1; i < std::min(thread_count(), n_pieces); ++i)
    helpers.run(take_pieces);
  take_pieces();
  helpers.wait();
  if (error)
    std::rethrow_exception(error);
}

void for_each_piece(const IndexRange range, const Index piece_size,
                    const std::function<void(IndexRange)> &work)
{
  for_each_piece_with_worker(range, piece_size, [&] { return std::cref(work); });
}

Graph places_of(const std::span<const Index> list, const Index count)
{
  Graph places;
  places.starts.assign(count + 1, 0);
  for (const Index item : list)
    ++places.starts[item + 1];
  std::partial_sum(places.starts.begin(), places.starts.end(), places.starts.begin());
  places.entries.resize(list.size());
  std::vector<std::size_t> next = places.starts;
  for (Index position = 0; position < list.size(); ++position)
    places.entries[next[list[position]]++] = position;
  return places;
}

Graph build_graph(const IndexRange range, const RowFiller &fill)
{
  return build_graph_with_worker(range, [&] { return std::cref(fill); });
}

Graph build_graph_with_worker(const IndexRange range, const std::function<RowFiller()> &make_filler)
{
  constexpr Index piece_size = 256;
  std::vector<Graph> pieces((range.size() + piece_size - 1) / piece_size);
  const auto make_worker = [&]
  {
    return [&, fill = make_filler()](const IndexRange piece)
    {
      Graph rows;
      std::vector<Index> row;
      for (Index i = piece.begin; i < piece.end; ++i)
      {
        row.clear();
        fill(i, row);
        rows.append(row);
      }
      pieces[(piece.begin - range.begin) / piece_size] = std::move(rows);
    };
  };
  for_each_piece_with_worker(range, piece_size, make_worker);

  std::size_t n_entries = 0;
  for (const Graph &piece : pieces)
    n_entries += piece.entries.size();
  Graph graph;
  graph.starts.reserve(range.size() + 1);
  graph.entries.reserve(n_entries);
  for (const Graph &piece : pieces)
    for (Index i = 0; i < piece.size(); ++i)
      graph.append(piece[i]);
  return graph;
}

Ranks::Ranks(MPI_Comm communicator)
    : group(communicator),
      count(dealii::Utilities::MPI::n_mpi_processes(communicator)),
      own_index(dealii::Utilities::MPI::this_mpi_process(communicator))
{
}

Ranks Ranks::world()
{
  return dealii::Utilities::MPI::job_supports_mpi() ? Ranks(MPI_COMM_WORLD) : Ranks();
}

IndexRange Ranks::share(const Index n, const unsigned int rank) const
{
  return {Index(std::uint64_t(n) * rank / count), Index(std::uint64_t(n) * (rank + 1) / count)};
}

double Ranks::sum(double value) const
{
  sum(std::span(&value, 1));
  return value;
}

double Ranks::max(double value) const
{
  if (count > 1)
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, group);
  return value;
}

void Ranks::sum(const std::span<double> values) const
{
  // In slices, since MPI takes a buffer as large as the message.
  constexpr std::size_t slice = 1U << 20U;
  for (std::size_t i = 0; count > 1 && i < values.size(); i += slice)
    MPI_Allreduce(MPI_IN_PLACE, &values[i], std::min(slice, values.size() - i), MPI_DOUBLE, MPI_SUM, group);
}

namespace
{
void broadcast_from(MPI_Comm group, const unsigned int root, std::string &bytes)
{
  std::uint64_t size = bytes.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, root, group);
  bytes.resize(size);
  for (std::size_t i = 0; i < size; i += INT_MAX)
    MPI_Bcast(&bytes[i], std::min<std::size_t>(INT_MAX, size - i), MPI_CHAR, root, group);
}
} // namespace

void Ranks::broadcast(std::string &bytes) const
{
  if (count > 1)
    broadcast_from(group, 0, bytes);
}

void Ranks::all_or_none(const std::function<void()> &work) const
{
  if (count == 1)
    return work();

  std::string report;
  try
  {
    work();
  }
  catch (const InputError &error)
  {
    report = char(Failure::input) + std::string(error.what());
  }
  catch (const std::bad_alloc &)
  {
    report = char(Failure::solve) + std::string("a rank ran out of memory. Use a coarser mesh.");
  }
  catch (const std::exception &error)
  {
    report = char(Failure::solve) + std::string(error.what());
  }

  unsigned int first_failed = report.empty() ? count : own_index;
  MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_UNSIGNED, MPI_MIN, group);
  if (first_failed == count)
    return;
  broadcast_from(group, first_failed, report);
  if (report[0] == char(Failure::input))
    throw InputError(report.substr(1));
  throw SolveError(report.substr(1));
}
} // namespace dmlpg::internal
