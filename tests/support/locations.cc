#include "support/locations.h"

namespace dmlpg::test
{
std::filesystem::path source_directory()
{
  return DMLPG_SOURCE_DIR;
}

std::filesystem::path build_directory()
{
  return DMLPG_BINARY_DIR;
}
} // namespace dmlpg::test
