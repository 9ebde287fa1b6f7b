#include "base/without_openmp.h"

#include <dlfcn.h>

namespace dmlpg::internal
{
namespace
{
/** Returns the earlier limit. We link no OpenMP, so as to reach the one that the other libraries brought. */
int exchange_openmp_levels(const int levels)
{
  static const auto get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "omp_get_max_active_levels"));
  static const auto set = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "omp_set_max_active_levels"));
  if (get == nullptr || set == nullptr)
    return levels;
  const int before = get();
  set(levels);
  return before;
}
} // namespace

WithoutOpenMP::WithoutOpenMP() : levels_before(exchange_openmp_levels(0)) {}

WithoutOpenMP::~WithoutOpenMP()
{
  exchange_openmp_levels(levels_before);
}
} // namespace dmlpg::internal
