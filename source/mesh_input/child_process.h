#pragma once

#include <dmlpg/base/error.h>

#include <filesystem>
#include <functional>

namespace dmlpg::internal
{
/** The work ended by a fault in its own code, and not by a limit. */
class ChildCrash : public InputError
{
public:
  using InputError::InputError;
};

/**
 * Runs `work` in a forked process and returns its bytes, or throws its InputError. If the work crashes, ends
 * the process or exhausts the memory, throws an InputError at `where` that blames `library`. The work has one
 * thread and no terminal, and must not use MPI or the thread pool.
 */
std::string run_in_child(const Location &where, const std::string &library,
                         const std::function<std::string()> &work);

/** For the work: the kernel ends it if it starts a process, and denies it sockets. False if the kernel
 * cannot. */
bool forbid_commands();

/** For the work: ends it after this much more processor time. */
void limit_processor_time(unsigned int seconds);

/** For the work: the path of a file with these bytes, which has no extension and nothing beside it. */
std::string make_private_file(const std::string &bytes);
} // namespace dmlpg::internal
