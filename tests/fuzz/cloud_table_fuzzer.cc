// Sources: base/text.cc base/text_file.cc mesh_input/fields.cc mesh_input/cloud/cloud_table.cc

#include "mesh_input/cloud/cloud_table.h"

#include <dmlpg/base/error.h>

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace dmlpg::internal;
  Cloud cloud;
  try
  {
    cloud = parse_cloud_table({reinterpret_cast<const char *>(data), size}, "cloud.csv");
  }
  catch (const dmlpg::InputError &)
  {
    return 0; // A refusal is a right answer.
  }
  cloud.sets.clear();
  cloud.regions.clear();
  if (cloud.points.empty() ||
      parse_cloud_table(format_cloud_table(cloud), "again.csv").points != cloud.points)
    std::abort();
  return 0;
}
