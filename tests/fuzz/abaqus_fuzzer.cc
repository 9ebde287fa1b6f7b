// Sources: base/text.cc base/text_file.cc geometry/input/fields.cc geometry/input/element_mesh.cc
// Sources: geometry/input/abaqus.cc geometry/input/abaqus_deck.cc geometry/input/abaqus_elements.cc

#include "check_elements.h"
#include "geometry/input/abaqus.h"

/** What follows a form feed is the file that the deck can include. */
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace dmlpg::internal;
  const std::string bytes(reinterpret_cast<const char *>(data), size);
  const std::size_t split = bytes.find('\f');
  const auto load = [&](const std::filesystem::path &file) -> std::optional<std::string>
  {
    if (file == "deck.inp")
      return bytes.substr(0, split);
    return split == std::string::npos ? std::nullopt : std::optional(bytes.substr(split + 1));
  };
  check_elements([&] { return read_abaqus(AbaqusDeck("deck.inp", load)); });
  return 0;
}
