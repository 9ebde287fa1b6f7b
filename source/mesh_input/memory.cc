#include "mesh_input/memory.h"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace dmlpg::internal
{
double available_memory()
{
  double bytes = double(sysconf(_SC_PHYS_PAGES)) * double(sysconf(_SC_PAGESIZE));
  for (const char *file : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (double limit = 0; std::ifstream(file) >> limit)
      bytes = std::min(bytes, limit);
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    bytes = std::min(bytes, double(limit.rlim_cur));
  return bytes;
}

void check_run_fits(const Location &where, const unsigned int dim, const double n_nodes, const double memory,
                    const std::string &cure, const double method_bytes)
{
  const double needed = n_nodes * (least_bytes_per_node(dim) + method_bytes);
  if (needed > memory)
    throw InputError(where,
                     fmt::format("the mesh would have about {:.2g} nodes and need at least {:.3g} GB of "
                                 "memory, but there are {:.3g} GB. {}",
                                 n_nodes, needed / 1e9, memory / 1e9, cure));
}
} // namespace dmlpg::internal
