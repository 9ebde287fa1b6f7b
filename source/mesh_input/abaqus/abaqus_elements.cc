#include "mesh_input/abaqus/abaqus_elements.h"

#include "base/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
using ElementRole = AbaqusElementType::Role;

/** A type is the name of its family, its number of nodes, and letters for the formulation. */
struct ElementFamily
{
  std::vector<std::string_view> names;
  unsigned int dim;
  ElementRole role;
  const char *kind;
};

const std::vector<ElementFamily> &element_families()
{
  using enum AbaqusElementType::Role;
  static const std::vector<ElementFamily> families = {
      {{"c3d", "dc3d", "dcc3d"}, 3, continuum, "solids"},
      {{"cps", "cpe", "cpeg", "dc2d", "dcc2d"}, 2, continuum, "membranes"},
      {{"cax", "cgax", "dcax", "dccax"}, 2, axisymmetric, "axisymmetric elements"},
      {{"s", "ds", "stri"}, 2, structure, "shells"},
      {{"m3d"}, 2, structure, "membranes"},
      {{"sfm3d"}, 2, structure, "surface elements"},
      {{"r3d"}, 2, structure, "rigid elements"},
      {{"r2d", "rax", "rb2d", "rb3d"}, 1, structure, "rigid elements"},
      {{"t2d", "t3d", "dc1d"}, 1, structure, "trusses"},
      {{"b", "pipe"}, 1, structure, "beams"}};
  return families;
}

std::optional<AbaqusElementType> shapeless_type(const std::string &type)
{
  using enum AbaqusElementType::Role;
  static const std::vector<AbaqusElementType> types = {
      {"dcoup", "couplings", unloaded, {}, 1},    {"dashpot", "dashpots", unloaded, {}, 1},
      {"f3d", "fluid elements", unloaded, {}, 4}, {"spring", "springs", discrete, {}, 1},
      {"gap", "gaps", discrete, {}, 1},           {"conn", "connectors", discrete, {}, 1},
      {"mass", "point masses", discrete, {}, 1},  {"rotaryi", "point masses", discrete, {}, 1}};
  if (type == "d")
    return AbaqusElementType{type, "elements of a fluid network", unloaded, {}, 3};
  const auto found = std::ranges::find_if(types, [&](const auto &t) { return type.starts_with(t.name); });
  return found == types.end() ? std::nullopt : std::optional(*found);
}

const char *kind_of_unusable(const std::string &type)
{
  constexpr std::array<std::pair<std::string_view, const char *>, 6> kinds = {{{"s", "shells"},
                                                                               {"b", "beams"},
                                                                               {"coh", "cohesive elements"},
                                                                               {"gk", "gaskets"},
                                                                               {"cin", "infinite elements"},
                                                                               {"u", "user elements"}}};
  for (const auto &[start, kind] : kinds)
    if (type.starts_with(start))
      return kind;
  return "elements";
}

/** The digits that follow a family's name. Those of a beam are its space and its order. */
unsigned int count_of_nodes(const std::string_view family, const std::string_view rest)
{
  const std::string digits(rest.substr(0, std::min<std::size_t>(rest.find_first_not_of("0123456789"), 3)));
  if (digits.empty())
    return 0;
  if (family == "b" || family == "pipe")
    return digits.ends_with('2') ? 3 : 2;
  return family == "stri" ? digits[0] - '0' : std::stoul(digits);
}
} // namespace

AbaqusElementType abaqus_element_type(const AbaqusDeck::Block &block)
{
  using enum ElementShape;
  static const std::map<std::pair<unsigned int, unsigned int>, ElementShape> shapes = {
      {{1, 2}, line},          {{1, 3}, line},          {{2, 3}, triangle},      {{2, 6}, triangle},
      {{2, 4}, quadrilateral}, {{2, 8}, quadrilateral}, {{2, 9}, quadrilateral}, {{3, 4}, tetrahedron},
      {{3, 10}, tetrahedron},  {{3, 8}, hexahedron},    {{3, 20}, hexahedron},   {{3, 27}, hexahedron},
      {{3, 6}, prism},         {{3, 15}, prism},        {{3, 5}, pyramid},       {{3, 13}, pyramid}};

  const std::string &name = block.value("type");
  const std::string type = fold(name);
  if (std::optional<AbaqusElementType> result = shapeless_type(type))
  {
    result->name = name;
    if (type.starts_with("f3d"))
      result->n_nodes = count_of_nodes("f3d", type.substr(3));
    return *result;
  }
  for (const ElementFamily &family : element_families())
    for (const std::string_view start : family.names)
    {
      const unsigned int count =
          type.starts_with(start) ? count_of_nodes(start, type.substr(start.size())) : 0;
      const auto shape = shapes.find({family.dim, count});
      if (shape == shapes.end())
        continue;
      std::vector<unsigned int> order(count);
      std::iota(order.begin(), order.end(), 0);
      if (shape->second == line && count == 3)
        order = {0, 2, 1};
      if (count == 27)
        std::ranges::copy(std::array{26U, 24U, 23U, 25U, 21U, 22U, 20U}, order.begin() + 20);
      return {name, family.kind, family.role, shape->second, count, order};
    }
  block.line.fail(
      fmt::format("{} of the type {} are not supported. Only solid (C3D) and plane (CPS, CPE, CAX) "
                  "elements are: remove the others, or mesh that part as a solid.",
                  kind_of_unusable(type), quote(name)));
}

std::vector<std::vector<unsigned int>> abaqus_sides(const ElementShape shape)
{
  const ElementTopology &topology = topology_of(shape);
  std::vector<std::vector<unsigned int>> sides;
  if (topology.dim == 2)
    for (const auto &[a, b] : topology.edges)
      sides.push_back({a, b});
  else if (shape == ElementShape::hexahedron)
    for (const unsigned int face : {4, 5, 2, 1, 3, 0})
      sides.push_back(topology.faces[face]);
  else
    sides = topology.faces;
  if (shape == ElementShape::prism)
    std::rotate(sides.begin(), sides.begin() + 3, sides.end());
  return sides;
}

std::vector<unsigned int> abaqus_face(const AbaqusElementType &type, const std::string_view label)
{
  const std::string word = fold(label);
  const ElementTopology &topology = topology_of(type.shape.value());
  const bool is_shell = topology.dim == 2 && type.role == ElementRole::structure && type.name != "M3D9";
  const bool is_whole = word == "spos" || word == "sneg" || word == "sp" || word == "sn" ||
                        (is_shell && (word == "s1" || word == "s2"));
  if (topology.dim == 1 && word.starts_with('s')) // CalculiX gives a beam the faces of a solid.
    return {0, 1};
  if (is_whole && topology.dim == 2)
    return topology.faces[0];
  if (word.size() != 2 || (word[0] != 's' && (word[0] != 'e' || topology.dim != 2)))
    return {};

  // The edges of a shell are E1, E2, ... in Abaqus, and S3, S4, ... in CalculiX.
  const auto number = static_cast<unsigned int>(word[1] - (is_shell && word[0] == 's' ? '3' : '1'));
  const std::vector<std::vector<unsigned int>> sides = abaqus_sides(*type.shape);
  return number < sides.size() ? sides[number] : std::vector<unsigned int>();
}
} // namespace dmlpg::internal
