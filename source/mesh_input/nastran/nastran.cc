#include "mesh_input/nastran/nastran.h"

#include "base/text.h"
#include "mesh_input/fields.h"
#include "mesh_input/nastran/nastran_entries.h"
#include "mesh_input/nastran/nastran_grids.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace dmlpg::internal
{
namespace
{
constexpr std::size_t first_node_field = 2;

[[noreturn]] void refuse_nastran_entry(const NastranCard &card)
{
  if (card.name.starts_with('='))
    card.fail(
        "cards that repeat the one above are not supported. Export the mesh with all of them written out.");
  if (card.name.empty() || card.name.starts_with('+'))
    card.fail("this line continues no entry. Is the start of the file missing?");
  if (card.name.find(' ') != std::string::npos)
    card.fail(quote(card.name) + " is not the name of an entry. Fields take eight columns each, or commas "
                                 "between them, and control statements need a BEGIN BULK after them.");
  if (card.name.starts_with('C'))
    card.fail(
        fmt::format("elements of the type {} are not supported. Remove them, or mesh that part as a solid.",
                    quote(card.name)));
  card.fail(
      fmt::format("the entry {} is not supported, and may be a part of the body. Remove it if it is not.",
                  quote(card.name)));
}

/** A solid ends with its nodes. A shell goes on with lengths, and with whole numbers only as flags. */
void check_no_surplus_nodes(const NastranCard &card, const NastranElement &kind, const std::size_t n_fields)
{
  const unsigned int dim = topology_of(kind.shape).dim;
  for (std::size_t i = first_node_field + kind.n_nodes; dim > 1 && i < n_fields; ++i)
    if (dim == 3 ? card.real(i) != 0 : i != kind.angle_field && parse_integer(card.field(i)).value_or(0) > 1)
      card.fail(
          fmt::format("this {} has more than the {} nodes that Nastran allows. Export the mesh as .msh or "
                      ".vtu, or in Gmsh at second order with Mesh.SecondOrderIncomplete = 1.",
                      card.name, kind.n_nodes));
}

/** In the file's order, with zero for a mid-side node that is left out. */
std::vector<long> nastran_node_numbers(const NastranCard &card, const NastranElement &kind)
{
  // OptiStruct ends a solid with the axes of its material.
  const std::size_t n_fields = std::ranges::find(card.fields, "CORDM") - card.fields.begin();
  check_no_surplus_nodes(card, kind, n_fields);
  std::vector<long> numbers;
  for (std::size_t i = first_node_field; i < first_node_field + kind.n_nodes; ++i)
    numbers.push_back(i < n_fields ? card.integer(i) : 0);

  const ElementTopology &topology = topology_of(kind.shape);
  if (std::count(numbers.begin(), numbers.begin() + topology.n_vertices, 0) > 0)
    card.fail(fmt::format("a {} must have all of its {} vertices. Is the file cut off?", card.name,
                          topology.n_vertices));
  while (numbers.back() == 0)
    numbers.pop_back();
  if (numbers.size() > topology.n_vertices)
  {
    const std::size_t n_quadratic = topology.n_vertices + topology.edges.size();
    card.check_continued(first_node_field + n_quadratic);
    numbers.resize(std::max(numbers.size(), n_quadratic));
  }
  return numbers;
}

class NastranReader
{
public:
  explicit NastranReader(const NastranDeck &deck) : cards(deck.cards), numbered(deck.source())
  {
    mesh.notices = deck.notices;
    mesh.warnings = deck.warnings;
  }

  ElementMesh read()
  {
    for (const NastranCard &card : cards)
      if (const NastranElement *kind = find_nastran_element(card.name))
        dim = std::max(dim, topology_of(kind->shape).dim);
    if (dim == 0 && std::ranges::count(cards, "GRID", &NastranCard::name) == 0)
      throw InputError({mesh.source},
                       "this has no nodes or elements of Nastran's bulk data, such as GRID and CTETRA.");
    sort_other_entries();
    add_nastran_grids(cards, numbered);
    for (const NastranCard &card : cards)
      if (const NastranElement *kind = find_nastran_element(card.name))
        add_element(card, *kind);
    fill_in_middles();
    add_entity_groups(numbered.ids, mesh);
    report_unread_parts();
    return std::move(mesh);
  }

private:
  void sort_other_entries()
  {
    std::map<std::string, unsigned int> property_dimensions; // Of each name that has been accepted.
    for (const NastranCard &card : cards)
    {
      if (card.name == "GRID" || card.name == "GRDSET" || find_nastran_element(card.name) != nullptr)
        continue;
      const auto [entry, is_new] = property_dimensions.try_emplace(card.name);
      if (is_new)
      {
        entry->second = nastran_property_dimension(card.name);
        if (is_nastran_joint(card.name))
          joints.push_back(card.name);
        else if (entry->second == 0 && !is_harmless_nastran_entry(card.name))
          refuse_nastran_entry(card);
      }
      if (entry->second > 0)
        properties.emplace(std::pair(entry->second, card.integer(0)), &card);
      if ((card.name == "BAROR" || card.name == "BEAMOR") && !card.field(1).empty())
        default_properties[card.name == "BAROR" ? "CBAR" : "CBEAM"] = card.integer(1);
    }
  }

  /** A blank one is the element's own number. Meshers that write no properties leave it blank too: then 0. */
  long property_number(const NastranCard &card, const unsigned int element_dim) const
  {
    if (!card.field(1).empty())
      return card.integer(1);
    const auto given = default_properties.find(card.name);
    const long number = given == default_properties.end() ? card.integer(0) : given->second;
    return properties.contains({element_dim, number}) ? number : 0;
  }

  /** A PSHELL has a thickness, unless its element has one at each vertex, and a further mass. */
  static bool is_skin(const NastranCard &element, const ElementTopology &topology,
                      const NastranCard &property)
  {
    constexpr std::size_t thickness_field = 2, mass_field = 7, first_vertex_thickness = 10;
    if (property.name != "PSHELL" || property.real(thickness_field) != 0 || property.real(mass_field) != 0)
      return false;
    const bool has_thicknesses = find_nastran_element(element.name)->n_nodes < 9;
    for (unsigned int a = 0; has_thicknesses && a < topology.n_vertices; ++a)
      if (element.real(first_vertex_thickness + a) != 0)
        return false;
    return true;
  }

  /** Meshers write the lines and faces of their groups as bars and shells, with no property or thickness. */
  void check_bears_no_load(const NastranCard &card, const ElementTopology &topology, const long number) const
  {
    const auto [first, last] = properties.equal_range({topology.dim, number});
    for (auto property = first; property != last; ++property)
      if (!is_skin(card, topology, *property->second))
        card.fail(
            fmt::format("this {} has a property, the {} {}, so it bears load, and {} are not supported. "
                        "Remove them or their property, or mesh them as solids.",
                        card.name, property->second->name, number, topology.dim == 1 ? "beams" : "shells"));
  }

  void add_element(const NastranCard &card, const NastranElement &kind)
  {
    const ElementTopology &topology = topology_of(kind.shape);
    const Location where = card.location();
    std::vector<Index> nodes;
    for (const long number : nastran_node_numbers(card, kind))
      nodes.push_back(number == 0 ? no_index : numbered.node(number, where));
    if (nodes.size() > topology.n_vertices)
      order_middles(card, kind.shape, nodes);
    const long property = property_number(card, topology.dim);
    if (topology.dim < dim)
      check_bears_no_load(card, topology, property);
    numbered.add_element(card.integer(0), kind.shape, nodes, property, where);
  }

  /** Puts the mid-side nodes in VTK's order. Where writers differ, the places of the nodes tell which it was.
   */
  void order_middles(const NastranCard &card, const ElementShape shape, std::vector<Index> &nodes) const
  {
    const ElementTopology &topology = topology_of(shape);
    const auto take_if_straighter = [&](const std::vector<Index> &other)
    {
      if (distance_from_straight(topology, other) < distance_from_straight(topology, nodes))
        nodes = other;
    };
    if (shape == ElementShape::pyramid) // Gmsh writes it in its own order.
      take_if_straighter(pick(nodes, std::array{0U, 1U, 2U, 3U, 4U, 5U, 8U, 10U, 6U, 7U, 9U, 11U, 12U}));
    else if (shape == ElementShape::hexahedron || shape == ElementShape::prism)
    {
      // Nastran has the upright edges before those of the top. Old versions of meshio kept VTK's order.
      const std::vector<Index> given = nodes;
      const auto top = nodes.end() - topology.n_vertices / 2;
      std::swap_ranges(top, nodes.end(), nodes.end() - topology.n_vertices);
      if (card.name.ends_with('_'))
        take_if_straighter(given);
    }
  }

  std::array<double, 3> halfway(const Index a, const Index b) const
  {
    const std::array<double, 3> &x = mesh.points[a], &y = mesh.points[b];
    return {(x[0] + y[0]) / 2, (x[1] + y[1]) / 2, (x[2] + y[2]) / 2};
  }

  double distance_from_straight(const ElementTopology &topology, const std::vector<Index> &nodes) const
  {
    double sum = 0;
    for (unsigned int e = 0; e < topology.edges.size(); ++e)
      if (const Index middle = nodes[topology.n_vertices + e]; middle != no_index)
      {
        const std::array<double, 3> x = mesh.points[middle],
                                    y = halfway(nodes[topology.edges[e][0]], nodes[topology.edges[e][1]]);
        sum += std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]);
      }
    return sum;
  }

  /** Visits the ends and the mid-side node of each edge of each quadratic element. */
  template <typename Visitor>
  void for_each_middle(const Visitor &visit)
  {
    for (Index element = 0; element < mesh.shapes.size(); ++element)
    {
      const ElementTopology &topology = topology_of(mesh.shapes[element]);
      const std::span<Index> nodes(&mesh.nodes.entries[mesh.nodes.starts[element]],
                                   mesh.nodes[element].size());
      for (unsigned int e = 0; nodes.size() > topology.n_vertices && e < topology.edges.size(); ++e)
        visit(std::minmax({nodes[topology.edges[e][0]], nodes[topology.edges[e][1]]}),
              nodes[topology.n_vertices + e]);
    }
  }

  /** An edge without its mid-side node is straight, unless a neighbour gives that node. */
  void fill_in_middles()
  {
    using Edge = std::pair<Index, Index>;
    std::map<Edge, Index> gaps;
    for_each_middle(
        [&](const Edge &edge, const Index middle)
        {
          if (middle == no_index)
            gaps[edge] = no_index;
        });
    if (gaps.empty())
      return;
    for_each_middle(
        [&](const Edge &edge, const Index middle)
        {
          if (middle != no_index && gaps.contains(edge))
            gaps[edge] = middle;
        });
    for (auto &[edge, middle] : gaps)
      if (middle == no_index)
      {
        middle = mesh.points.size();
        mesh.points.push_back(halfway(edge.first, edge.second));
      }
    for_each_middle([&](const Edge &edge, Index &middle)
                    { middle = middle == no_index ? gaps[edge] : middle; });
    mesh.notices.push_back(
        fmt::format("the mid-side node of {} edge(s) is left out. They are straight, unless a "
                    "neighbouring element gives it.",
                    gaps.size()));
  }

  void report_unread_parts()
  {
    const auto is_shell = [](const auto &property)
    { return property.second->name == "PSHELL" || property.second->name.starts_with("PCOMP"); };
    if (dim == 2 && std::ranges::any_of(properties, is_shell))
      mesh.warnings.emplace_back(
          "the file's shells are taken as a 2D body, which does not bend out of its plane. "
          "Their thickness is not read.");
    mesh.notices.emplace_back(
        "only the mesh and its property numbers are taken from the bulk data. Its materials, "
        "loads and supports are not read.");
    if (!joints.empty())
      mesh.warnings.push_back(
          fmt::format("the {} cards are not read, so what they join is not joined. Mesh the "
                      "parts together, so that they share their nodes.",
                      join(joints, " and ")));
    if (has_further_mass())
      mesh.warnings.emplace_back(
          "the NSM cards are not read, so the body lacks their mass. Add it to a Density.");
  }

  bool has_further_mass() const
  {
    return std::ranges::any_of(cards, [](const NastranCard &card) { return card.name.starts_with("NSM"); });
  }

  const std::vector<NastranCard> &cards;
  NumberedMesh numbered;
  ElementMesh &mesh = numbered.mesh;
  unsigned int dim = 0;
  std::multimap<std::pair<unsigned int, long>, const NastranCard *> properties; // By dimension and number.
  std::map<std::string, long> default_properties;                               // By the name of the element.
  std::vector<std::string> joints;
};
} // namespace

ElementMesh read_nastran(const NastranDeck &deck)
{
  return NastranReader(deck).read();
}
} // namespace dmlpg::internal
