// Sources: base/text.cc base/text_file.cc mesh_input/fields.cc mesh_input/element_mesh.cc
// Sources: mesh_input/formats/medit.cc mesh_input/formats/numbered_mesh.cc mesh_input/formats/ucd.cc
// Sources: mesh_input/formats/unv.cc mesh_input/formats/unv_groups.cc

#include "check_elements.h"
#include "mesh_input/formats/medit.h"
#include "mesh_input/formats/ucd.h"
#include "mesh_input/formats/unv.h"

/** Each reader refuses the others' files at their first line, so the seeds decide which one is tried. */
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace dmlpg::internal;
  const std::string_view bytes(reinterpret_cast<const char *>(data), size);
  is_ucd(bytes);
  for (const auto parse : {parse_medit, parse_ucd, parse_unv})
    check_elements([&] { return parse(bytes, "mesh"); });
  return 0;
}
