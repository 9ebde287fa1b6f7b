#include "mesh_input/gmsh/gmsh_model.h"

#include "base/text.h"
#include "mesh_input/fields.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <unordered_map>

namespace dmlpg::internal
{
namespace
{
using DimTag = std::pair<int, int>;

std::vector<std::string> gmsh_messages(const std::string &prefix)
{
  std::vector<std::string> log;
  std::vector<std::string> found;
  gmsh::logger::get(log);
  for (const std::string &line : log)
    if (line.starts_with(prefix))
      found.push_back(line.substr(line.find(": ") + 2));
  return found;
}

/** The shape of a Gmsh element type, and which of its nodes stands at each place of VTK's order. */
std::pair<ElementShape, std::vector<unsigned int>> translate_gmsh_type(const int type,
                                                                       const std::string &file)
{
  using enum ElementShape;
  static const std::array<ElementShape, 19> shapes = {
      line,  triangle,      quadrilateral, tetrahedron, hexahedron, prism, pyramid,
      line,  triangle,      quadrilateral, tetrahedron, hexahedron, prism, pyramid,
      point, quadrilateral, hexahedron,    prism,       pyramid};
  static const std::map<ElementShape, std::vector<unsigned int>> middles = {
      {tetrahedron, {4, 5, 6, 7, 9, 8}},
      {hexahedron, {8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26}},
      {prism, {6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16}},
      {pyramid, {5, 8, 10, 6, 7, 9, 11, 12, 13}}};

  std::string name;
  std::vector<double> coordinates;
  int dim = 0, degree = 0, n_nodes = 0, n_vertices = 0;
  gmsh::model::mesh::getElementProperties(type, name, dim, degree, n_nodes, coordinates, n_vertices);
  if (type < 1 || type > int(shapes.size()))
    throw InputError({file}, fmt::format("elements of the type \"{}\" are not supported. Save the mesh at "
                                         "first or second order.",
                                         name));
  std::vector<unsigned int> order(n_nodes);
  std::iota(order.begin(), order.end(), 0);
  if (const auto found = middles.find(shapes[type - 1]); found != middles.end())
    std::copy_n(found->second.begin(), n_nodes - n_vertices, order.begin() + n_vertices);
  return {shapes[type - 1], order};
}

/** Copies the nodes of Gmsh's model, and the elements of the entities that are asked for. */
class GmshElementReader
{
public:
  GmshElementReader(ElementMesh &mesh, const bool has_copies) : mesh(mesh), has_copies(has_copies)
  {
    std::vector<std::size_t> tags;
    std::vector<double> coordinates, unused;
    gmsh::model::mesh::getNodes(tags, coordinates, unused, -1, -1, false, false);
    point_of_tag.reserve(tags.size());
    for (std::size_t i = 0; i < tags.size(); ++i)
    {
      point_of_tag[tags[i]] = i;
      mesh.points.push_back({coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]});
    }
  }

  /** Adds an entity's elements to the mesh, once, and to the group. */
  void add(const DimTag &entity, ElementMesh::Group &group)
  {
    const auto [entry, is_new] = elements_of_entity.try_emplace(entity);
    if (is_new)
      entry->second = read(entity);
    group.elements.insert(group.elements.end(), entry->second.begin(), entry->second.end());
  }

  bool has(const DimTag &entity) const { return elements_of_entity.contains(entity); }

private:
  std::vector<Index> read(const DimTag &entity)
  {
    std::vector<int> types;
    std::vector<std::vector<std::size_t>> element_tags, node_tags;
    gmsh::model::mesh::getElements(types, element_tags, node_tags, entity.first, entity.second);
    std::vector<Index> elements;
    for (std::size_t t = 0; t < types.size(); ++t)
    {
      const auto [shape, order] = translate_gmsh_type(types[t], mesh.source);
      std::vector<Index> nodes(order.size());
      for (std::size_t start = 0; start < node_tags[t].size(); start += order.size())
      {
        for (std::size_t i = 0; i < order.size(); ++i)
          nodes[i] = point_of_tag.at(node_tags[t][start + order[i]]);
        const Index next = mesh.shapes.size();
        elements.push_back(has_copies ? element_of_nodes.try_emplace(nodes, next).first->second : next);
        if (elements.back() == next)
          mesh.add_element(shape, nodes);
      }
    }
    return elements;
  }

  ElementMesh &mesh;
  bool has_copies; // Of an element, one for each of its groups.
  std::unordered_map<std::size_t, Index> point_of_tag;
  std::map<std::vector<Index>, Index> element_of_nodes;
  std::map<DimTag, std::vector<Index>> elements_of_entity;
};

/**
 * Format 2 may have a group for each partition of a group, named like `_part{1}_physical{7}_dim{2}`. Returns
 * the groups that it is a part of: none for a cut between partitions, and itself for any other group.
 */
std::vector<int> whole_groups_of(const DimTag &physical)
{
  std::string name;
  gmsh::model::getPhysicalName(physical.first, physical.second, name);
  const std::vector<std::string> pieces = split(name, '{');
  if (pieces.size() != 4 || pieces[0] != "_part")
    return {physical.second};
  std::vector<int> wholes;
  if (pieces[1].find(',') == std::string::npos)
    for (const std::string &number : split(pieces[2].substr(0, pieces[2].find('}')), ','))
      if (const long whole = parse_integer(number).value_or(0); whole > 0)
        wholes.push_back(int(whole));
  return wholes;
}

void add_physical_groups(const int dim, const bool are_entities, GmshElementReader &reader, ElementMesh &mesh)
{
  gmsh::vectorpair physicals;
  (are_entities ? gmsh::model::getEntities : gmsh::model::getPhysicalGroups)(physicals, dim);
  std::map<int, std::set<int>> entities_of_group;
  for (const DimTag &physical : physicals)
  {
    std::vector<int> tags = {physical.second};
    if (!are_entities)
      gmsh::model::getEntitiesForPhysicalGroup(dim, physical.second, tags);
    for (const int whole : whole_groups_of(physical))
      entities_of_group[whole].insert(tags.begin(), tags.end());
  }
  for (const auto &[number, tags] : entities_of_group)
  {
    ElementMesh::Group group{{"", number}};
    gmsh::model::getPhysicalName(dim, number, group.label.name);
    group.label.name = trim(decode_text(group.label.name));
    for (const int tag : tags)
      reader.add({dim, tag}, group);
    mesh.groups.push_back(std::move(group));
  }
}

bool has_physical_groups(const int dim)
{
  gmsh::vectorpair physicals;
  gmsh::model::getPhysicalGroups(physicals, dim);
  return !physicals.empty();
}

bool mentions_any(const std::string &message, const std::initializer_list<std::string_view> phrases)
{
  return std::ranges::any_of(phrases,
                             [&](const auto phrase) { return message.find(phrase) != std::string::npos; });
}

/** An optimizer, a picture or a file format that this Gmsh lacks. The body is the same without it. */
bool is_missing_feature(const std::string &error)
{
  return mentions_any(error, {"Netgen", "requires a graphical interface", "Unknown output file format",
                              "support to write", "support to partition", "module not compiled"});
}

/** One of another version of Gmsh, or a misspelt one. Gmsh itself goes on without it. */
bool is_unknown_option(const std::string &error)
{
  return mentions_any(error, {"Unknown number option", "Unknown string option", "Unknown color option"});
}

/** Warnings of Gmsh's that this program has not dealt with, such as an unknown curve in a group. */
void add_gmsh_warnings(ElementMesh &mesh)
{
  for (const std::string &warning : gmsh_messages("Warning"))
    if (fold(warning).find("unknown") != std::string::npos && mesh.notices.size() < 10)
      mesh.notices.push_back("Gmsh warns: " + decode_text(warning));
  for (const std::string &error : gmsh_messages("Error"))
    if (is_unknown_option(error) && mesh.warnings.size() < 10)
      mesh.warnings.push_back(
          fmt::format("Gmsh {} passes over a line of the script: {}.", GMSH_API_VERSION, decode_text(error)));
    else if (is_missing_feature(error) && mesh.notices.size() < 10)
      mesh.notices.push_back("Gmsh passes over a step of the script: " + decode_text(error) + '.');
}
} // namespace

double gmsh_option(const std::string &name)
{
  double value = 0;
  gmsh::option::getNumber(name, value);
  return value;
}

GmshModel::GmshModel(std::string file) : file(std::move(file))
{
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("General.AbortOnError", 1);
  gmsh::option::setNumber("General.NumThreads", 1);
  gmsh::option::setNumber("Mesh.PartitionConvertMsh2", 0);
  gmsh::logger::start();
}

void GmshModel::open(const std::string &path)
{
  opened_path = path;
  gmsh::open(path);
  check_errors();
  join_partitions();
}

/** The cuts between partitions are entities too, and are in the physical groups of what they cut. */
void GmshModel::join_partitions()
{
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  const int mesh_dim = has_elements(3) ? 3 : 2;
  std::set<int> named, present;
  for (const auto &[dim, tag] : entities)
  {
    std::vector<int> partitions, types;
    gmsh::model::getPartitions(dim, tag, partitions);
    named.insert(partitions.begin(), partitions.end());
    gmsh::model::mesh::getElementTypes(types, dim, tag);
    if (dim == mesh_dim && !types.empty())
      present.insert(partitions.begin(), partitions.end());
  }
  lacks_partitions = present != named;
  if (!named.empty())
    gmsh::model::mesh::unpartition();
  check_errors();
}

void GmshModel::check_errors() const
{
  std::vector<std::string> errors = gmsh_messages("Error");
  // A script that meshes with a missing algorithm leaves its volumes empty, and they are meshed again.
  const auto is_sequel = [](const std::string &cause, const std::string &error)
  { return is_missing_feature(cause) && error.starts_with("No elements in"); };
  errors.erase(std::unique(errors.begin(), errors.end(), is_sequel), errors.end());
  std::erase_if(errors, [](const std::string &error)
                { return is_missing_feature(error) || is_unknown_option(error); });
  for (const std::string &warning : gmsh_messages("Warning"))
    if (warning.starts_with("Unable to open file"))
      errors.push_back(warning);
  if (errors.empty())
    return;

  std::string message = errors.front();
  Location where{file};
  if (const std::string place = "'" + opened_path + "', line "; message.starts_with(place))
  {
    where.line = std::stoul(message.substr(place.size()));
    message = trim(message.substr(message.find(':', place.size()) + 1));
  }
  if (const std::size_t start = message.find(opened_path); !opened_path.empty() && start != std::string::npos)
    message.replace(start, opened_path.size(), file);
  throw InputError(where, "Gmsh reports: " + decode_text(message) +
                              (likely_cause.empty() ? "" : ". The likely cause is that " + likely_cause));
}

unsigned int GmshModel::dimension() const
{
  for (const int dim : {3, 2})
  {
    gmsh::vectorpair entities;
    gmsh::model::getEntities(entities, dim);
    if (!entities.empty())
      return dim;
  }
  throw InputError({file}, "there is neither a surface nor a volume to mesh. Is the file complete?");
}

bool GmshModel::has_elements(const unsigned int dim) const
{
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, dim);
  return !types.empty();
}

ElementMesh GmshModel::elements(const Origin origin) const
{
  const bool is_meshed_here = origin == Origin::meshed_here,
             is_switched = origin == Origin::file_with_switched_tags;
  ElementMesh mesh{.source = file};
  add_gmsh_warnings(mesh);
  if (lacks_partitions)
    mesh.warnings.emplace_back(
        "the file holds only some partitions of a mesh, so the body is not whole. Save it "
        "as one file, without Mesh.PartitionSplitMeshFiles.");
  const bool saves_all = is_meshed_here && gmsh_option("Mesh.SaveAll") != 0;
  GmshElementReader reader(mesh, is_switched);
  const int mesh_dim = is_meshed_here ? dimension() : has_elements(3) ? 3 : 2;
  const bool has_named_sets =
      has_physical_groups(0) || has_physical_groups(1) || has_physical_groups(mesh_dim - 1);
  for (int dim = mesh_dim; dim >= 0; --dim)
  {
    add_physical_groups(dim, is_switched, reader, mesh);
    if (is_switched)
      continue;
    const bool goes_by_entities = dim == mesh_dim ? !has_physical_groups(dim) : !has_named_sets;
    gmsh::vectorpair entities;
    gmsh::model::getEntities(entities, dim);
    for (const DimTag &entity : entities)
    {
      ElementMesh::Group group{{fmt::format("{} {}", entity_words[dim], entity.second)}};
      group.is_optional = is_meshed_here || dim == 0;
      if (dim >= mesh_dim - 1)
        group.label.id = entity.second;
      if (goes_by_entities || !is_meshed_here || (saves_all && dim == mesh_dim))
        reader.add(entity, group);
      else if (dim == mesh_dim && !reader.has(entity))
        mesh.notices.push_back(group.label.name + " is in no physical group, so it is left out, as in Gmsh.");

      if (is_meshed_here && dim == mesh_dim && goes_by_entities && group.elements.empty())
        throw InputError({file}, "Gmsh could not mesh " + group.label.name + ". Check that it is closed.");
      if (goes_by_entities)
        mesh.groups.push_back(std::move(group));
    }
  }
  separate_ids(mesh);
  return mesh;
}
} // namespace dmlpg::internal
