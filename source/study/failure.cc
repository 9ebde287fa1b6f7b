#include "study/failure.h"

#include "base/parallel.h"
#include "base/text.h"

#include <dmlpg/base/error.h>

#include <deal.II/base/exceptions.h>

#include <mpi.h>

#include <chrono>
#include <iostream>
#include <sstream>
#include <system_error>
#include <thread>

namespace dmlpg::internal
{
namespace
{
/** Without the source line and the stack trace that what() has. */
std::string deal_ii_message(const dealii::ExceptionBase &error)
{
  std::ostringstream stream;
  error.print_info(stream);
  std::vector<std::string> lines = split(stream.str(), '\n');
  std::erase(lines, "");
  return lines.empty() ? error.get_exc_name() : join(lines, " ");
}

bool all_ranks_arrive(MPI_Comm communicator)
{
  using namespace std::chrono_literals;
  // A lower rank gives up earlier, so that of several that fail only one speaks.
  const auto deadline = std::chrono::steady_clock::now() + 3s + 500ms * std::min(Ranks::world().index(), 60U);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(communicator, &request);
  int is_complete = 0;
  while (is_complete == 0 && std::chrono::steady_clock::now() < deadline)
  {
    std::this_thread::sleep_for(1ms);
    MPI_Test(&request, &is_complete, MPI_STATUS_IGNORE);
  }
  return is_complete != 0;
}
} // namespace

ProgramFailure describe_failure(const std::exception_ptr &exception)
{
  try
  {
    std::rethrow_exception(exception);
  }
  catch (const InputError &error)
  {
    return {status_bad_input, error.what()};
  }
  catch (const std::bad_alloc &)
  {
    return {status_solve_failed,
            "the memory ran out. Use a coarser mesh, a lower degree or the iterative solver."};
  }
  catch (const std::system_error &error)
  {
    const bool lacks_room = error.code() == std::errc::resource_unavailable_try_again ||
                            error.code() == std::errc::not_enough_memory;
    return {status_solve_failed, lacks_room
                                     ? "a thread or process could not start, since the memory ran out "
                                       "or their number is capped. Use a coarser mesh, or fewer threads."
                                     : error.what()};
  }
  catch (const dealii::ExceptionBase &error)
  {
    return {status_solve_failed, "deal.II stopped: " + deal_ii_message(error)};
  }
  catch (const std::exception &error)
  {
    return {status_solve_failed, error.what()};
  }
  catch (...)
  {
    return {status_solve_failed, "a library or plugin failed without a message."};
  }
}

/** A communicator of its own, so that a failed rank's barrier cannot pair with the others' work. */
struct FailureReporter::Channel
{
  MPI_Comm communicator = MPI_COMM_NULL;
  bool has_waited_in_vain = false;
};

FailureReporter::FailureReporter()
{
  if (Ranks::world().size() == 1)
    return;
  channel = std::make_unique<Channel>();
  MPI_Comm_dup(MPI_COMM_WORLD, &channel->communicator);
}

FailureReporter::~FailureReporter()
{
  if (channel)
    MPI_Comm_free(&channel->communicator);
}

bool FailureReporter::have_all_failed() const
{
  if (channel && !channel->has_waited_in_vain)
    channel->has_waited_in_vain = !all_ranks_arrive(channel->communicator);
  return !channel || !channel->has_waited_in_vain;
}

int FailureReporter::report(const ProgramFailure &failure) const
{
  const bool all_failed = have_all_failed();
  if (!all_failed || Ranks::world().is_first())
    std::cerr << "error: " + failure.message + '\n' << std::flush;
  if (!all_failed)
    MPI_Abort(MPI_COMM_WORLD, failure.exit_status);
  return failure.exit_status;
}
} // namespace dmlpg::internal
