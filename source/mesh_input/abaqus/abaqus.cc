#include "mesh_input/abaqus/abaqus.h"

#include "base/text.h"
#include "mesh_input/abaqus/abaqus_model.h"
#include "mesh_input/fields.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

namespace dmlpg::internal
{
namespace
{
using Block = AbaqusDeck::Block;
using DeckLine = AbaqusDeck::Line;
using Blocks = std::vector<const Block *>;

/** Exactly `count` numbers, of which those that are omitted are zero. */
std::vector<double> deck_numbers(const DeckLine &line, const std::span<const std::string_view> fields,
                                 const std::size_t count)
{
  std::vector<double> numbers(count);
  for (std::size_t i = 0; i < std::min(count, fields.size()); ++i)
    if (const std::optional<double> number = parse_real(fields[i]))
      numbers[i] = *number;
    else if (!fields[i].empty())
      line.fail(quote(fields[i]) + " is not a finite number. Separate the values by commas.");
  return numbers;
}

long deck_integer(const DeckLine &line, const std::string_view field)
{
  const std::optional<long> number = parse_integer(field);
  if (!number || *number < 0)
    line.fail(quote(field) + " is not the number of a node or element. Separate the values by commas.");
  return *number;
}

std::vector<std::string_view> filled_fields(const DeckLine &line)
{
  std::vector<std::string_view> fields = split_fields(line.text, ',');
  std::erase(fields, "");
  return fields;
}

/** An instance's data lines: a translation, then a turn in degrees about the axis through two points. */
void place_instance(const Block &instance, const std::span<std::array<double, 3>> points)
{
  for (std::size_t i = 0; i < instance.data.size(); ++i)
  {
    const DeckLine &line = instance.data[i];
    const std::vector<std::string_view> fields = split_fields(line.text, ',');
    const std::vector<double> v = deck_numbers(line, fields, 7);
    if (i == 0 && filled_fields(line).size() <= 3)
    {
      for (std::array<double, 3> &point : points)
        point = {point[0] + v[0], point[1] + v[1], point[2] + v[2]};
      continue;
    }
    const double length = std::hypot(v[3] - v[0], v[4] - v[1], v[5] - v[2]);
    if (fields.size() < 7 || length == 0)
      line.fail("the turn of an instance needs two different points of its axis, and an angle.");
    const std::array<double, 3> k = {(v[3] - v[0]) / length, (v[4] - v[1]) / length, (v[5] - v[2]) / length};
    const double c = std::cos(v[6] * std::numbers::pi / 180), s = std::sin(v[6] * std::numbers::pi / 180);
    for (std::array<double, 3> &point : points)
    {
      // Rodrigues: r cos θ + (k × r) sin θ + k (k·r)(1 − cos θ).
      const std::array<double, 3> r = {point[0] - v[0], point[1] - v[1], point[2] - v[2]};
      const double along = (k[0] * r[0] + k[1] * r[1] + k[2] * r[2]) * (1 - c);
      for (unsigned int d = 0; d < 3; ++d)
        point[d] = v[d] + c * r[d] + s * (k[(d + 1) % 3] * r[(d + 2) % 3] - k[(d + 2) % 3] * r[(d + 1) % 3]) +
                   along * k[d];
    }
  }
}

bool gives_section(const Block &block)
{
  static const std::set<std::string> others = {"spring", "gap", "mass", "rotaryinertia", "rigidbody"};
  return block.has("elset") && (block.keyword.ends_with("section") || others.contains(block.keyword));
}

/** Fills an AbaqusModel from the keywords that define nodes, elements, sets, surfaces and instances. */
class AbaqusReader
{
public:
  explicit AbaqusReader(const AbaqusDeck &deck) : deck(deck) { mesh.source = deck.source(); }

  ElementMesh read()
  {
    std::map<std::string, Blocks> parts;
    Blocks top, instance;
    Blocks *open = &top;
    for (const Block &block : deck.blocks())
      if (block.keyword == "part")
        open = &parts[fold(block.value("name"))];
      else if (block.keyword == "instance")
      {
        const auto part = parts.find(fold(block.value("part")));
        if (part == parts.end())
          block.line.fail("no part is named " + quote(block.value("part")) +
                          ". Define it before its instances.");
        instance = {&block};
        instance.insert(instance.end(), part->second.begin(), part->second.end());
        open = &instance;
      }
      else if (block.keyword == "endpart" || block.keyword == "endinstance")
      {
        if (open == &instance)
          read_instance(instance);
        open = &top;
      }
      else
        open->push_back(&block);
    if (open != &top)
      throw InputError({mesh.source}, "a *PART or *INSTANCE never ends. Is the deck cut off?");
    if (scopes.empty() && parts.size() == 1)
      top.insert(top.begin(), parts.begin()->second.begin(), parts.begin()->second.end());
    read_scope(top, scopes[""]);

    for (const auto &[fault, tally] : slips)
      mesh.notices.push_back(
          fmt::format("{}{}; {}.", tally.first,
                      tally.count > 1 ? fmt::format(", and so {} times in all", tally.count) : "", fault));
    return finish_abaqus_mesh(std::move(model), deck);
  }

private:
  using NamedSet = AbaqusModel::NamedSet;
  using Numbered = AbaqusModel::Numbered;
  using Scope = AbaqusModel::Scope;
  using Kind = Numbered Scope::*;

  /** Counts a fault that the solvers accept with a warning, and keeps the place of the first. */
  void slip(const DeckLine &line, const char *outcome, const std::string &fault)
  {
    if (Tally &tally = slips[outcome]; tally.count++ == 0)
      tally.first = fmt::format("{}:{}: {}", *line.file, line.number, fault);
  }

  static NamedSet &named(std::map<std::string, NamedSet> &sets, const std::string &name)
  {
    return sets.try_emplace(fold(name), NamedSet{name}).first->second;
  }

  void read_instance(const Blocks &blocks)
  {
    const std::string &name = blocks[0]->value("name");
    const auto [scope, is_new] = scopes.try_emplace(fold(name), Scope{name});
    if (!is_new)
      blocks[0]->line.fail("two instances are named " + quote(name) + ". Rename one.");
    const std::size_t first_point = mesh.points.size();
    read_scope(blocks, scope->second);
    place_instance(*blocks[0], std::span(mesh.points).subspan(first_point));
  }

  /** Kind by kind, since a deck may use what it defines further down. */
  void read_scope(const Blocks &blocks, Scope &scope)
  {
    static const std::set<std::string> generating = {"system", "ngen",  "nfill",  "ncopy",
                                                     "nmap",   "elgen", "elcopy", "import"};
    for (const Block *block : blocks)
      if (block->keyword == "node")
        read_nodes(*block, scope);
      else if (generating.contains(block->keyword) && (block->keyword != "system" || !block->data.empty()))
        block->line.fail(quote(block->line.text) +
                         " makes or moves nodes or elements, which is not supported. "
                         "Export the deck with all of them written out.");
    for (const Block *block : blocks)
      if (block->keyword == "element")
        read_elements(*block, scope);
    for (const Block *block : blocks)
      if (block->keyword == "elset")
        read_set(*block, scope, &Scope::elements);
    for (const Block *block : blocks)
      if (block->keyword == "nset")
        read_set(*block, scope, &Scope::nodes);
    for (const Block *block : blocks)
      if (block->keyword == "surface")
        read_surface(*block, scope);
      else if (gives_section(*block))
        model.sections.emplace_back(block, &scope);
  }

  static Index look_up(const Numbered &numbered, const DeckLine &line, const long number)
  {
    const auto found = numbered.indices.find(number);
    if (found == numbered.indices.end())
      line.fail(
          fmt::format("the {} {} is not defined. Is a part of the deck missing?", numbered.noun, number));
    return found->second;
  }

  void read_nodes(const Block &block, Scope &scope)
  {
    if (block.has("system") && fold(block.value("system")) != "r")
      block.line.fail("only rectangular coordinates are supported. Export the deck with SYSTEM=R.");
    NamedSet *set = block.has("nset") ? &named(scope.nodes.sets, block.value("nset")) : nullptr;
    for (const DeckLine &line : block.data)
    {
      const std::vector<std::string_view> fields = split_fields(line.text, ',');
      const std::vector<double> x = deck_numbers(line, std::span(fields).subspan(1), 3);
      const long number = deck_integer(line, fields[0]);
      const auto [entry, is_new] = scope.nodes.indices.try_emplace(number, mesh.points.size());
      if (is_new)
        mesh.points.emplace_back();
      else
        slip(line, "the last definition counts", fmt::format("the node {} is defined again", number));
      mesh.points[entry->second] = {x[0], x[1], x[2]};
      if (set != nullptr)
        set->members.push_back(entry->second);
    }
  }

  void read_elements(const Block &block, Scope &scope)
  {
    NamedSet *set = block.has("elset") ? &named(scope.elements.sets, block.value("elset")) : nullptr;
    if (block.data.empty())
      return;
    const AbaqusElementType &type = model.types.emplace_back(abaqus_element_type(block));
    std::vector<long> numbers;
    for (const DeckLine &line : block.data)
    {
      for (const std::string_view field : filled_fields(line))
        if (type.shape || numbers.empty())
          numbers.push_back(deck_integer(line, field));
        else
          numbers.push_back(0); // The nodes are not needed, and a connector may have them from any instance.
      // CalculiX continues a long element without a comma too.
      if (numbers.size() <= type.n_nodes && &line != &block.data.back() &&
          (line.text.ends_with(',') || type.n_nodes >= 10))
        continue;
      if (numbers.empty() || (type.shape && numbers.size() <= type.n_nodes))
        line.fail(
            fmt::format("an element of the type {} has its number and {} nodes, but here are {} values. "
                        "Is the deck cut off, or the type wrong?",
                        type.name, type.n_nodes, numbers.size()));
      if (set != nullptr)
        set->members.push_back(model.elements.size());
      add_element(line, numbers, scope);
      numbers.clear();
    }
  }

  /** Of the last type. The numbers are its own, and then those of its nodes. */
  void add_element(const DeckLine &line, const std::vector<long> &numbers, Scope &scope)
  {
    const AbaqusElementType &type = model.types.back();
    if (!scope.elements.indices.try_emplace(numbers[0], model.elements.size()).second)
      line.fail(fmt::format("the element {} is defined twice. Remove or renumber one.", numbers[0]));
    model.elements.push_back({Index(model.types.size() - 1), no_index});
    if (!type.shape)
      return;
    if (numbers.size() > type.n_nodes + 1)
      slip(line, "the surplus numbers are passed over",
           fmt::format("the element {} has more than the {} nodes of a {}", numbers[0], type.n_nodes,
                       type.name));
    std::vector<Index> nodes(type.n_nodes);
    for (std::size_t i = 0; i < nodes.size(); ++i)
      nodes[i] = look_up(scope.nodes, line, numbers[1 + type.order[i]]);
    model.elements.back().in_mesh = mesh.add_element(*type.shape, nodes);
  }

  /** What a field names: a number or a set, which may follow the name of an instance and a dot. */
  std::vector<Index> resolve(const DeckLine &line, const std::string_view field, Scope &scope,
                             const Kind kind)
  {
    Numbered &numbered = scope.*kind;
    if (const std::optional<long> number = parse_integer(field))
    {
      if (const auto found = numbered.indices.find(*number); found != numbered.indices.end())
        return {found->second};
      slip(line, "it is left out of its set",
           fmt::format("the {} {} is not defined", numbered.noun, *number));
      return {};
    }
    if (const auto set = numbered.sets.find(fold(field)); set != numbered.sets.end())
    {
      remove_repeats(set->second.members);
      return set->second.members;
    }
    if (const std::size_t dot = field.find('.'); dot != std::string_view::npos && scope.name.empty())
      if (const auto owner = scopes.find(fold(unquote(field.substr(0, dot))));
          owner != scopes.end() && !owner->first.empty())
        return resolve(line, unquote(field.substr(dot + 1)), owner->second, kind);
    line.fail(
        fmt::format("no {} set is named {}. Define it before it is used.", numbered.noun, quote(field)));
  }

  /** A range may have gaps, and may reach far beyond the last number. */
  static std::vector<Index> generate(const DeckLine &line, const Numbered &numbered)
  {
    const std::vector<std::string_view> fields = filled_fields(line);
    const long step = fields.size() == 3 ? deck_integer(line, fields[2]) : 1;
    if (fields.size() < 2 || fields.size() > 3 || step == 0 ||
        deck_integer(line, fields[1]) < deck_integer(line, fields[0]))
      line.fail("GENERATE needs a first number, a last one that is no smaller, and optionally a step.");
    const long first = deck_integer(line, fields[0]), last = deck_integer(line, fields[1]);
    std::vector<Index> members;
    if (const long n_steps = (last - first) / step; n_steps < long(numbered.indices.size()))
    {
      for (long i = 0; i <= n_steps; ++i)
        if (const auto found = numbered.indices.find(first + i * step); found != numbered.indices.end())
          members.push_back(found->second);
    }
    else
      for (const auto &[number, index] : numbered.indices)
        if (number >= first && number <= last && (number - first) % step == 0)
          members.push_back(index);
    return members;
  }

  void add_members(const std::span<const Index> members, NamedSet &set) const
  {
    set.members.insert(set.members.end(), members.begin(), members.end());
    if (set.members.size() > 2 * (mesh.points.size() + model.elements.size()))
      remove_repeats(set.members);
  }

  void read_set(const Block &block, Scope &scope, const Kind kind)
  {
    NamedSet &set = named((scope.*kind).sets, block.value(block.keyword));
    // Abaqus/CAE builds each surface from such sets.
    set.is_hidden =
        kind == &Scope::elements && block.has("internal") && set.name.find("_S", 1) + 3 == set.name.size();
    if (block.has("instance") && !scopes.contains(fold(block.value("instance"))))
      block.line.fail("no instance is named " + quote(block.value("instance")) + ".");
    Scope &owner = block.has("instance") ? scopes[fold(block.value("instance"))] : scope;
    const auto add_nodes_of = [&](const DeckLine &line, const std::string_view elements)
    {
      for (const Index member : resolve(line, elements, owner, &Scope::elements))
        if (const Index element = model.elements[member].in_mesh; element != no_index)
          add_members(mesh.nodes[element], set);
    };
    if (kind == &Scope::nodes && block.has("elset"))
    {
      if (!block.parameters.at("elset").empty())
        add_nodes_of(block.line, block.value("elset"));
      // The data lines then name further element sets, where they name no nodes.
      for (const DeckLine &line : block.data)
        for (const std::string_view field : filled_fields(line))
          if (!owner.nodes.sets.contains(fold(field)) && owner.elements.sets.contains(fold(field)))
            add_nodes_of(line, field);
          else
            add_members(resolve(line, field, owner, kind), set);
      return;
    }
    for (const DeckLine &line : block.data)
      if (block.has("generate"))
        add_members(generate(line, owner.*kind), set);
      else
        for (const std::string_view field : filled_fields(line))
          add_members(resolve(line, field, owner, kind), set);
  }

  void read_surface(const Block &block, Scope &scope)
  {
    const std::string type = block.has("type") ? fold(block.value("type")) : "element";
    const bool has_nodes = std::string_view("node").starts_with(type);
    if ((!has_nodes && !std::string_view("element").starts_with(type)) || block.has("combine") ||
        block.has("crop"))
      return mesh.notices.push_back("the surface " + quote(block.value("name")) +
                                    " is not read: only lists of faces or nodes are.");
    NamedSet &surface = named(scope.surfaces, block.value("name"));
    for (const DeckLine &line : block.data)
    {
      const std::vector<std::string_view> fields = split_fields(line.text, ',');
      if (has_nodes)
        add_members(resolve(line, fields[0], scope, &Scope::nodes), surface);
      else if (fields[0].empty()) // That stands for all elements.
        for (Index element = 0; element < mesh.shapes.size(); ++element)
          surface.exposed.push_back(element);
      else
        for (const Index member : resolve(line, fields[0], scope, &Scope::elements))
          add_face(line, model.elements[member], fields.size() > 1 ? fields[1] : "", surface);
    }
  }

  void add_face(const DeckLine &line, const AbaqusModel::Element &element, const std::string_view label,
                NamedSet &surface)
  {
    if (element.in_mesh == no_index)
      return;
    if (label.empty())
    {
      slip(line, "it has their free faces", "a surface names elements but no face");
      return surface.exposed.push_back(element.in_mesh);
    }
    const std::vector<unsigned int> face = abaqus_face(model.types[element.type], label);
    if (face.empty())
      line.fail(fmt::format("this line needs the label of a face that {} have, such as S1.",
                            topology_of(mesh.shapes[element.in_mesh]).plural));
    surface.faces.append(pick(mesh.nodes[element.in_mesh], face));
  }

  struct Tally
  {
    std::string first;
    std::size_t count = 0;
  };

  const AbaqusDeck &deck;
  AbaqusModel model;
  ElementMesh &mesh = model.mesh;
  std::map<std::string, Scope> &scopes = model.scopes;
  std::map<std::string, Tally> slips; // By their outcome.
};
} // namespace

ElementMesh read_abaqus(const AbaqusDeck &deck)
{
  return AbaqusReader(deck).read();
}
} // namespace dmlpg::internal
