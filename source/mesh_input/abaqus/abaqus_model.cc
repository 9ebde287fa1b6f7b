#include "mesh_input/abaqus/abaqus_model.h"

#include "base/text.h"
#include "mesh_input/fields.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace dmlpg::internal
{
namespace
{
using DeckRole = AbaqusElementType::Role;

/** Meshers write the lines and faces of their groups as beams and shells, but give them no section. */
void check_sections(AbaqusModel &model)
{
  const unsigned int dim = model.mesh.dimension();
  bool has_flat_shells = false;
  for (const auto &[block, scope] : model.sections)
  {
    const auto set = scope->elements.sets.find(fold(block->value("elset")));
    if (set == scope->elements.sets.end())
      continue;
    for (const Index member : set->second.members)
    {
      const AbaqusElementType &type = model.types[model.elements[member].type];
      if (type.role == DeckRole::unloaded)
        continue;
      const unsigned int own_dim = type.shape ? topology_of(*type.shape).dim : 0;
      if (own_dim < std::max(dim, 2U))
        block->line.fail(fmt::format("this section makes {} of the {} elements in {}, and they are not "
                                     "supported. Remove them, or mesh them as solids.",
                                     type.kind, type.name, quote(set->second.name)));
      has_flat_shells = has_flat_shells || block->keyword.starts_with("shell");
    }
  }
  if (has_flat_shells)
    model.mesh.warnings.emplace_back(
        "the deck's shells are taken as a 2D body, which does not bend out of its "
        "plane. Their thickness is not read.");
}

/** Each side of an element of the body, by its sorted vertices, with the number of elements that have it. */
std::map<std::vector<Index>, unsigned int> count_sides(const ElementMesh &mesh)
{
  std::map<std::vector<Index>, unsigned int> counts;
  const unsigned int dim = mesh.dimension();
  for (Index element = 0; element < mesh.shapes.size(); ++element)
    if (topology_of(mesh.shapes[element]).dim == dim)
      for (const std::vector<unsigned int> &side : abaqus_sides(mesh.shapes[element]))
      {
        std::vector<Index> vertices = pick(mesh.nodes[element], side);
        remove_repeats(vertices);
        ++counts[vertices];
      }
  return counts;
}

void add_free_faces(AbaqusModel &model)
{
  const ElementMesh &mesh = model.mesh;
  const unsigned int dim = mesh.dimension();
  std::map<std::vector<Index>, unsigned int> counts;
  for (auto &[key, scope] : model.scopes)
    for (auto &[name, surface] : scope.surfaces)
    {
      remove_repeats(surface.exposed);
      if (counts.empty() && !surface.exposed.empty())
        counts = count_sides(mesh);
      for (const Index element : surface.exposed)
      {
        if (topology_of(mesh.shapes[element]).dim < dim)
        {
          surface.faces.append(mesh.vertices(element));
          continue;
        }
        for (const std::vector<unsigned int> &side : abaqus_sides(mesh.shapes[element]))
        {
          const std::vector<Index> vertices = pick(mesh.nodes[element], side);
          std::vector<Index> sorted = vertices;
          remove_repeats(sorted);
          if (counts.at(sorted) == 1)
            surface.faces.append(vertices);
        }
      }
    }
}

/** Turns the sets of a model into groups of its mesh. */
class DeckGroups
{
public:
  explicit DeckGroups(AbaqusModel &model) : model(model), mesh(model.mesh), is_vertex(mesh.points.size())
  {
    for (Index element = 0; element < mesh.shapes.size(); ++element)
      for (const Index vertex : mesh.vertices(element))
        is_vertex[vertex] = true;
  }

  void add(const AbaqusModel::Scope &scope)
  {
    std::map<std::string, std::vector<Namesake>> by_name;
    for (const auto &[folded, set] : scope.surfaces)
      by_name[folded].push_back({"surface", {{label(scope, set)}, {}, set.members, set.faces}});
    for (const auto &[folded, set] : scope.elements.sets)
    {
      ElementMesh::Group cells{{label(scope, set)}};
      ElementMesh::Group markers = cells;
      for (const Index member : set.members)
        if (const Index element = model.elements[member].in_mesh; element != no_index)
          (topology_of(mesh.shapes[element]).dim == dim ? cells : markers).elements.push_back(element);
      remove_repeats(cells.elements);
      remove_repeats(markers.elements);
      if (!set.is_hidden && !cells.elements.empty())
        mesh.groups.push_back(std::move(cells));
      if (!set.is_hidden)
        by_name[folded].push_back({"elements", std::move(markers)});
    }
    for (const auto &[folded, set] : scope.nodes.sets)
      by_name[folded].push_back({"nodes", {{label(scope, set)}, {}, set.members}});
    for (auto &[folded, namesakes] : by_name)
      add_namesakes(std::move(namesakes));
  }

private:
  struct Namesake
  {
    const char *kind;
    ElementMesh::Group group;
  };

  /** The sets of a lone instance need its name only where the assembly has a set of theirs. */
  std::string label(const AbaqusModel::Scope &scope, const AbaqusModel::NamedSet &set) const
  {
    const AbaqusModel::Scope &top = model.scopes.at("");
    const std::string folded = fold(set.name);
    const bool is_plain =
        &scope == &top || (model.scopes.size() == 2 && !top.elements.sets.contains(folded) &&
                           !top.nodes.sets.contains(folded) && !top.surfaces.contains(folded));
    return is_plain ? set.name : scope.name + '.' + set.name;
  }

  std::vector<Index> vertices_of(const ElementMesh::Group &group) const
  {
    std::vector<Index> vertices = group.faces.entries;
    std::ranges::copy_if(group.nodes, std::back_inserter(vertices),
                         [&](const Index v) { return is_vertex[v]; });
    for (const Index element : group.elements)
      std::ranges::copy(mesh.vertices(element), std::back_inserter(vertices));
    remove_repeats(vertices);
    return vertices;
  }

  /** A surface, an element set and a node set may share a name. They are one set if they share their
   * vertices. */
  void add_namesakes(std::vector<Namesake> namesakes)
  {
    std::erase_if(namesakes, [](const Namesake &n)
                  { return n.group.elements.empty() && n.group.nodes.empty() && n.group.faces.size() == 0; });
    const auto is_like_first = [&](const Namesake &n)
    { return vertices_of(n.group) == vertices_of(namesakes[0].group); };
    if (namesakes.size() > 1 && std::ranges::all_of(namesakes, is_like_first))
      namesakes.resize(1);
    if (namesakes.size() > 1)
    {
      const std::string name = namesakes[0].group.label.name;
      std::vector<std::string> names;
      for (Namesake &namesake : namesakes)
      {
        namesake.group.label.name = name + ' ' + namesake.kind;
        names.push_back(quote(namesake.group.label.name));
      }
      mesh.notices.push_back(fmt::format("the deck gives the name {} to sets that differ. Call them {}.",
                                         quote(name), join(names, " and ")));
    }
    for (Namesake &namesake : namesakes)
    {
      remove_repeats(namesake.group.nodes);
      mesh.groups.push_back(std::move(namesake.group));
    }
  }

  AbaqusModel &model;
  ElementMesh &mesh;
  unsigned int dim = mesh.dimension();
  std::vector<bool> is_vertex;
};

void describe_types(AbaqusModel &model)
{
  ElementMesh &mesh = model.mesh;
  const unsigned int dim = mesh.dimension();
  std::set<std::string> notices;
  bool has_plane_cells = false;
  for (const AbaqusElementType &type : model.types)
    if (!type.shape && dim < 2)
      throw InputError(
          {mesh.source},
          fmt::format("the deck has {} of the type {}, but no solid or plane elements. It needs a "
                      "meshed surface or volume.",
                      type.kind, quote(type.name)));
    else if (!type.shape)
      notices.insert(fmt::format("the {} of the type {} are passed over.", type.kind, type.name));
    else if (const unsigned int own_dim = topology_of(*type.shape).dim; own_dim < dim)
      notices.insert(fmt::format("the {} elements have no section, so they only mark {}s.", type.name,
                                 entity_words[own_dim]));
    else
      (type.role == DeckRole::axisymmetric ? mesh.is_axisymmetric : has_plane_cells) = true;
  mesh.notices.insert(mesh.notices.end(), notices.begin(), notices.end());
  if (mesh.is_axisymmetric && has_plane_cells)
    mesh.warnings.emplace_back(
        "the deck has both axisymmetric and plane elements, but a body is of one kind. "
        "All of them count as axisymmetric.");
}

/** Without these keywords the parts of the body are apart, which changes the answer beyond recognition. */
void warn_of_ties(const AbaqusDeck &deck, ElementMesh &mesh)
{
  constexpr std::size_t longest_list = 5;
  const std::map<std::string, const char *> verbs = {
      {"tie", "ties"}, {"contactpair", "sets a contact between"}, {"shelltosolidcoupling", "couples"}};
  std::vector<std::string> joints;
  for (const AbaqusDeck::Block &block : deck.blocks())
    if (const auto verb = verbs.find(block.keyword); verb != verbs.end())
    {
      for (const AbaqusDeck::Line &line : block.data)
        if (const std::vector<std::string_view> names = split_fields(line.text, ','); names.size() >= 2)
          joints.push_back(fmt::format("{} {} and {}", verb->second, quote(names[0]), quote(names[1])));
    }
    else if (block.keyword == "embeddedelement")
      joints.emplace_back("embeds elements in others");
  if (joints.size() > longest_list)
  {
    joints[longest_list - 1] = fmt::format("has {} more such joints", joints.size() - longest_list + 1);
    joints.resize(longest_list);
  }
  if (!joints.empty())
    mesh.warnings.push_back(
        fmt::format("the deck {}. That is not read, so they are not joined. Mesh the parts "
                    "together, so that they share their nodes.",
                    join(joints, ", and ")));
}

void notice_unused_nodes(ElementMesh &mesh)
{
  std::vector<bool> is_used(mesh.points.size());
  for (const Index node : mesh.nodes.entries)
    is_used[node] = true;
  if (const std::size_t n_unused = std::count(is_used.begin(), is_used.end(), false); n_unused > 0)
    mesh.notices.push_back(
        fmt::format("{} node(s) are in no element. If they should be, the deck is cut off.", n_unused));
}
} // namespace

void remove_repeats(std::vector<Index> &members)
{
  std::ranges::sort(members);
  members.erase(std::unique(members.begin(), members.end()), members.end());
}

ElementMesh finish_abaqus_mesh(AbaqusModel model, const AbaqusDeck &deck)
{
  check_sections(model);
  add_free_faces(model);
  DeckGroups groups(model);
  for (const auto &[key, scope] : model.scopes)
    groups.add(scope);

  model.mesh.notices.emplace_back("only the mesh and its sets are taken from the deck. Its materials, loads, "
                                  "supports, ties and contacts are not read.");
  describe_types(model);
  warn_of_ties(deck, model.mesh);
  notice_unused_nodes(model.mesh);
  return std::move(model.mesh);
}
} // namespace dmlpg::internal
