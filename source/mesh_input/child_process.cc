#include "mesh_input/child_process.h"

#include "mesh_input/memory.h"

#include <fmt/format.h>

#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <system_error>
#include <vector>

namespace dmlpg::internal
{
namespace
{
// The last byte that a child sends says what the others are.
enum class Reply : char
{
  result = 'r',
  input_error = 'i',
  failure = 'f'
};

constexpr int out_of_memory_status = 71;
constexpr int reply_sent_status = 72;

int checked_call(const int result, const char *name)
{
  if (result < 0)
    throw std::system_error(errno, std::generic_category(), name);
  return result;
}

bool write_all(const int descriptor, std::string_view bytes)
{
  while (!bytes.empty())
    if (const ssize_t count = write(descriptor, bytes.data(), bytes.size()); count > 0)
      bytes.remove_prefix(count);
    else if (errno != EINTR)
      return false;
  return true;
}

int make_memory_file(const std::string &bytes)
{
  const int descriptor = checked_call(memfd_create("dmlpg", MFD_CLOEXEC), "memfd_create");
  checked_call(write_all(descriptor, bytes) ? 0 : -1, "write");
  return descriptor;
}

std::string path_of_descriptor(const int descriptor)
{
  return fmt::format("/proc/self/fd/{}", descriptor);
}

std::string read_all(const int descriptor)
{
  std::string bytes;
  std::vector<char> buffer(1 << 16);
  for (ssize_t count = 0; (count = read(descriptor, buffer.data(), buffer.size())) != 0;)
    if (count > 0)
      bytes.append(buffer.data(), count);
    else if (errno != EINTR)
      break;
  return bytes;
}

/** A mesh that takes half the memory to make is far too large to solve on. */
void limit_memory()
{
  std::array<double, 6> pages{}; // The sixth is the data that the process has already.
  std::ifstream statistics("/proc/self/statm");
  for (double &count : pages)
    statistics >> count;
  const auto bytes = rlim_t(pages[5] * double(sysconf(_SC_PAGESIZE)) + available_memory() / 2);
  const rlimit limit = {bytes, bytes};
  setrlimit(RLIMIT_DATA, &limit);
  std::set_new_handler([] { _exit(out_of_memory_status); });
}

/** Keeps the parent's handlers, buffers and terminal out of whatever happens to the child. */
void isolate_child()
{
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (int number = 1; number < NSIG; ++number)
    std::signal(number, SIG_DFL);
  std::atexit([] { _exit(0); });
  const rlimit no_core = {0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    dup2(nowhere, stream);
  limit_memory();
}

std::string make_reply(const std::function<std::string()> &work)
{
  try
  {
    return work() + char(Reply::result);
  }
  catch (const InputError &error)
  {
    return std::string(error.what()) + char(Reply::input_error);
  }
  catch (const std::exception &error)
  {
    return std::string(error.what()) + char(Reply::failure);
  }
  catch (const std::string &message)
  {
    return message + char(Reply::failure);
  }
  catch (...)
  {
    return std::string("no reason given") + char(Reply::failure);
  }
}

std::string explain_end(const int status, const std::string &library)
{
  const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  if (signal == SIGSYS)
    return library + " was stopped from running a command. Only a script may do that, "
                     "and only with --allow-shell-commands.";
  if (signal == SIGPROF)
    return library + " did not finish within its time limit. Look for an endless loop or a damaged file.";
  if (signal == SIGXFSZ)
    return library + " needs a file that exceeds the cap on the size of files. Raise that with ulimit -f.";
  if (signal == SIGKILL || (signal == 0 && WEXITSTATUS(status) == out_of_memory_status))
    return fmt::format("{} ran out of memory ({:.3g} GB). The mesh is far too fine, or the file is damaged.",
                       library, available_memory() / 2e9);
  if (signal != 0)
    return fmt::format("{} crashed on this input ({}). It is damaged, or describes no valid body.", library,
                       strsignal(signal));
  return library + " quit before it had a mesh. If a script has an `Exit;`, remove it.";
}
} // namespace

std::string run_in_child(const Location &where, const std::string &library,
                         const std::function<std::string()> &work)
{
  std::array<int, 2> channel{};
  checked_call(pipe2(channel.data(), O_CLOEXEC), "pipe");
  const pid_t child = checked_call(fork(), "fork");
  if (child == 0)
  {
    close(channel[0]);
    isolate_child();
    _exit(write_all(channel[1], make_reply(work)) ? reply_sent_status : 0);
  }
  close(channel[1]);
  std::string reply = read_all(channel[0]);
  close(channel[0]);

  // If the caller of the program ignores SIGCHLD, there is no status to wait for.
  int status = W_EXITCODE(reply_sent_status, 0);
  while (waitpid(child, &status, 0) < 0 && errno == EINTR)
    continue;
  constexpr std::array faults = {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL};
  if (WIFSIGNALED(status) && std::ranges::count(faults, WTERMSIG(status)) > 0)
    throw ChildCrash(where, explain_end(status, library));
  if (reply.empty() || !WIFEXITED(status) || WEXITSTATUS(status) != reply_sent_status)
    throw InputError(where, explain_end(status, library));

  const auto kind = Reply(reply.back());
  reply.pop_back();
  if (kind == Reply::input_error)
    throw InputError(reply);
  if (kind == Reply::failure)
    throw InputError(where, library + " failed: " + reply);
  return reply;
}

bool forbid_commands()
{
  std::vector<sock_filter> filter = {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr))};
  const auto answer = [&](const unsigned int call, const unsigned int action)
  {
    filter.push_back(BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1));
    filter.push_back(BPF_STMT(BPF_RET | BPF_K, action));
  };
  for (const unsigned int call : {SYS_execve, SYS_execveat})
    answer(call, SECCOMP_RET_KILL_PROCESS);
  // The IGES reader looks up the user's name, for which the C library tries a socket first.
  answer(SYS_socket, SECCOMP_RET_ERRNO | EACCES);

  // A command would die at its execve() unnoticed, so the work is stopped at the clone() before it. Threads
  // are allowed. A filter cannot see the flags of clone3(); without it, the C library falls back on clone().
  answer(SYS_clone3, SECCOMP_RET_ERRNO | ENOSYS);
  filter.insert(filter.end(), {BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_clone, 0, 3),
                               BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args)),
                               BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, CLONE_THREAD, 1, 0),
                               BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
                               BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)});
  const sock_fprog program = {static_cast<unsigned short>(filter.size()), filter.data()};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

void limit_processor_time(const unsigned int seconds)
{
  const itimerval timer = {{0, 0}, {seconds, 0}};
  setitimer(ITIMER_PROF, &timer, nullptr);
}

std::string make_private_file(const std::string &bytes)
{
  return path_of_descriptor(make_memory_file(bytes));
}
} // namespace dmlpg::internal
