#include "mesh_input/formats/ucd.h"

#include "mesh_input/formats/numbered_lines.h"
#include "mesh_input/formats/numbered_mesh.h"

#include <algorithm>
#include <map>

namespace dmlpg::internal
{
namespace
{
constexpr char binary_ucd_mark = 7;

bool are_whole_numbers(const std::vector<std::string_view> &words)
{
  return std::ranges::all_of(words,
                             [](const std::string_view word) { return parse_integer(word).has_value(); });
}

/** The counts of nodes, of cells, and of the values on nodes, on cells and on the model. */
bool is_ucd_header(const std::vector<std::string_view> &words)
{
  return words.size() == 5 && are_whole_numbers(words);
}

/** Such a file begins with the number of its steps, and with what changes between them. */
bool has_ucd_steps(const std::vector<std::string_view> &first, const std::vector<std::string_view> &second)
{
  return first.size() == 1 && are_whole_numbers(first) && second.size() == 1 &&
         (second[0] == "data" || second[0] == "geom" || second[0] == "data_geom");
}

void read_ucd_cell(NumberedLines &lines, NumberedMesh &numbered)
{
  using enum ElementShape;
  static const std::map<std::string, ElementShape> shapes = {
      {"pt", point},        {"line", line},      {"tri", triangle}, {"quad", quadrilateral},
      {"tet", tetrahedron}, {"hex", hexahedron}, {"prism", prism},  {"pyr", pyramid}};

  const std::vector<std::string_view> words = lines.words();
  const auto shape = words.size() > 3 ? shapes.find(fold(words[2])) : shapes.end();
  if (shape == shapes.end() && words.size() > 3 && !parse_real(words[2]))
    lines.fail("cells of the type " + quote(words[2]) + " are not supported. Save the mesh as .vtu.");
  if (shape == shapes.end() || words.size() != 3 + topology_of(shape->second).n_vertices)
    lines.fail(
        "a cell of a UCD file is its number, its material, one of pt, line, tri, quad, tet, pyr, prism "
        "and hex, and its vertices. Is the file cut off?");
  std::vector<Index> nodes;
  for (const std::string_view word : std::span(words).subspan(3))
    nodes.push_back(numbered.node(lines.integer(word), lines.location()));
  if (shape->second == pyramid) // Its apex comes first.
    std::rotate(nodes.begin(), nodes.begin() + 1, nodes.end());
  // Nothing refers to a cell's number, and writers count cells and faces apart.
  numbered.mesh.add_element(shape->second, nodes);
  numbered.ids.push_back(lines.integer(words[1]));
}
} // namespace

bool is_ucd(const std::string_view bytes)
{
  constexpr std::size_t longest_comments = 1 << 16;
  NumberedLines lines(bytes.substr(0, longest_comments), "");
  const std::vector<std::string_view> first = lines.words();
  return bytes.starts_with(binary_ucd_mark) || is_ucd_header(first) || has_ucd_steps(first, lines.words());
}

ElementMesh parse_ucd(const std::string_view bytes, const std::string &file)
{
  if (bytes.starts_with(binary_ucd_mark))
    throw InputError({file},
                     "this is a binary UCD file, which is not supported. Save it as text, or as .vtu.");
  NumberedLines lines(bytes, file);
  const std::vector<std::string_view> header = lines.words();
  if (const Location where = lines.location(); !is_ucd_header(header))
    throw InputError(where, has_ucd_steps(header, lines.words())
                                ? "UCD files with steps are not supported. Save one step as .vtu."
                                : "this is not a UCD file in text, which begins with five counts. Save it as "
                                  "that, or as .vtu.");

  const long n_nodes = lines.count(header[0]), n_cells = lines.count(header[1]);
  NumberedMesh numbered(file);
  for (long i = 0; i < n_nodes; ++i)
  {
    const std::vector<std::string_view> words = lines.words();
    if (words.size() != 4)
      lines.fail("a node of a UCD file is its number and three coordinates. Is the file cut off?");
    numbered.add_node(lines.integer(words[0]),
                      {lines.real(words[1]), lines.real(words[2]), lines.real(words[3])}, lines.location());
  }
  for (long i = 0; i < n_cells; ++i)
    read_ucd_cell(lines, numbered);
  if (!are_whole_numbers(lines.words())) // Fields may follow, and they begin with their sizes.
    lines.fail("the file has more nodes or cells than its first line says. Correct the counts there.");
  add_numbered_groups(numbered.ids, numbered.mesh);
  return std::move(numbered.mesh);
}
} // namespace dmlpg::internal
