// Sources: base/text.cc base/text_file.cc mesh_input/fields.cc mesh_input/stl/stl_file.cc

#include "mesh_input/stl/stl_file.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <cstdint>
#include <cstdlib>

/** The facets that were read must belong to a solid, and come back the same from plain text. */
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace dmlpg::internal;
  StlFile stl;
  try
  {
    stl = parse_stl({reinterpret_cast<const char *>(data), size}, "part.stl");
  }
  catch (const dmlpg::InputError &)
  {
    return 0; // A refusal is a right answer.
  }
  std::string text = "solid\n";
  for (const StlFile::Facet &facet : stl.facets)
  {
    if (facet.solid >= stl.solids.size())
      std::abort();
    text += "facet normal 0 0 0\nouter loop\n";
    for (const auto &[x, y, z] : facet.corners)
      text += fmt::format("vertex {} {} {}\n", x, y, z);
    text += "endloop\nendfacet\n";
  }
  const StlFile again = parse_stl(text + "endsolid\n", "again.stl");
  for (std::size_t i = 0; i < stl.facets.size(); ++i)
    if (again.facets.at(i).corners != stl.facets[i].corners)
      std::abort();
  return 0;
}
