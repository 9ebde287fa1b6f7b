#include "base/memory_cap.h"
#include "study/program.h"

namespace
{
[[gnu::used, gnu::section(".preinit_array")]] auto *before_the_libraries =
    &dmlpg::internal::restart_if_memory_is_capped;
} // namespace

int main(int argc, char **argv)
{
  const int status = dmlpg::internal::run_program(argc, argv);
  dmlpg::internal::expect_exit();
  return status;
}
