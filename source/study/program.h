#pragma once

namespace dmlpg::internal
{
/** The whole of the program `dmlpg`. Returns the exit status. */
int run_program(int argc, char **argv);
} // namespace dmlpg::internal
