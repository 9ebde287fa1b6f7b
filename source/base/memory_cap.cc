#include "base/memory_cap.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <dlfcn.h>
#include <malloc.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <optional>
#include <vector>

namespace dmlpg::internal
{
namespace
{
constexpr std::size_t mebibyte = std::size_t(1) << 20U;

/** OpenBLAS takes 128 MiB and a little on x86-64, and less elsewhere. */
constexpr std::size_t blas_buffer_bytes = 132 * mebibyte;

/** For MPI's components and the stacks of the first threads. Open MPI hangs or aborts without them. */
constexpr std::size_t start_up_bytes = 96 * mebibyte;

std::optional<double> memory_cap()
{
  rlim_t least = RLIM_INFINITY;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0)
      least = std::min(least, limit.rlim_cur);
  return least == RLIM_INFINITY ? std::nullopt : std::optional<double>(least);
}

bool has_room(const std::size_t bytes)
{
  void *const room = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return room != MAP_FAILED && munmap(room, bytes) == 0; // NOLINT(performance-no-int-to-ptr)
}

void require_room(const std::size_t bytes, const double cap)
{
  if (!has_room(bytes))
    throw SolveError(
        fmt::format("the memory ran out before any work: under the cap of {:.0f} MB, the libraries "
                    "do not find the further {:.0f} MB that they need. Raise the cap, which "
                    "ulimit -v or -d sets.",
                    cap / 1e6, double(bytes) / 1e6));
}

/** Made beforehand, since a handler of signals may not allocate. */
struct
{
  std::string message;
  int exit_status = 1;
  std::atomic_flag is_told, is_exit_expected;
} last_words;

[[noreturn]] void end_with_last_words()
{
  if (last_words.is_told.test_and_set())
    sleep(1); // Another thread is telling it.
  else if (write(STDERR_FILENO, last_words.message.data(), last_words.message.size()) < 0)
    last_words.message.clear();
  _exit(last_words.exit_status);
}

void catch_crashes()
{
  // The handler has a stack of its own, since the cap may be what keeps the usual one from growing.
  static std::array<char, mebibyte / 16> spare_stack;
  stack_t stack = {};
  stack.ss_sp = spare_stack.data();
  stack.ss_size = spare_stack.size();
  sigaltstack(&stack, nullptr);

  struct sigaction action = {};
  action.sa_handler = [](int) { end_with_last_words(); };
  action.sa_flags = SA_ONSTACK;
  for (const int signal : {SIGABRT, SIGBUS, SIGSEGV})
    sigaction(signal, &action, nullptr);
}
} // namespace

void restart_if_memory_is_capped(int, char **argv, char **environment)
{
  constexpr std::string_view one_thread = "OPENBLAS_NUM_THREADS=1";
  if (!memory_cap())
    return;
  if (!has_room(blas_buffer_bytes + start_up_bytes))
  {
    constexpr std::string_view message =
        "error: the memory ran out before the libraries could start. Raise the "
        "cap, which ulimit -v or -d sets.\n";
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, message.data(), message.size());
    _exit(EXIT_FAILURE);
  }
  if (environment[0] != nullptr && environment[0] == one_thread)
    return;
  // Of two entries with one name, the first counts.
  std::vector<char *> variables{const_cast<char *>(one_thread.data())};
  for (char **variable = environment; *variable != nullptr; ++variable)
    variables.push_back(*variable);
  variables.push_back(nullptr);
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel gives the program's path as a number.
  execve(reinterpret_cast<const char *>(getauxval(AT_EXECFN)), argv, variables.data());
}

void reserve_blas_buffer()
{
  static std::mutex mutex;
  static bool is_reserved = false;
  const std::scoped_lock lock(mutex);
  const std::optional<double> cap = memory_cap();
  const auto take = reinterpret_cast<void *(*)(int)>(dlsym(RTLD_DEFAULT, "blas_memory_alloc"));
  const auto give_back = reinterpret_cast<void (*)(void *)>(dlsym(RTLD_DEFAULT, "blas_memory_free"));
  if (is_reserved || !cap || take == nullptr || give_back == nullptr)
    return;
  require_room(blas_buffer_bytes, *cap);
  give_back(take(0));
  is_reserved = true;
}

void expect_exit()
{
  last_words.is_exit_expected.test_and_set();
}

void start_within_memory_cap(const std::function<void()> &start_libraries, const int exit_status)
{
  const std::optional<double> cap = memory_cap();
  if (!cap)
    return start_libraries();
#ifdef M_ARENA_MAX
  mallopt(M_ARENA_MAX, 1); // Each thread's own heap would take 64 MiB of the cap.
#endif

  // Many libraries do not look at what malloc() returns, or abort or exit if it is null.
  last_words.message =
      fmt::format("error: the program was stopped, most likely since the memory ran out under "
                  "the cap of {:.0f} MB. Raise the cap, or use a coarser mesh or fewer threads.\n",
                  *cap / 1e6);
  last_words.exit_status = exit_status;
  std::set_terminate(end_with_last_words);
  std::atexit(
      []
      {
        if (!last_words.is_exit_expected.test())
          end_with_last_words();
      });
  catch_crashes();

  reserve_blas_buffer();
  require_room(start_up_bytes, *cap);
  start_libraries();
  catch_crashes(); // PETSc, which deal.II starts, has reset the signals.
}
} // namespace dmlpg::internal
