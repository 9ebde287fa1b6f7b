#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace dmlpg::internal
{
/** The records of an STL file. Normals and colours are passed over, since the corners say all. */
struct StlFile
{
  struct Facet
  {
    std::array<std::array<double, 3>, 3> corners;
    std::size_t solid;
  };

  std::vector<Facet> facets;
  std::vector<std::string> solids; // The name of each that has facets. It may be empty.
  std::vector<std::string> notices;
  std::vector<std::string> warnings;
};

/** Text or binary. Gives at least one facet, with finite corners, or throws an InputError. */
StlFile parse_stl(std::string_view bytes, const std::string &file);
} // namespace dmlpg::internal
