#include "mesh_input/stl/labels.h"

#include "base/text.h"
#include "mesh_input/fields.h"
#include "mesh_input/flatten.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

namespace dmlpg::internal
{
namespace
{
std::string entity_name(const int dim, const long number)
{
  return fmt::format("{} {}", entity_words.at(dim), number);
}

/** A name such as `3` or `face 3` would hide the face of that number. */
std::string distinct_name(const std::string &name)
{
  const std::vector<std::string> words = split(fold(name), ' ');
  const bool is_taken =
      parse_integer(words.back()) &&
      (words.size() == 1 || (words.size() == 2 && std::ranges::count(entity_words, words[0]) > 0));
  return is_taken ? "named " + name : name;
}

/** The bodies whose outer shells the facets make up, if they are whole shells. */
std::vector<Index> bodies_within(const std::vector<Index> &facets, const Bodies &bodies)
{
  std::map<Index, std::size_t> counts;
  for (const Index facet : facets)
    ++counts[bodies.shells.group_of[facet]];
  for (const auto &[shell, count] : counts)
    if (count != bodies.shells.members[shell].size())
      return {};
  std::vector<Index> found;
  for (Index body = 0; body < bodies.shells_of.size(); ++body)
    if (counts.contains(bodies.shells_of[body].front()))
      found.push_back(body);
  return found;
}
} // namespace

StlLabels::StlLabels(const StlFile &stl, const FacetedSolid &solid, const StlNumbering &numbering,
                     const std::vector<Section> &boundaries)
{
  for (const Section &boundary : boundaries)
    std::ranges::transform(names_of_boundary(boundary), std::back_inserter(used_names), fold);

  for (Index face = 0; face < numbering.faces.size(); ++face)
    add({entity_name(2, numbering.faces[face]), numbering.faces[face]}, 2, solid.faces.members[face]);
  for (Index body = 0; body < solid.bodies.shells_of.size(); ++body)
    add({entity_name(3, body + 1), body + 1}, 3, {body});
  for (Index ridge = 0; ridge < numbering.ridges.size(); ++ridge)
  {
    add({entity_name(1, numbering.ridges[ridge])}, 1, {});
    for (const Index border : solid.ridges.members[ridge])
      entries.back().parts.push_back(solid.borders[border]);
  }
  for (Index corner = 0; corner < numbering.corners.size(); ++corner)
    add({entity_name(0, numbering.corners[corner])}, 0, {solid.corners[corner]});

  std::map<Index, std::vector<Index>> facets_of_solid;
  for (Index facet = 0; facet < solid.surface.facets.size(); ++facet)
    for (const Index own : solid.surface.facets[facet].solids)
      facets_of_solid[own].push_back(facet);
  for (const auto &[own, facets] : facets_of_solid)
    if (facets_of_solid.size() > 1 &&
        !trim(stl.solids[own]).empty()) // The name of the only solid is a title.
      add_named_solid(distinct_name(stl.solids[own]), facets, solid);
  for (const Section &boundary : boundaries)
    add_pieces(boundary, solid, numbering);
  std::ranges::stable_sort(entries, {},
                           [](const Entry &entry)
                           { return std::tuple(-entry.dim, !entry.label.id, entry.label.id); });
}

void StlLabels::add(const Label &label, const int dim, const std::vector<Index> &parts)
{
  entries.push_back({label, dim});
  for (const Index part : parts)
    entries.back().parts.emplace_back(part, 0);
}

bool StlLabels::is_used(const std::string &name) const
{
  return std::ranges::count(used_names, fold(name)) > 0;
}

void StlLabels::add_named_solid(const std::string &name, const std::vector<Index> &facets,
                                const FacetedSolid &solid)
{
  const Index face = solid.faces.group_of[facets.front()];
  const std::string numbered = entity_name(2, entries[face].label.id.value());
  if (const std::vector<Index> bodies = bodies_within(facets, solid.bodies); !bodies.empty())
  {
    add({name}, 3, bodies);
    if (is_used(name))
      add({name}, 2, facets);
  }
  else if (facets == solid.faces.members[face] && entries[face].label.name == numbered)
  {
    entries[face].label.name = name;
    if (is_used(numbered))
      add({numbered}, 2, facets);
  }
  else
    add({name}, 2, facets);
}

void StlLabels::add_pieces(const Section &boundary, const FacetedSolid &solid, const StlNumbering &numbering)
{
  std::set<std::string> names;
  std::ranges::transform(names_of_boundary(boundary), std::inserter(names, names.end()), fold);
  const auto is_named = [&](const long piece)
  { return names.contains(std::to_string(piece)) || names.contains(entity_name(2, piece)); };
  for (Index face = 0; face < numbering.faces.size(); ++face)
  {
    const std::vector<long> &pieces = numbering.pieces_of_face[face];
    const auto named = std::ranges::find_if(pieces, is_named);
    if (named == pieces.end())
      continue;
    if (!std::ranges::all_of(pieces, is_named))
      boundary.fail("Names",
                    fmt::format("{0} stands for only a piece of face {1}, which is made of {2}. Write "
                                "{1} for the whole face, or select a part with a \"Condition\".",
                                *named, numbering.faces[face], fmt::join(pieces, ", ")));
    for (const long piece : pieces)
      if (std::ranges::none_of(entries, [&](const Entry &e) { return e.dim == 2 && e.label.id == piece; }))
        add({entity_name(2, piece), piece}, 2, solid.faces.members[face]);
  }
}

void StlLabels::apply(const std::vector<Membership> &memberships, ElementMesh &mesh) const
{
  std::map<std::tuple<int, Index, Index>, int> tag_of_part;
  for (const Membership &member : memberships)
    tag_of_part[{member.dim, member.first, member.second}] = member.tag;
  std::map<std::string, ElementMesh::Group> of_gmsh;
  for (const ElementMesh::Group &group : std::exchange(mesh.groups, {}))
    of_gmsh[group.label.name] = group;

  for (const Entry &entry : entries)
  {
    std::set<int> tags;
    for (const auto &[first, second] : entry.parts)
      if (const auto found = tag_of_part.find({entry.dim, first, second}); found != tag_of_part.end())
        tags.insert(found->second);
    ElementMesh::Group group{.label = entry.label, .is_optional = true};
    for (const int tag : tags)
      std::ranges::copy(of_gmsh[entity_name(entry.dim, tag)].elements, std::back_inserter(group.elements));
    mesh.groups.push_back(std::move(group));
  }
}
} // namespace dmlpg::internal
