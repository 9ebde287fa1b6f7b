// Sources: base/text.cc base/text_file.cc mesh_input/fields.cc mesh_input/element_mesh.cc
// Sources: mesh_input/formats/numbered_mesh.cc mesh_input/nastran/nastran.cc
// Sources: mesh_input/nastran/nastran_deck.cc mesh_input/nastran/nastran_entries.cc
// Sources: mesh_input/nastran/nastran_grids.cc

#include "check_elements.h"
#include "mesh_input/nastran/nastran.h"

/** What follows a form feed is the file that the deck can include. */
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace dmlpg::internal;
  const std::string bytes(reinterpret_cast<const char *>(data), size);
  const std::size_t split = bytes.find('\f');
  const auto load = [&](const std::filesystem::path &file) -> std::optional<std::string>
  {
    if (file == "deck.bdf")
      return bytes.substr(0, split);
    return split == std::string::npos ? std::nullopt : std::optional(bytes.substr(split + 1));
  };
  check_elements([&] { return read_nastran(NastranDeck("deck.bdf", load)); });
  return 0;
}
