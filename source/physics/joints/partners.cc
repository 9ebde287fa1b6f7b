#include "physics/joints/partners.h"

#include "base/log.h"
#include "mesh/mesh_topology.h"
#include "mesh/point_tree.h"
#include "mesh_input/element_mesh.h"
#include "physics/boundaries/entity_shape.h"
#include "physics/boundaries/pieces.h"
#include "physics/boundaries/selection.h"
#include "physics/groups.h"
#include "physics/joints/joint_keys.h"
#include <fmt/format.h>
#include <set>

namespace dmlpg::internal
{
namespace
{
/** Of a side's area. The rims of two meshes differ by less. */
constexpr double noticeable_bare_share = 0.01;

/** Of the body's size. Solids that overlap more deeply are not looked for. */
constexpr double deepest_open_overlap = 0.02;

/** Where a face of a side truly is. */
template <int dim>
std::string place_of_face(const Joint<dim> &joint, const unsigned int side, const Index face)
{
  const Point<dim> &x = joint.mortar.sides[side][face].middle.point;
  return describe<dim>(side == 0 ? x : joint.placement(x));
}

template <int dim>
PointTree tree_of_middles(const Skin<dim> &skin)
{
  std::vector<PointTree::Coordinates> middles;
  for (const FaceShape<dim> &face : skin.faces())
    middles.push_back(to_coordinates<dim>(face.middle.point));
  return PointTree(middles);
}

template <int dim>
[[noreturn]] void refuse_lone_sides(const Joint<dim> &joint, const double reach)
{
  const auto &[first, second] = joint.mortar.sides;
  const PointTree tree = tree_of_middles(second);
  std::pair<PointTree::Neighbour, Index> nearest{{INFINITY, 0}, 0};
  for (Index face = 0; face < first.size(); ++face)
    if (const PointTree::Neighbour other =
            tree.nearest(to_coordinates<dim>(first[face].middle.point), 1).at(0);
        other.distance < nearest.first.distance)
      nearest = {other, face};

  const auto &here = first[nearest.second].middle, &there = second[nearest.first.point].middle;
  const bool are_opposite = here.normal * there.normal < -0.7;
  const double gap = (there.point - here.point) * here.normal;
  throw InputError(
      joint.location,
      fmt::format("no face of {} finds a partner within {:.3g}. The nearest are at {} and {}, {}. {}",
                  joint.title(), reach, place_of_face(joint, 0, nearest.second),
                  place_of_face(joint, 1, nearest.first.point),
                  are_opposite ? fmt::format("with {} of {:.3g} along the normal",
                                             gap < 0 ? "an overlap" : "a gap", std::abs(gap))
                               : "and do not face each other",
                  joint.placement.moves()
                      ? "The Rotation, in degrees, and then the Translation must take First to Second."
                  : are_opposite && gap < 0 ? "An overlap must be shallow, and less than each part is thick."
                                            : "Check the names, or raise Geometry/Join tolerance."));
}

/** The first face of each smooth piece of a skin of which no face has a partner. */
template <int dim>
std::vector<Index> lone_surfaces(const Skin<dim> &skin, const std::vector<double> &shares)
{
  Groups surfaces(skin.size());
  for (Index face = 0; face < skin.size(); ++face)
    for (const Index other : skin.neighbors(face))
      surfaces.join(face, other);
  std::vector<Index> lone;
  for (const std::vector<Index> &faces : surfaces.members())
    if (std::ranges::all_of(faces, [&](const Index face) { return shares[face] < 1e-3; }))
      lone.push_back(faces[0]);
  return lone;
}

template <int dim>
std::string name_of_solid(const Mesh<dim> &mesh, const Index region)
{
  return region == no_index ? "a part" : quote_label(mesh.regions()[region].label);
}
} // namespace

template <int dim>
JointSides<dim>::JointSides(const ParameterFile &file, const Section &section, const Mesh<dim> &mesh)
{
  std::array<std::set<Entity>, 2> named;
  for (unsigned int side = 0; side < 2; ++side)
    for (const std::string &name : names_of_side(section, side))
    {
      const std::optional<Section> condition = condition_named(file, name);
      const bool is_solid = !condition && names_solid(mesh.regions(), mesh.sets(), name);
      has_solids[side] = has_solids[side] || is_solid;
      std::vector<Entity> entities =
          condition ? select_entities(*condition, mesh)
                    : (is_solid ? faces_of_solid<dim>
                                : entities_named<dim>)(mesh, name, section.location(side_keys[side]));
      std::erase_if(entities, [&](const Entity &entity) { return !mesh.is_boundary_face(entity); });
      if (entities.empty())
        section.fail(side_keys[side],
                     fmt::format("\"{}\" has no {} on the surface of a part. Name those, or a solid.", name,
                                 dim == 2 ? "curves" : "faces"));
      named[side].insert(entities.begin(), entities.end());
    }

  const std::vector<Index> solids = smallest_regions(mesh.regions(), mesh.n_cells());
  std::array<std::set<Index>, 2> homes;
  std::vector<Entity> common;
  for (unsigned int side = 0; side < 2; ++side)
    for (const Entity &face : named[side])
      if (!named[1 - side].contains(face))
        homes[side].insert(solids[faces[side].emplace_back(face).cell]);
      else if (side == 0)
        common.push_back(face);
  if (homes[0].empty() && homes[1].empty())
    homes[0].insert(
        solids[std::ranges::min(common, {}, [&](const Entity &face) { return solids[face.cell]; }).cell]);
  for (const Entity &face : common)
    faces[homes[0].contains(solids[face.cell]) || (homes[0].empty() && !homes[1].contains(solids[face.cell]))
              ? 0
              : 1]
        .push_back(face);
  if (faces[0].empty() || faces[1].empty())
    section.fail(
        "Second",
        "\"First\" and \"Second\" are the same faces of one solid. Give each side a name of its own.");
}

template <int dim>
void check_partners(const Joint<dim> &joint, const JointSides<dim> &named,
                    const typename Mortar<dim>::Reach &reach, Problem<dim> &problem)
{
  if (joint.mortar.overlaps.empty())
    refuse_lone_sides(joint, reach.ahead);

  std::array<std::string, 2> bare;
  for (unsigned int side = 0; side < 2; ++side)
  {
    const unsigned int key = joint.is_swapped ? 1 - side : side;
    if (named.has_solids[key])
      continue;
    const Skin<dim> &skin = joint.mortar.sides[side];
    const std::vector<double> shares = joint.mortar.covered_shares(side);
    if (const std::vector<Index> lone = lone_surfaces(skin, shares); !lone.empty())
      return problem.warnings.push_back(
          fmt::format("In {}, the face of \"{}\" at {} finds no partner within {:.3g}, so nothing passes "
                      "there. Check the names, or raise Geometry/Join tolerance.",
                      joint.title(), side_keys[key], place_of_face(joint, side, lone[0]), reach.ahead));

    double area = 0, covered = 0;
    for (Index face = 0; face < skin.size(); ++face)
    {
      area += skin[face].area;
      covered += skin[face].area * shares[face];
    }
    if (covered < (1 - noticeable_bare_share) * area)
      bare[side] = fmt::format("{:.0f}% of \"{}\" finds no partner, as at {}", 100 * (1 - covered / area),
                               side_keys[key],
                               place_of_face(joint, side, std::ranges::min_element(shares) - shares.begin()));
  }

  // A small face on a large one is usual, and so is a curved contact that falls away.
  if (joint.placement.moves() && !(bare[0] + bare[1]).empty())
    problem.warnings.push_back(fmt::format(
        "In {}, {}. So the model is not periodic there. Check the Rotation, in degrees, and the Translation.",
        joint.title(), bare[bare[0].empty() ? 1 : 0]));
  else if (joint.kind == Joint<dim>::Kind::tie && !bare[0].empty() && !bare[1].empty())
    log::notice(fmt::format("in {}, {}, and {}. Only the rest is tied.", joint.title(), bare[0], bare[1]));
}

template <int dim>
void check_corners(const Joint<dim> &contact, const double tolerance, Problem<dim> &problem)
{
  const Mesh<dim> &mesh = *problem.mesh;
  double least_gap = INFINITY;
  for (const typename Mortar<dim>::Overlap &overlap : contact.mortar.overlaps)
    least_gap = std::min(least_gap, std::max(contact.mortar.middle(overlap).value().gap, 0.));

  for (unsigned int side = 0; side < 2; ++side)
  {
    const Skin<dim> &own = contact.mortar.sides[side], &other = contact.mortar.sides[1 - side];
    const std::vector<double> shares = contact.mortar.covered_shares(side);
    std::map<Index, std::pair<Tensor<1, dim>, double>>
        vertices; // The sums of their faces' normals and shares.
    for (Index face = 0; face < own.size(); ++face)
      for (const EntityShape<dim> shape(mesh, own[face].entity); const Index vertex : shape.nodes())
      {
        vertices[vertex].first += own[face].middle.normal;
        vertices[vertex].second += shares[face];
      }
    const PointTree tree = tree_of_middles(other);
    for (const auto &[vertex, sums] : vertices)
      if (sums.second == 0)
        for (const PointTree::Neighbour &near : tree.nearest(to_coordinates<dim>(mesh.node(vertex)), 6))
        {
          const FaceShape<dim> &face = other[near.point];
          if (face.middle.normal * sums.first > -0.8 * sums.first.norm())
            continue;
          if (const auto hit = face.hit(mesh.node(vertex), -face.middle.normal);
              hit && face.holds(hit->at, 1e-6) && hit->distance > -tolerance &&
              hit->distance < least_gap + tolerance)
            return problem.warnings.push_back(fmt::format(
                "In {}, the corner at {} touches first. Its faces are too steep to have partners, so it "
                "passes through. Give it a flat or a radius.",
                contact.title(), describe<dim>(mesh.node(vertex))));
        }
  }
}

template <int dim>
void check_open_and_double_joints(const Assembly<dim> &assembly, const double tolerance,
                                  Problem<dim> &problem)
{
  const Mesh<dim> &mesh = *problem.mesh;
  std::map<std::pair<Entity, Entity>, const Joint<dim> *> joined;
  for (const std::shared_ptr<const Joint<dim>> &joint : assembly.joints)
    for (const typename Mortar<dim>::Overlap &overlap : joint->mortar.overlaps)
      if (const Joint<dim> *other =
              joined.try_emplace(std::minmax(joint->face(overlap, 0), joint->face(overlap, 1)), joint.get())
                  .first->second;
          other != joint.get())
        throw InputError(
            joint->location,
            fmt::format("{} and {} both act between the faces at {}. Name other faces in one of them.",
                        other->title(), joint->title(), place_of_face(*joint, 0, overlap.faces[0])));

  // The largest piece needs no turn of its own, and each of the others looks at those that come after it.
  const Pieces<dim> pieces(mesh, {});
  std::vector<std::vector<Entity>> skins(pieces.all.size());
  for (const Entity &face : mesh.boundary_faces())
    if (!is_among(assembly.inner_faces, face))
      skins[pieces.of_cell[face.cell]].push_back(face);
  std::ranges::stable_sort(skins, std::less(), &std::vector<Entity>::size);
  const std::vector<Index> solids = smallest_regions(mesh.regions(), mesh.n_cells());
  const double deepest = std::max(tolerance, deepest_open_overlap * mesh.diameter());
  std::vector<Skin<dim>> made;
  made.reserve(skins.size());
  for (const std::vector<Entity> &faces : skins)
    made.emplace_back(mesh, faces);

  std::map<std::pair<Index, Index>, Point<dim>> open;
  for (std::size_t a = 0; a < made.size(); ++a)
    for (std::size_t b = a + 1; b < made.size() && made[a].size() > 0; ++b)
    {
      const auto &here = pieces.all[pieces.of_cell[skins[a][0].cell]],
                 &there = pieces.all[pieces.of_cell[skins[b][0].cell]];
      if (here.centre.distance(there.centre) > 1.1 * (here.size + there.size))
        continue;
      Mortar<dim> mortar(mesh, made[a], made[b]);
      mortar.pair_within({deepest, tolerance}, true);
      for (const typename Mortar<dim>::Overlap &overlap : mortar.overlaps)
      {
        const FaceShape<dim> &first = made[a][overlap.faces[0]], &second = made[b][overlap.faces[1]];
        const typename Mortar<dim>::Pair middle = mortar.middle(overlap).value();
        if (!(is_among(assembly.acting_faces, first.entity) &&
              is_among(assembly.acting_faces, second.entity)) &&
            middle.weight > 0.05 * std::min(first.area, second.area) * mesh.measure(middle.x))
          open.try_emplace(std::minmax(solids[first.entity.cell], solids[second.entity.cell]), middle.x);
      }
    }
  for (const auto &[pair, place] : open)
    problem.warnings.push_back(fmt::format("{} and {} touch or overlap near {}, but no Tie or Contact has "
                                           "those faces, so nothing passes between them there.",
                                           name_of_solid(mesh, pair.first), name_of_solid(mesh, pair.second),
                                           describe<dim>(place)));
}

template struct JointSides<2>;
template struct JointSides<3>;
template void check_partners(const Joint<2> &, const JointSides<2> &, const Mortar<2>::Reach &, Problem<2> &);
template void check_partners(const Joint<3> &, const JointSides<3> &, const Mortar<3>::Reach &, Problem<3> &);
template void check_corners(const Joint<2> &, double, Problem<2> &);
template void check_corners(const Joint<3> &, double, Problem<3> &);
template void check_open_and_double_joints(const Assembly<2> &, double, Problem<2> &);
template void check_open_and_double_joints(const Assembly<3> &, double, Problem<3> &);
} // namespace dmlpg::internal
