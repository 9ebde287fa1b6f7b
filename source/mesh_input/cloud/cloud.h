#pragma once

#include "base/index.h"

#include <array>
#include <map>
#include <string>

namespace dmlpg::internal
{
/** Points in and on a body. In 2D, the third components are zero. */
struct Cloud
{
  std::string source; // The file, for messages.
  unsigned int dim = 0;
  std::vector<std::array<double, 3>> points;
  std::vector<std::array<double, 3>> normals; // Outward and of unit length, or zero.
  std::map<std::string, std::vector<Index>> sets;
  std::map<std::string, std::vector<Index>> regions; // A point on an interface is in several.
  std::vector<std::string> notices;
};

/** The region of the points and cells that have none, beside others that do. */
inline constexpr const char *unnamed_region = "unnamed";
} // namespace dmlpg::internal
