#include "mesh_input/gmsh/cad_solids.h"

#include "base/text.h"
#include "mesh/mesh.h"
#include "mesh_input/gmsh/gmsh_estimate.h"
#include "mesh_input/mesh_source.h"
#include <fmt/format.h>
#include <gmsh.h>

namespace dmlpg::internal
{
namespace
{
constexpr std::size_t most_listed_pairs = 12;

/** Gmsh gives the path through the assembly, as in "Shapes/pump/1/housing", where a number is an instance. */
std::vector<std::string> names_of_body(const std::pair<int, int> &entity)
{
  std::string path;
  gmsh::model::getEntityName(entity.first, entity.second, path);
  std::vector<std::string> names;
  for (std::string name : split(decode_text(path), '/'))
  {
    std::ranges::replace(name, ',', ' '); // A comma parts the names in a list.
    const bool is_made_up =
        name.find_first_not_of("0123456789") == std::string::npos || name.starts_with("Open CASCADE") ||
        name.starts_with("=>") ||
        std::set<std::string>{"Shapes", "SOLID", "COMPOUND", "COMPSOLID", "SHELL", "FACE", "ASSEMBLY"}
            .contains(name);
    if (!is_made_up && std::ranges::count(names, name) == 0)
      names.insert(names.begin(), name);
  }
  return names;
}

std::string numbered_name(const std::pair<int, int> &entity)
{
  return fmt::format("{} {}", entity_words.at(entity.first), entity.second);
}

std::string centre_of_entity(const std::pair<int, int> &entity, const double scale)
{
  Point<3> centre;
  gmsh::model::occ::getCenterOfMass(entity.first, entity.second, centre[0], centre[1], centre[2]);
  for (unsigned int i = 0; i < 3; ++i)
    centre[i] = std::abs(centre[i]) > 1e-9 * gmsh_model_diameter() ? scale * centre[i] : 0;
  return describe<3>(centre);
}

CadSolids::Entities common_entities(CadSolids::Entities first, CadSolids::Entities second)
{
  std::ranges::sort(first);
  std::ranges::sort(second);
  CadSolids::Entities common;
  std::ranges::set_intersection(first, second, std::back_inserter(common));
  return common;
}
} // namespace

bool CadSolids::Body::has_name(const std::vector<std::string> &wanted) const
{
  return std::ranges::any_of(
      wanted,
      [&](const std::string &name)
      {
        return fold(name) == numbered_name(entity) ||
               std::ranges::count(names, fold(name), [](const std::string &own) { return fold(own); }) > 0;
      });
}

std::string CadSolids::Body::title() const
{
  return names.empty() ? numbered_name(entity)
                       : fmt::format("{} ({})", quote(names[0]), numbered_name(entity));
}

CadSolids::CadSolids(const Section &geometry, const std::vector<Section> &joints)
    : left_out_at(geometry.location("Leave out")),
      joins(geometry.choice("Touching solids", {"join", "apart"}) == "join"),
      tolerance(read_join_tolerance(geometry)),
      scale(geometry.positive_number("Scale"))
{
  if (geometry.is_set("Leave out"))
    left_out = geometry.list("Leave out");
  for (const Section &joint : joints)
    if (joint.is_set("First") && joint.is_set("Second"))
      joint_sides.push_back({joint.list("First"), joint.list("Second")});
}

std::string CadSolids::fingerprint() const
{
  std::string text = fmt::format("{} {} {}", joins, tolerance.value_or(-1), join(left_out, ","));
  for (const auto &[first, second] : joint_sides)
    text += fmt::format(";{}:{}", join(first, ","), join(second, ","));
  return text;
}

void CadSolids::leave_out()
{
  for (const Body &body : all)
    if (body.has_name(left_out))
      gmsh::model::occ::remove({body.entity}, true);
  gmsh::model::occ::synchronize();
}

void CadSolids::fuse(const bool closes_gaps)
{
  Entities fused, pieces;
  for (Body &body : all)
  {
    body.pieces = body.has_name(left_out) ? Entities() : Entities{body.entity};
    if (!body.pieces.empty() && !body.is_apart && joins)
      fused.push_back(body.entity);
  }
  if (fused.size() < 2)
    return;

  std::vector<Entities> origins;
  gmsh::option::setNumber("Geometry.ToleranceBoolean", !closes_gaps ? 0
                                                       : tolerance
                                                           ? *tolerance / scale
                                                           : usual_join_tolerance * gmsh_model_diameter());
  gmsh::model::occ::fragment(fused, {}, pieces, origins);
  gmsh::model::occ::synchronize();
  for (Body &body : all)
    if (const auto found = std::ranges::find(fused, body.entity);
        found != fused.end() && origins.size() == fused.size())
      body.pieces = origins[found - fused.begin()];
}

bool CadSolids::has_joint(const Body &first, const Body &second) const
{
  return std::ranges::any_of(joint_sides,
                             [&](const auto &sides)
                             {
                               return (first.has_name(sides[0]) && second.has_name(sides[1])) ||
                                      (first.has_name(sides[1]) && second.has_name(sides[0]));
                             });
}

/** Faces have their numbers only once the solids are fused. */
bool CadSolids::may_have_joint(const Body &first, const Body &second) const
{
  const auto is_of_faces = [&](const std::string &name)
  { return std::ranges::none_of(all, [&](const Body &body) { return body.has_name({name}); }); };
  return has_joint(first, second) ||
         std::ranges::any_of(joint_sides,
                             [&](const auto &sides) {
                               return std::ranges::any_of(sides[0], is_of_faces) ||
                                      std::ranges::any_of(sides[1], is_of_faces);
                             });
}

std::vector<std::pair<CadSolids::Body *, CadSolids::Body *>> CadSolids::overlapping_pairs()
{
  std::vector<std::pair<Body *, Body *>> pairs;
  for (std::size_t b = 0; b < all.size(); ++b)
    for (std::size_t a = 0; a < b; ++a)
      if (!common_entities(all[a].pieces, all[b].pieces).empty())
        pairs.emplace_back(&all[a], &all[b]);
  return pairs;
}

std::map<std::pair<CadSolids::Body *, CadSolids::Body *>, std::array<std::size_t, 2>>
CadSolids::shared_entities()
{
  std::vector<Entities> faces(all.size());
  for (std::size_t b = 0; b < all.size(); ++b)
    gmsh::model::getBoundary(all[b].pieces, faces[b], false, false);
  std::map<std::pair<Body *, Body *>, std::array<std::size_t, 2>> counts;
  for (std::size_t a = 0; a < all.size(); ++a)
    for (std::size_t b = a + 1; b < all.size(); ++b)
      counts[{&all[a], &all[b]}] = {common_entities(faces[a], faces[b]).size(),
                                    common_entities(all[a].pieces, all[b].pieces).size()};
  return counts;
}

/** A joint's gap or interference must stay in the geometry, however small. The later of its solids then joins
 * no other. */
void CadSolids::part_fits(const std::function<void()> &reload, std::vector<std::string> &notices)
{
  const auto fuse_anew = [&](const bool closes_gaps)
  {
    reload();
    leave_out();
    fuse(closes_gaps);
  };
  const auto closed = shared_entities();
  const bool compares = !joint_sides.empty() && joins;
  if (compares)
    fuse_anew(false);
  for (const auto &[pair, exact] : shared_entities())
    if (const auto [first, second] = pair; (exact[1] > 0 || exact != closed.at(pair)) &&
                                           may_have_joint(*first, *second) && !first->is_apart &&
                                           !second->is_apart)
    {
      notices.push_back(
          fmt::format("{} {} {}, so it is joined to no other solid. Give it a Tie where it should be.",
                      second->title(), exact[1] > 0 ? "overlaps" : "has a small gap to", first->title()));
      second->is_apart = true;
    }
  if (compares || std::ranges::any_of(all, &Body::is_apart))
    fuse_anew(true);
}

void CadSolids::tell_of_joined(std::vector<std::string> &notices)
{
  std::vector<std::string> pairs;
  for (const auto &[pair, counts] : shared_entities())
    if (counts[0] > 0 && !has_joint(*pair.first, *pair.second))
      pairs.push_back(pair.first->title() + " and " + pair.second->title());
  if (pairs.size() > most_listed_pairs)
  {
    pairs[most_listed_pairs] = fmt::format("{} more pairs", pairs.size() - most_listed_pairs);
    pairs.resize(most_listed_pairs + 1);
  }
  if (!pairs.empty())
    notices.push_back(fmt::format("these solids touch, and are joined as if welded: {}. A Contact between "
                                  "them, or Touching solids = apart, keeps them apart.",
                                  join(pairs, "; ")));
}

std::string CadSolids::assemble(const Entities &bodies, const std::function<void()> &reload,
                                std::vector<std::string> &notices)
{
  all.clear();
  std::vector<std::string> known;
  for (const std::pair<int, int> &entity : bodies)
    known.push_back(all.emplace_back(Body{entity, names_of_body(entity)}).title());
  for (const std::string &name : left_out)
    if (std::ranges::none_of(all, [&](const Body &body) { return body.has_name({name}); }))
      throw InputError(left_out_at, fmt::format("no solid is named {}. The file has: {}.", quote(name),
                                                join(known, ", ")));
  if (std::ranges::all_of(all, [&](const Body &body) { return body.has_name(left_out); }))
    throw InputError(left_out_at, "\"Leave out\" leaves no solid. Name fewer.");
  leave_out();
  fuse(true);
  part_fits(reload, notices);

  tell_of_joined(notices);
  const std::vector<std::pair<Body *, Body *>> overlapping = overlapping_pairs();
  if (overlapping.empty())
    return {};
  const auto [first, second] = overlapping[0];
  const std::string overlap =
      fmt::format("some of the bodies overlap, such as {} and {} around {}. What they share is a region of "
                  "its own. For a press fit, add a Contact with these two as First and Second. To close a "
                  "small overlap, raise Geometry/Join tolerance.",
                  first->title(), second->title(),
                  centre_of_entity(common_entities(first->pieces, second->pieces)[0], scale));
  return notices.emplace_back(overlap);
}

void CadSolids::name_regions(ElementMesh &elements) const
{
  std::map<std::string, std::set<std::string>> members;
  for (const Body &body : all)
    for (const std::string &name : body.names)
      std::ranges::transform(body.pieces, std::inserter(members[name], members[name].end()), numbered_name);

  std::vector<ElementMesh::Group> named;
  for (const auto &[name, solids] : members)
  {
    ElementMesh::Group group{{name}};
    for (const ElementMesh::Group &solid : elements.groups)
      if (solids.contains(solid.label.name))
        std::ranges::copy(solid.elements, std::back_inserter(group.elements));
    if (!group.elements.empty() &&
        std::ranges::none_of(elements.groups, [&](const ElementMesh::Group &other)
                             { return fold(other.label.name) == fold(group.label.name); }))
      named.push_back(std::move(group));
  }
  // A cell's id is that of its first region, so these follow the solids.
  const auto is_solid = [&](const ElementMesh::Group &group)
  { return group.label.name.starts_with(entity_words.at(elements.dimension())); };
  elements.groups.insert(std::ranges::find_if_not(elements.groups, is_solid), named.begin(), named.end());
}
} // namespace dmlpg::internal
