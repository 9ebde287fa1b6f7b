#include "base/text.h"
#include "mesh_input/fields.h"
#include "mesh_input/vtk/vtk.h"
#include "mesh_input/vtk/vtk_grid.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace dmlpg::internal
{
namespace
{
/** In the names of arrays, `%20` stands for a space and so on. */
std::string decode_array_name(const std::string_view word)
{
  std::string name;
  for (std::size_t i = 0; i < word.size(); ++i)
  {
    unsigned int code = 0;
    const char *digits = word.data() + i + 1;
    const bool is_code = word[i] == '%' && i + 2 < word.size() &&
                         std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2;
    name += is_code ? char(code) : word[i];
    i += is_code ? 2 : 0;
  }
  return name;
}

/** Reads the keywords of a legacy file, and passes over the arrays that do not describe the mesh. */
class LegacyVtkParser
{
public:
  LegacyVtkParser(const std::string_view text, const std::string &file, const bool is_binary,
                  const std::string &region_array)
      : text(text), rest(text), file(file), region_array(region_array), is_binary(is_binary)
  {
  }

  VtkPiece parse()
  {
    if (!fold(take_line(rest)).starts_with("# vtk datafile"))
      throw InputError({file},
                       "this is not a legacy VTK file, which begins with \"# vtk DataFile Version\".");
    take_line(rest); // The title.
    if (fold(take_word(rest)) != (is_binary ? "binary" : "ascii") || fold(take_word(rest)) != "dataset")
      fail("a VTK file must have ASCII or BINARY on its third line, and then DATASET.");
    if (const std::string_view kind = take_word(rest);
        fold(kind) != "unstructured_grid" && fold(kind) != "polydata")
      fail(fmt::format(
          "a dataset of the kind {} is not supported. Save it as an UNSTRUCTURED_GRID, as ParaView's "
          "Append Datasets makes it.",
          quote(kind)));
    for (std::string_view word = take_word(rest); !word.empty(); word = take_word(rest))
      if (const std::string keyword = fold(word); !read_geometry(keyword) && !read_attribute(keyword))
        fail(quote(word) +
             " is not a keyword of VTK. Does the array above have more values than it declares?");
    for (const auto &[rank, cells] : polydata)
    {
      for (const double end : cells.ends)
        piece.ends.push_back(piece.connectivity.size() + end);
      std::ranges::copy(cells.connectivity, std::back_inserter(piece.connectivity));
      std::ranges::copy(cells.types, std::back_inserter(piece.types));
    }
    return std::move(piece);
  }

private:
  [[noreturn]] void fail(const std::string &message) const
  {
    const unsigned int line = 1 + std::ranges::count(text.substr(0, text.size() - rest.size()), '\n');
    throw InputError({file, is_binary ? 0 : line}, message);
  }

  bool next_word_is(const std::string_view keyword) const
  {
    std::string_view ahead = rest;
    const std::string_view word = take_word(ahead);
    return word.size() == keyword.size() && fold(word) == keyword;
  }

  std::size_t to_count(const std::string_view word) const
  {
    const std::optional<long> count = parse_integer(word);
    if (!count || *count < 0 || std::size_t(*count) > text.size())
      fail(quote(word) + " is not a count that this file could hold. Is it cut off?");
    return *count;
  }

  std::size_t read_count() { return to_count(take_word(rest)); }

  /** An array with the METADATA that may follow it. Empty if it is not needed, or holds no numbers. */
  std::vector<double> read_values(const std::size_t n_tuples, const std::string_view type,
                                  const std::size_t width = 1, const bool are_needed = true)
  {
    std::vector<double> values;
    if (const std::string kind = fold(type); kind == "string" || kind == "utf8_string" || kind == "variant")
      skip_texts(n_tuples * width, is_binary && kind != "variant");
    else if (kind == "bit")
      values = read_bits(n_tuples * width);
    else
      values = read_numbers(n_tuples * width, type, are_needed);
    if (next_word_is("metadata"))
      skip_metadata(width);
    return values;
  }

  /** Each is a line, or follows its length. The two highest bits of the length say how many bytes it has. */
  void skip_texts(const std::size_t count, const bool have_lengths)
  {
    take_line(rest);
    for (std::size_t i = 0; i < count; ++i)
    {
      if (rest.empty() && have_lengths)
        fail("the file ends within an array. It is cut off; save it again.");
      if (rest.empty()) // Empty strings at the end were trimmed away.
        return;
      if (!have_lengths)
      {
        take_line(rest);
        continue;
      }
      const std::size_t n_bytes = std::min<std::size_t>(8U >> (std::uint8_t(rest[0]) >> 6U), rest.size());
      std::uint64_t length = std::uint8_t(rest[0]) & 0x3FU;
      for (std::size_t k = 1; k < n_bytes; ++k)
        length = length << 8U | std::uint8_t(rest[k]);
      rest.remove_prefix(std::min<std::uint64_t>(n_bytes + length, rest.size()));
    }
  }

  std::vector<double> read_bits(const std::size_t count)
  {
    if (!is_binary)
      return read_numbers(count, "unsigned_char", true);
    const std::vector<double> bytes = read_numbers((count + 7) / 8, "unsigned_char", true);
    std::vector<double> bits(count);
    for (std::size_t i = 0; i < count; ++i)
      bits[i] = (unsigned(bytes[i / 8]) >> (7 - i % 8)) & 1U;
    return bits;
  }

  /** Results that are only passed over may hold `nan`. */
  std::vector<double> read_numbers(const std::size_t count, const std::string_view type_name,
                                   const bool are_needed)
  {
    const VtkNumberType type = VtkNumberType::named(type_name, file);
    if (is_binary)
      take_line(rest);
    if (count > rest.size() / (is_binary ? type.size : 2))
      fail(fmt::format("the file ends before the {} values of this array do. It is cut off; save it again.",
                       count));
    std::vector<double> values;
    if (is_binary)
    {
      values = type.decode(rest.substr(0, are_needed ? count * type.size : 0), true);
      rest.remove_prefix(count * type.size);
      return values;
    }
    for (std::size_t i = 0; i < count; ++i)
    {
      const std::string_view word = take_word(rest);
      const std::optional<double> value = are_needed ? parse_real(word) : 0.;
      if (word.empty() || !value)
        fail(word.empty()
                 ? "the file ends within an array. It is cut off; save it again."
                 : quote(word) + " is not a finite number. Has the array fewer values than it declares?");
      if (are_needed)
        values.push_back(*value);
    }
    return values;
  }

  /** Version 5 has two arrays. Before it, each cell was its number of points and then those. */
  void read_cells(VtkPiece &cells)
  {
    const std::size_t n_rows = read_count();
    const std::size_t n_values = read_count();
    if (next_word_is("offsets"))
    {
      take_word(rest);
      const std::vector<double> offsets = read_values(n_rows, take_word(rest));
      for (std::size_t i = 1; i < offsets.size(); ++i)
        cells.ends.push_back(cells.connectivity.size() + offsets[i]);
      if (fold(take_word(rest)) != "connectivity")
        fail("CONNECTIVITY must follow the OFFSETS.");
      std::ranges::copy(read_values(n_values, take_word(rest)), std::back_inserter(cells.connectivity));
      return;
    }
    const std::vector<double> values = read_values(n_values, "int");
    auto next = values.begin();
    for (std::size_t cell = 0; cell < n_rows; ++cell)
    {
      if (next == values.end() || *next < 0 || *next >= values.end() - next)
        fail("the cells above need more values than they declare. The file is damaged; save it again.");
      const auto size = std::ptrdiff_t(*next++);
      cells.connectivity.insert(cells.connectivity.end(), next, next + size);
      cells.ends.push_back(cells.connectivity.size());
      next += size;
    }
    if (next != values.end())
      fail("there are more cells above than are declared. Correct their number.");
  }

  bool read_geometry(const std::string &keyword)
  {
    // VTK numbers the cells of polygon data in this order, whatever their order in the file.
    constexpr std::array<std::string_view, 4> polydata_keywords = {"vertices", "lines", "polygons",
                                                                   "triangle_strips"};
    constexpr std::array<double, 4> polydata_types = {2, 4, 7, 6};
    const std::size_t rank = std::ranges::find(polydata_keywords, keyword) - polydata_keywords.begin();
    if (keyword == "points")
    {
      const std::size_t count = read_count();
      piece.coordinates = read_values(count, take_word(rest), 3);
    }
    else if (keyword == "cells")
      read_cells(piece);
    else if (keyword == "cell_types")
      piece.types = read_values(read_count(), "int");
    else if (rank < polydata_keywords.size())
    {
      VtkPiece &cells = polydata[rank];
      read_cells(cells);
      cells.types.resize(cells.ends.size(), polydata_types[rank]);
    }
    else
      return false;
    return true;
  }

  void read_array(const std::string_view word, const std::size_t n_tuples, const std::size_t width,
                  const std::string_view type)
  {
    const std::string name = decode_array_name(word);
    const bool is_needed = is_on_cells && width == 1 && is_needed_array(name, region_array);
    std::vector<double> values = read_values(n_tuples, type, width, is_needed);
    if (is_on_cells)
      piece.array_names.push_back(name);
    if (is_needed)
      piece.cell_arrays[name] = std::move(values);
  }

  /** It ends at a blank line. But each component has a line for its name, which is blank if it has none. */
  void skip_metadata(const std::size_t n_components)
  {
    take_word(rest);
    take_line(rest);
    for (std::string_view line = trim(take_line(rest)); !line.empty(); line = trim(take_line(rest)))
      if (fold(line) == "component_names")
        for (std::size_t component = 0; component < n_components; ++component)
          take_line(rest);
  }

  void read_field()
  {
    take_word(rest);
    for (std::size_t n_arrays = read_count(); n_arrays > 0; --n_arrays)
      if (const std::string_view name = take_word(rest); name != "NULL_ARRAY")
      {
        const std::size_t width = read_count();
        const std::size_t n_tuples = read_count();
        read_array(name, n_tuples, width, take_word(rest));
      }
  }

  void read_scalars()
  {
    const std::vector<std::string_view> words = split_fields(take_line(rest), ' ');
    if (words.size() < 2 || !next_word_is("lookup_table"))
      fail("SCALARS needs a name and a type, and a line LOOKUP_TABLE.");
    take_word(rest);
    take_word(rest);
    read_array(words[0], n_items, words.size() > 2 ? to_count(words[2]) : 1, words[1]);
  }

  bool read_attribute(const std::string &keyword)
  {
    static const std::map<std::string, std::size_t> widths = {
        {"vectors", 3},    {"normals", 3},      {"tensors", 9},   {"tensors6", 6},
        {"global_ids", 1}, {"pedigree_ids", 1}, {"edge_flags", 1}};
    if (keyword == "cell_data" || keyword == "point_data")
    {
      is_on_cells = keyword == "cell_data";
      n_items = read_count();
    }
    else if (keyword == "field")
      read_field();
    else if (keyword == "scalars")
      read_scalars();
    else if (widths.contains(keyword) || keyword == "texture_coordinates")
    {
      const std::string_view name = take_word(rest);
      const std::size_t width = widths.contains(keyword) ? widths.at(keyword) : read_count();
      read_array(name, n_items, width, take_word(rest));
    }
    else if (keyword == "lookup_table" || keyword == "color_scalars")
    {
      take_word(rest);
      const std::size_t count = read_count();
      if (keyword == "lookup_table")
        read_values(count, "unsigned_char", 4, false);
      else
        read_values(n_items, "unsigned_char", count, false);
    }
    else
      return false;
    return true;
  }

  std::string_view text;
  std::string_view rest;
  const std::string &file;
  const std::string &region_array;
  bool is_binary;
  bool is_on_cells = false;
  std::size_t n_items = 0; // The points or cells that attributes are now given for.
  VtkPiece piece;
  std::map<std::size_t, VtkPiece> polydata; // The cells of each kind.
};
} // namespace

ElementMesh parse_legacy_vtk(const std::string_view bytes, const std::string &file,
                             const std::string &region_array)
{
  std::string_view top = bytes.substr(0, 1024);
  take_line(top);
  take_line(top);
  const bool is_binary = fold(take_word(top)) == "binary";
  const std::string decoded = is_binary ? "" : decode_text(bytes);
  std::vector<VtkPiece> pieces;
  pieces.push_back(LegacyVtkParser(is_binary ? bytes : trim(decoded), file, is_binary, region_array).parse());
  return join_vtk_pieces(pieces, file, region_array);
}
} // namespace dmlpg::internal
