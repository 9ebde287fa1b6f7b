#pragma once

#include <functional>

/* What it takes to end in a message under `ulimit -v` or `ulimit -d`, where libraries would hang or crash. */
namespace dmlpg::internal
{
/**
 * Under a cap, starts the program anew with OpenBLAS set to one thread. As it is loaded, OpenBLAS starts a
 * thread for each core, and each asks for its buffer until it gets one. On Debian 13 the first thread does
 * too, so without room for that the program ends with a message. This must run before the libraries'
 * initializers, from the program's `.preinit_array`.
 */
void restart_if_memory_is_capped(int argc, char **argv, char **environment);

/** Under a cap, lets OpenBLAS take the buffer that it keeps from then on, or throws a SolveError. It would
 * otherwise wait for it forever in its first product. */
void reserve_blas_buffer();

/**
 * For the program. Under a cap it throws a SolveError unless the libraries have room to
 * start, and turns their later crashes into a message with this exit status.
 */
void start_within_memory_cap(const std::function<void()> &start_libraries, int exit_status);

/** The program has come to its end, so that a call of exit() is no longer a library's way to give up. */
void expect_exit();
} // namespace dmlpg::internal
