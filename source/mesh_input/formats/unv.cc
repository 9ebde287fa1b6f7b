#include "mesh_input/formats/unv.h"

#include "mesh_input/formats/numbered_lines.h"
#include "mesh_input/formats/unv_groups.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace dmlpg::internal
{
namespace
{
enum class UnvDataset : std::uint8_t
{
  nodes,
  elements,
  long_groups,  // Each member is four numbers.
  short_groups, // Each member is two.
  units,
  systems_by_matrix,
  systems_by_points,
  old_mesh,
  properties,
  constraints,
  harmless,
  unknown
};

UnvDataset unv_dataset(const long number)
{
  using enum UnvDataset;
  static const std::vector<std::pair<UnvDataset, std::set<long>>> kinds = {
      {nodes, {2411}},
      {elements, {2412}},
      {long_groups, {2435, 2452, 2467, 2477}},
      {short_groups, {752, 2417, 2429, 2430, 2432}},
      {units, {156, 164}},
      {systems_by_matrix, {2420}},
      {systems_by_points, {18}},
      {old_mesh, {15, 71, 780, 781}},
      {properties, {731, 772, 776, 789, 2437, 2448, 2470}},
      {constraints, {754}},
      {harmless, {151, 2400}},                                 // Headers.
      {harmless, {55, 56, 57, 58, 2414}},                      // Results.
      {harmless, {82, 83, 2431}},                              // Trace lines, for display.
      {harmless, {773, 775, 1710, 1714, 1716}},                // Materials and beam properties.
      {harmless, {755, 756, 757, 782, 790, 791, 792, 2428}},   // Loads and restraints.
      {harmless, {641, 643, 648, 734, 2478}},                  // Settings of I-deas.
      {harmless, {1806, 1807, 1808, 1810, 1815, 1858, 1859}}}; // The set-up of a vibration test.
  const auto found =
      std::ranges::find_if(kinds, [&](const auto &kind) { return kind.second.contains(number); });
  return found == kinds.end() ? unknown : found->first;
}

struct UnvShape
{
  ElementShape shape;
  std::vector<unsigned int> order; // Which of the file's nodes stands at each place of VTK's order.
};

/** The type gives the dimension, and the number of nodes the rest: Salome's quadratic edges have a linear
 * type. */
const UnvShape *find_unv_shape(const long type, const long n_nodes)
{
  using enum ElementShape;
  static const std::vector<UnvShape> shapes = {
      {line, {0, 1}},
      {line, {0, 2, 1}},
      {triangle, {0, 1, 2}},
      {triangle, {0, 2, 4, 1, 3, 5}},
      {quadrilateral, {0, 1, 2, 3}},
      {quadrilateral, {0, 2, 4, 6, 1, 3, 5, 7}},
      {tetrahedron, {0, 1, 2, 3}},
      {tetrahedron, {0, 2, 4, 9, 1, 3, 5, 6, 7, 8}},
      {prism, {0, 1, 2, 3, 4, 5}},
      {prism, {0, 2, 4, 9, 11, 13, 1, 3, 5, 10, 12, 14, 6, 7, 8}},
      {hexahedron, {0, 1, 2, 3, 4, 5, 6, 7}},
      {hexahedron, {0, 2, 4, 6, 12, 14, 16, 18, 1, 3, 5, 7, 13, 15, 17, 19, 8, 9, 10, 11}}};
  const bool is_beam = type >= 11 && type <= 32, is_plane_or_shell = type >= 41 && type <= 96,
             is_solid = type >= 101 && type <= 118;
  const unsigned int dim = is_beam ? 1 : is_plane_or_shell ? 2 : is_solid ? 3 : 0;
  const auto found = std::ranges::find_if(
      shapes, [&](const UnvShape &kind)
      { return long(kind.order.size()) == n_nodes && topology_of(kind.shape).dim == dim; });
  return found == shapes.end() ? nullptr : &*found;
}

bool is_axisymmetric_unv_type(const long type)
{
  return type >= 81 && type <= 85;
}

class UnvReader
{
public:
  UnvReader(const std::string_view bytes, const std::string &file) : lines(bytes, file), numbered(file) {}

  ElementMesh read()
  {
    for (Words words = lines.words(); !words.empty(); words = lines.words())
    {
      if (!is_delimiter(words))
        lines.fail("this is not a universal file, in which each dataset begins and ends with a line -1.");
      while (is_delimiter(words))
        words = lines.words();
      if (!words.empty())
        read_dataset(words[0]);
    }
    if (numbered.mesh.points.empty())
      throw InputError({lines.location().file},
                       "the file has no nodes in a dataset 2411. Export it in a current version of UNV.");
    add_unv_groups(groups, add_elements(), numbered);
    report_units();
    report_systems();
    report_unread_parts();
    return std::move(numbered.mesh);
  }

private:
  using Words = std::vector<std::string_view>;

  /** It waits for the end of the file, since its nodes may follow it. */
  struct Element
  {
    unsigned int line;
    long number, property, material;
    const UnvShape *kind;
    std::vector<long> nodes;
  };

  static bool is_delimiter(const Words &words) { return words.size() == 1 && words[0] == "-1"; }

  /** The first line of the dataset's next record. Nothing at its end. */
  Words next_record()
  {
    Words words;
    while (words.empty())
      words = split_fields(lines.line(), ' ');
    return is_delimiter(words) ? Words() : words;
  }

  void read_dataset(std::string_view name)
  {
    using enum UnvDataset;
    const UnvDataset kind = unv_dataset(name == "58b" ? 58 : parse_integer(name).value_or(0));
    if (kind == old_mesh)
      lines.fail(fmt::format("the dataset {} holds nodes or elements in an old form, which is not supported. "
                             "Export the mesh in the datasets 2411 and 2412.",
                             name));
    if (kind == unknown)
      lines.fail(fmt::format("the dataset {} is not known, and may hold a part of the body. Remove it if it "
                             "does not, or export only the mesh and its groups.",
                             quote(name)));
    seen.insert(kind);
    if (kind == units)
      return read_units();
    if (kind == systems_by_matrix && (next_record().empty() || is_delimiter(split_fields(lines.line(), ' '))))
      return; // It begins with the number and the name of its part.
    for (Words words = next_record(); !words.empty(); words = next_record())
      if (kind == nodes)
        read_node(words);
      else if (kind == elements)
        read_element(words);
      else if (kind == long_groups || kind == short_groups)
        read_group(words, kind == long_groups ? 4 : 2);
      else if (kind == systems_by_matrix || kind == systems_by_points)
        read_system(words, kind == systems_by_matrix);
  }

  /** From as many lines as that takes. */
  Words read_words(const std::size_t count)
  {
    Words words;
    while (words.size() < count)
      std::ranges::copy(split_fields(lines.line(), ' '), std::back_inserter(words));
    if (words.size() > count || (count > 0 && words.back() == "-1"))
      lines.fail(
          fmt::format("this record should have {} numbers. The file is damaged; save it again.", count));
    return words;
  }

  std::vector<long> read_integers(const std::size_t count)
  {
    std::vector<long> numbers;
    for (const std::string_view word : read_words(count))
      numbers.push_back(lines.integer(word));
    return numbers;
  }

  void read_node(const Words &header)
  {
    const Words x = split_fields(lines.line(), ' ');
    if (header.size() != 4 || x.size() != 3)
      lines.fail(
          "a node is a line of four whole numbers and a line of three coordinates. Is the file damaged?");
    if (units_of_nodes.value_or(units_per_metre) != units_per_metre)
      lines.fail("this node is in another unit of length than those before it. Export the mesh in one unit.");
    units_of_nodes = units_per_metre;
    numbered.add_node(lines.integer(header[0]), {lines.real(x[0]), lines.real(x[1]), lines.real(x[2])},
                      lines.location());
    ++n_nodes_in_system[lines.integer(header[1])];
  }

  void read_element(const Words &header)
  {
    if (header.size() != 6)
      lines.fail("an element begins with a line of six whole numbers. Is the file damaged?");
    const long type = lines.integer(header[1]), n_nodes = lines.integer(header[5]);
    Element element{lines.location().line, lines.integer(header[0]), std::max(0L, lines.integer(header[2])),
                    std::max(0L, lines.integer(header[3])), find_unv_shape(type, n_nodes)};
    if (element.kind == nullptr)
      lines.fail(
          fmt::format("elements of the type {} with {} nodes are not supported. Remove springs, masses and "
                      "rigid elements. Export pyramids and cells with inner nodes as .msh or .vtu, and "
                      "nothing above second order.",
                      type, n_nodes));
    numbered.mesh.is_axisymmetric = numbered.mesh.is_axisymmetric || is_axisymmetric_unv_type(type);
    if (element.kind->shape == ElementShape::line) // A beam has a line for its orientation and its sections.
      read_integers(3);
    element.nodes = read_integers(n_nodes);
    waiting_elements.push_back(std::move(element));
  }

  /** Each member is `width` numbers, of which the first two are its kind and its number. */
  void read_group(const Words &header, const std::size_t width)
  {
    constexpr long node_kind = 7, element_kind = 8; // The other kinds are geometry, not mesh.
    const long id = lines.integer(header[0]), count = lines.count(header.back());
    UnvGroup group{lines.location(), {std::string(trim(lines.line())), id}};
    const std::vector<long> numbers = read_integers(count * width);
    for (std::size_t i = 0; i < numbers.size(); i += width)
      if (numbers[i] == node_kind || numbers[i] == element_kind)
        (numbers[i] == node_kind ? group.nodes : group.elements).push_back(numbers[i + 1]);
    groups.push_back(std::move(group));
  }

  /** A code and a description, then the factors by which lengths, forces and temperatures exceed SI's. */
  void read_units()
  {
    unsigned int record = 0;
    for (Words words = next_record(); !words.empty(); words = next_record())
      if (++record == 2 && (units_per_metre = lines.real(words[0])) <= 0)
        lines.fail("the factor of lengths must be positive. Correct it, or remove this dataset.");
  }

  /** Finds only whether the system differs from the global one. */
  void read_system(const Words &header, const bool has_matrix)
  {
    if (header.size() < 3)
      lines.fail("a coordinate system begins with a line of three or more numbers. Is the file damaged?");
    constexpr long cartesian = 0;
    const long number = lines.integer(header[0]);
    bool is_global = lines.integer(header[1]) == cartesian;
    if (!has_matrix && lines.integer(header[2]) != number)
      reference_systems[number] = lines.integer(header[2]);
    lines.line(); // Its name.
    std::vector<double> x;
    for (const std::string_view word : read_words(has_matrix ? 12 : 9))
      x.push_back(lines.real(word));
    if (has_matrix) // Three axes and the origin.
      is_global = is_global && x == std::vector<double>{1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0};
    else // The origin, a point on the x axis and one in the x-z plane.
      is_global =
          is_global && x[3] > 0 && x[8] > 0 && x == std::vector<double>{0, 0, 0, x[3], 0, 0, x[6], 0, x[8]};
    if (!is_global)
      local_systems.insert(number);
  }

  /** Returns their materials. */
  std::vector<long> add_elements()
  {
    std::vector<long> materials;
    std::vector<Index> nodes;
    Location where = lines.location();
    for (const Element &element : waiting_elements)
    {
      where.line = element.line;
      nodes.clear();
      for (const unsigned int position : element.kind->order)
        nodes.push_back(numbered.node(element.nodes[position], where));
      if (numbered.add_element(element.number, element.kind->shape, nodes, element.property, where))
        materials.push_back(element.material);
    }
    return materials;
  }

  /** Salome declares metres whatever the unit, so those are worth no notice. */
  void report_units()
  {
    const double factor = units_of_nodes.value_or(1) != 1 ? *units_of_nodes : units_per_metre;
    if (factor == 1)
      return;
    static const std::map<std::string, double> metres = {
        {"mm", 1e-3}, {"cm", 1e-2}, {"inches", 0.0254}, {"feet", 0.3048}};
    constexpr double tolerance = 1e-4; // The old dataset of units has six digits.
    const auto known = std::ranges::find_if(metres, [&](const auto &unit)
                                            { return std::abs(unit.second * factor - 1) < tolerance; });
    numbered.mesh.notices.push_back(fmt::format(
        "the file's unit of length is {}, and lengths are taken as they stand. Scale = {:g} gives m.",
        known == metres.end() ? "its own" : known->first, 1 / factor));
  }

  bool is_local_system(long system) const
  {
    for (std::size_t steps = 0; !local_systems.contains(system); ++steps)
    {
      const auto reference = reference_systems.find(system);
      if (reference == reference_systems.end() || steps > reference_systems.size())
        return false;
      system = reference->second;
    }
    return true;
  }

  /** The format has all nodes in the part's system, whatever system they name. Salome's reader differs. */
  void report_systems()
  {
    for (const auto &[system, n_nodes] : n_nodes_in_system)
      if (is_local_system(system))
        return numbered.mesh.warnings.push_back(
            fmt::format("{} node(s) name the coordinate system {}, which is not the global one. Their "
                        "coordinates are taken "
                        "as global, as the format prescribes, but Salome would move them. Check the body "
                        "with --check, or "
                        "export all nodes in the global system.",
                        n_nodes, system));
  }

  void report_unread_parts()
  {
    ElementMesh &mesh = numbered.mesh;
    const auto is_below_cells = [dim = mesh.dimension()](const ElementShape shape)
    { return topology_of(shape).dim < dim; };
    if (seen.contains(UnvDataset::properties) && std::ranges::any_of(mesh.shapes, is_below_cells))
      mesh.warnings.emplace_back("the file's tables of properties are not read, so its beams and shells only "
                                 "mark edges and faces. Mesh those that bear load as solids.");
    if (seen.contains(UnvDataset::constraints))
      mesh.warnings.emplace_back("the constraints of the dataset 754 are not read, so what they join is not "
                                 "joined. Mesh the parts together, so that they share their nodes.");
  }

  NumberedLines lines;
  NumberedMesh numbered;
  std::vector<Element> waiting_elements;
  std::vector<UnvGroup> groups;
  std::set<UnvDataset> seen;

  double units_per_metre = 1;
  std::optional<double> units_of_nodes;

  std::set<long> local_systems;
  std::map<long, long> reference_systems; // In which each system is defined.
  std::map<long, std::size_t> n_nodes_in_system;
};
} // namespace

ElementMesh parse_unv(const std::string_view bytes, const std::string &file)
{
  return UnvReader(bytes, file).read();
}
} // namespace dmlpg::internal
