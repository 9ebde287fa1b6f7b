#include "mesh_input/formats/medit.h"

#include "mesh_input/formats/numbered_lines.h"
#include "mesh_input/formats/numbered_mesh.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>

namespace dmlpg::internal
{
namespace
{
struct MeditElement
{
  ElementShape shape;
  unsigned int n_nodes; // They are in VTK's order.
};

const MeditElement *find_medit_element(const std::string &keyword)
{
  using enum ElementShape;
  static const std::map<std::string, MeditElement> kinds = {{"edges", {line, 2}},
                                                            {"edgesp2", {line, 3}},
                                                            {"triangles", {triangle, 3}},
                                                            {"trianglesp2", {triangle, 6}},
                                                            {"quadrilaterals", {quadrilateral, 4}},
                                                            {"tetrahedra", {tetrahedron, 4}},
                                                            {"tetrahedrap2", {tetrahedron, 10}},
                                                            {"hexahedra", {hexahedron, 8}},
                                                            {"prisms", {prism, 6}},
                                                            {"pyramids", {pyramid, 5}}};
  const auto found = kinds.find(keyword);
  return found == kinds.end() ? nullptr : &found->second;
}

/** Numbers that leave the body as it is: hints for a mesher, links to a geometry, and fields. */
bool is_medit_annotation(const std::string &keyword)
{
  static const std::vector<std::string> starts =
      split("angleofcornerbound boundingbox corners crackededges drefgroups dsolat equivalencededges fault_ "
            "floatingpointprecision hosolat hvertices isolat iterations maximalangleofcorner metricvertices "
            "normal parallel periodic privatetable required ridges solat subdomain tangent time",
            ' ');
  return keyword.ends_with("gid") || keyword.find("ongeometric") != std::string::npos ||
         keyword.find("onsupport") != std::string::npos ||
         std::ranges::any_of(starts, [&](const std::string &start) { return keyword.starts_with(start); });
}

/** Medit's words may be spread over lines in any way. */
class MeditReader
{
public:
  MeditReader(const std::string_view bytes, const std::string &file)
      : lines(bytes, file), mesh{.source = file}
  {
  }

  ElementMesh read()
  {
    if (fold(next_word().value_or("")) != "meshversionformatted")
      lines.fail(
          "this is not a Medit mesh in text, which begins with MeshVersionFormatted. Export it as that, or "
          "as .msh or .vtu.");
    std::optional<std::string_view> word;
    while ((word = next_word()) && fold(*word) != "end")
      if (!word->empty() && std::isalpha(static_cast<unsigned char>(word->front())) != 0)
        read_section(*word);
      else if (!is_passing_over)
        lines.fail(
            "the list above has more numbers than its count says. The file is damaged; save it again.");
    if (!word)
      mesh.warnings.emplace_back("the file has no line End, so it may be cut off. Add that if it is whole.");
    if (highest_vertex > long(mesh.points.size()))
      throw InputError(highest_vertex_place, fmt::format("there is no vertex {}, since the file has {}. Is a "
                                                         "part of it missing?",
                                                         highest_vertex, mesh.points.size()));
    add_entity_groups(references, mesh);
    return std::move(mesh);
  }

private:
  void read_section(const std::string_view word)
  {
    const std::string keyword = fold(word);
    const auto is_among = [&](const std::initializer_list<std::string_view> keywords)
    { return std::ranges::count(keywords, keyword) > 0; };
    is_passing_over = false;
    if (keyword == "dimension")
      dim = lines.integer(needed_word());
    else if (keyword == "vertices")
      read_vertices();
    else if (const MeditElement *kind = find_medit_element(keyword))
      read_elements(*kind);
    else if (is_among({"identifier", "geometry", "meshsupportofvertices", "identityofmeshsupport"}))
      needed_word(); // A text in quotation marks.
    else if (is_among({"comments", "referencestrings", "irefgroups"}))
      skip_lines(read_count());
    else if (is_medit_annotation(keyword))
      is_passing_over = true;
    else if (const Location where = lines.location(); next_word() != "0") // An empty list does no harm.
      throw InputError(where, quote(word) + " in a Medit file are not supported. Remove the list if it is no "
                                            "part of the body, or export the mesh as .msh or .vtu.");
  }

  std::optional<std::string_view> next_word()
  {
    if (next == words.size())
    {
      words = lines.words();
      next = 0;
    }
    return words.empty() ? std::nullopt : std::optional(words[next++]);
  }

  std::string_view needed_word()
  {
    const std::optional<std::string_view> word = next_word();
    if (!word)
      lines.fail("the file ends within a list. It is cut off; save it again.");
    return *word;
  }

  long read_count() { return lines.count(needed_word()); }

  void skip_lines(long count)
  {
    for (; count > 0; --count)
    {
      needed_word();
      next = words.size();
    }
  }

  void read_vertices()
  {
    if ((dim != 2 && dim != 3) || !mesh.points.empty())
      lines.fail("a Medit mesh has a Dimension of 2 or 3, and after it one list of Vertices.");
    for (long left = read_count(); left > 0; --left)
    {
      std::array<double, 3> &point = mesh.points.emplace_back();
      for (long d = 0; d < dim; ++d)
        point[d] = lines.real(needed_word());
      lines.integer(needed_word()); // The references of vertices make no sets.
    }
  }

  void read_elements(const MeditElement &kind)
  {
    std::vector<Index> nodes(kind.n_nodes);
    for (long left = read_count(); left > 0; --left)
    {
      std::ranges::generate(nodes, [&] { return read_vertex_number(); });
      mesh.add_element(kind.shape, nodes);
      references.push_back(lines.integer(needed_word()));
    }
  }

  Index read_vertex_number()
  {
    const long number = lines.integer(needed_word());
    if (number < 1)
      lines.fail(fmt::format("there is no vertex {}, since they count from 1. Renumber them.", number));
    if (number > highest_vertex)
    {
      highest_vertex = number;
      highest_vertex_place = lines.location();
    }
    return number - 1;
  }

  NumberedLines lines;
  std::vector<std::string_view> words; // Of the current line.
  std::size_t next = 0;
  bool is_passing_over = true; // The numbers of a keyword that the mesh does not need.
  long dim = 0;
  ElementMesh mesh;
  std::vector<long> references;
  long highest_vertex = 0; // It is checked at the end, since the vertices may follow the elements.
  Location highest_vertex_place;
};
} // namespace

ElementMesh parse_medit(const std::string_view bytes, const std::string &file)
{
  return MeditReader(bytes, file).read();
}
} // namespace dmlpg::internal
