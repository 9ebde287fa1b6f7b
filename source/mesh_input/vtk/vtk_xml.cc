#include "base/text.h"
#include "mesh_input/fields.h"
#include "mesh_input/vtk/vtk.h"
#include "mesh_input/vtk/vtk_grid.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>
#include <pugixml.hpp>
#include <zlib.h>

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
constexpr double largest_zlib_ratio = 1032;

[[noreturn]] void refuse_damaged_vtu(const std::string &file, const std::string &fault)
{
  throw InputError({file}, fault + ". The file is damaged or cut off; save it again.");
}

/** The bytes of a binary array. In base64, its header and its data may each end in padding. */
class VtuBytes
{
public:
  VtuBytes(const std::string_view text, const bool is_base64, const std::string &file)
      : rest(text), is_base64(is_base64), file(file)
  {
  }

  std::string take(const double count)
  {
    if (count > double(rest.size() + ready.size()))
      refuse_damaged_vtu(file, "an array is shorter than its header says");
    const auto size = std::size_t(count);
    if (!is_base64)
    {
      ready = rest.substr(0, size);
      rest.remove_prefix(size);
    }
    while (ready.size() < size)
      decode_character();
    std::string bytes = ready.substr(0, size);
    ready.erase(0, size);
    return bytes;
  }

private:
  void decode_character()
  {
    constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const char c = rest.empty() ? '<' : rest.front();
    if (const std::size_t digit = alphabet.find(c); digit != std::string_view::npos)
    {
      bits = (bits << 6U | digit) & 0xFFFFU;
      n_bits += 6;
      if (n_bits >= 8)
      {
        n_bits -= 8;
        ready += char(bits >> n_bits);
      }
    }
    else if (c == '=')
      n_bits = 0;
    else if (static_cast<unsigned char>(c) > ' ')
      refuse_damaged_vtu(file, "an array ends early, or is not in base64");
    rest.remove_prefix(1);
  }

  std::string_view rest;
  bool is_base64;
  const std::string &file;
  std::string ready;
  unsigned int bits = 0;
  unsigned int n_bits = 0;
};

/** Reads the arrays of a VTU file that describe the mesh. */
class VtuParser
{
public:
  VtuParser(const std::string_view bytes, const std::string &file) : file(file)
  {
    // Raw appended data is no XML, so it is cut from the document.
    const std::size_t tag = bytes.find("<AppendedData");
    const std::size_t mark = bytes.find('_', bytes.find('>', tag));
    const bool is_raw =
        mark != std::string_view::npos && bytes.substr(tag, mark - tag).find("raw") != std::string_view::npos;
    xml = is_raw ? decode_text(bytes.substr(0, mark)) + "</AppendedData></VTKFile>" : decode_text(bytes);
    if (const pugi::xml_parse_result result =
            document.load_buffer(xml.data(), xml.size(), pugi::parse_default, pugi::encoding_utf8);
        !result)
      throw InputError({file, line_at(result.offset)},
                       fmt::format("this is not whole XML ({}). Is it a VTU file, and not cut off?",
                                   result.description()));
    root = document.child("VTKFile");
    is_appended_raw = is_raw;
    appended = is_raw ? bytes.substr(mark) : trim(root.child_value("AppendedData"));
    appended.remove_prefix(appended.starts_with('_') ? 1 : 0);
  }

  std::vector<VtkPiece> parse(const std::string &region_array)
  {
    if (const std::string_view type = root.attribute("type").value(); type != "UnstructuredGrid")
      throw InputError({file}, fmt::format("a VTK file of the type {} is not supported. Save it as one "
                                           "UnstructuredGrid, as ParaView's Append Datasets makes it.",
                                           quote(type)));
    std::vector<VtkPiece> pieces;
    for (const pugi::xml_node &node : root.child("UnstructuredGrid").children("Piece"))
      if (const double n_cells = node.attribute("NumberOfCells").as_ullong(); n_cells > 0)
      {
        VtkPiece &piece = pieces.emplace_back();
        const auto cell_array = [&](const char *name)
        { return read_array(node.child("Cells").find_child_by_attribute("DataArray", "Name", name)); };
        piece.coordinates = read_array(node.child("Points").child("DataArray"));
        piece.connectivity = cell_array("connectivity");
        piece.ends = cell_array("offsets");
        piece.types = cell_array("types");
        if (piece.coordinates.size() != 3. * node.attribute("NumberOfPoints").as_ullong() ||
            piece.types.size() != n_cells)
          refuse_damaged_vtu(file, "a piece has other numbers of points or cells than it declares");
        for (const pugi::xml_node &array : node.child("CellData").children("DataArray"))
          if (const std::string &name = piece.array_names.emplace_back(array.attribute("Name").value());
              is_needed_array(name, region_array) &&
              std::string_view(array.attribute("type").value()) != "String")
            piece.cell_arrays[name] = read_array(array);
      }
    return pieces;
  }

private:
  unsigned int line_at(const std::size_t offset) const
  {
    return 1 + std::ranges::count(std::string_view(xml).substr(0, offset), '\n');
  }

  std::vector<double> read_array(const pugi::xml_node &array)
  {
    if (array.empty())
      refuse_damaged_vtu(file, "a piece lacks its points, connectivity, offsets or types");
    const std::string_view format = array.attribute("format").as_string("ascii");
    std::string_view text = array.text().get();
    if (format == "ascii")
    {
      std::vector<double> values;
      for (std::string_view word = take_word(text); !word.empty(); word = take_word(text))
        if (const std::optional<double> value = parse_real(word))
          values.push_back(*value);
        else
          throw InputError({file, line_at(array.offset_debug())},
                           quote(word) + " in this array is not a finite number.");
      return values;
    }
    if (format == "appended")
      text = appended.substr(std::min<std::size_t>(array.attribute("offset").as_ullong(), appended.size()));
    VtuBytes bytes(text, format != "appended" || !is_appended_raw, file);
    const std::string data =
        root.attribute("compressor").empty() ? bytes.take(read_header(bytes, 1)[0]) : inflate(bytes);
    return VtkNumberType::named(array.attribute("type").value(), file).decode(data, is_big_endian());
  }

  bool is_big_endian() const { return std::string_view(root.attribute("byte_order").value()) == "BigEndian"; }

  std::vector<double> read_header(VtuBytes &bytes, const double count) const
  {
    const VtkNumberType type{
        VtkNumberType::named(root.attribute("header_type").as_string("UInt32"), file).size, false, false};
    return type.decode(bytes.take(count * type.size), is_big_endian());
  }

  /** The header has the number of blocks, their size, that of the last one, and then each one's packed size.
   */
  std::string inflate(VtuBytes &bytes)
  {
    if (const std::string_view name = root.attribute("compressor").value(); name != "vtkZLibDataCompressor")
      throw InputError(
          {file},
          fmt::format("the compressor {} is not supported. Save the file with ZLib or none.", quote(name)));
    const std::vector<double> header = read_header(bytes, 3);
    const std::vector<double> packed_sizes = read_header(bytes, header[0]);
    std::string data;
    for (std::size_t block = 0; block < packed_sizes.size(); ++block)
    {
      const std::string packed = bytes.take(packed_sizes[block]);
      const double size = block + 1 == packed_sizes.size() && header[2] > 0 ? header[2] : header[1];
      if (size > largest_zlib_ratio * packed.size())
        refuse_damaged_vtu(file, "a compressed array has a wrong header");
      inflated_bytes += size;
      if (inflated_bytes > double(max_file_size))
        throw InputError(
            {file}, fmt::format("the mesh unpacks to more than the limit of {} GiB.", max_file_size >> 30U));
      auto length = uLongf(size);
      const std::size_t start = data.size();
      data.resize(start + length);
      if (uncompress(reinterpret_cast<Bytef *>(data.data() + start), &length,
                     reinterpret_cast<const Bytef *>(packed.data()), packed.size()) != Z_OK ||
          length != size)
        refuse_damaged_vtu(file, "a compressed array cannot be unpacked");
    }
    return data;
  }

  const std::string &file;
  std::string xml;
  pugi::xml_document document;
  pugi::xml_node root;
  std::string_view appended;
  bool is_appended_raw = false;
  double inflated_bytes = 0;
};
} // namespace

ElementMesh parse_vtu(const std::string_view bytes, const std::string &file, const std::string &region_array)
{
  return join_vtk_pieces(VtuParser(bytes, file).parse(region_array), file, region_array);
}

ElementMesh read_pvtu(const std::string &file, const std::string &region_array)
{
  const std::string xml = decode_text(read_bytes(file));
  pugi::xml_document document;
  if (!document.load_buffer(xml.data(), xml.size(), pugi::parse_default, pugi::encoding_utf8))
    refuse_damaged_vtu(file, "this is not whole XML");
  std::vector<VtkPiece> pieces;
  for (const pugi::xml_node &piece : document.child("VTKFile").child("PUnstructuredGrid").children("Piece"))
  {
    const std::string source = std::filesystem::path(file).parent_path() / piece.attribute("Source").value();
    const std::string bytes = read_bytes(source);
    std::ranges::move(VtuParser(bytes, source).parse(region_array), std::back_inserter(pieces));
  }
  return join_vtk_pieces(pieces, file, region_array);
}
} // namespace dmlpg::internal
