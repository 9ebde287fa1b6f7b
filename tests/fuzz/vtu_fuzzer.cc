// Sources: base/text.cc base/text_file.cc geometry/input/fields.cc geometry/input/element_mesh.cc
// Sources: geometry/input/vtk_grid.cc geometry/input/vtk_xml.cc
// Libraries: pugixml z

#include "check_elements.h"
#include "geometry/input/vtk.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace dmlpg::internal;
  check_elements([&] { return parse_vtu({reinterpret_cast<const char *>(data), size}, "mesh.vtu"); });
  return 0;
}
