#include "physics/joints/read_joints.h"

#include "base/log.h"
#include "mesh/mesh_topology.h"
#include "mesh_input/mesh_source.h"
#include "physics/boundaries/entity_shape.h"
#include "physics/boundaries/selection.h"
#include "physics/joints/joint_keys.h"
#include "physics/joints/partners.h"
#include <fmt/format.h>
#include <set>

namespace dmlpg::internal
{
namespace
{
/** Of the body's size: how far apart faces may be that a tie names, and how far a contact looks either way.
 */
constexpr double reach_of_named_faces = 1e-3, deepest_overlap = 0.05, widest_contact_gap = 0.25;

template <int dim>
double area_of_faces(const Mesh<dim> &mesh, const std::vector<Entity> &faces)
{
  double area = 0;
  for (const Entity &face : faces)
    area += EntityShape<dim>(mesh, face).size();
  return area;
}

/** Throws an InputError where a component is negative. */
template <int dim>
decltype(Joint<dim>::stiffness)
checked_stiffness(const Section &section, const std::string &key,
                  const std::vector<typename BoundaryPart<dim>::Scalar> &components)
{
  return [=](const Point<dim> &x, const Tensor<1, dim> &normal)
  {
    Tensor<1, dim> stiffness;
    for (unsigned int c = 0; c < components.size(); ++c)
      if ((stiffness[c] = components[c](x, normal)) < 0)
        section.fail(key, fmt::format("\"{}\" is {:.10g} at {}. It must not be negative.", key, stiffness[c],
                                      describe<dim>(x)));
    return stiffness;
  };
}

template <int dim>
class JointReader
{
public:
  using Kind = typename Joint<dim>::Kind;

  JointReader(const ParameterFile &file, Problem<dim> &problem)
      : file(file),
        problem(problem),
        mesh(*problem.mesh),
        is_heat(problem.n_components() == 1),
        has_both_models(file.section("Physics").equals("Model", "thermoelasticity")),
        tolerance(
            read_join_tolerance(file.section("Geometry")).value_or(usual_join_tolerance * mesh.diameter()))
  {
  }

  void read()
  {
    for (const Section &tie : file.sections("Tie"))
      add_between_sides(tie, Kind::tie, read_placement<dim>(tie));
    for (const Section &contact : file.sections("Contact"))
      if (!is_heat || contact.is_set("Conductance"))
        add_between_sides(contact, Kind::contact, {});
      else
        log::notice(
            fmt::format("the contact \"{}\" has no Conductance, so no heat crosses it.", contact.name()));
    for (const Section &bolt : file.sections("Bolt"))
      add_bolt(bolt);

    if (!ties_and_contacts(file).empty() && !(is_heat && has_both_models))
      check_open_and_double_joints(assembly, tolerance, problem);
    if (!assembly.joints.empty())
      problem.assembly = std::make_shared<const Assembly<dim>>(std::move(assembly));
  }

private:
  void add(const Section &section, Joint<dim> joint)
  {
    if (!names.insert(fold(joint.name)).second)
      section.fail("", fmt::format("two joints are named \"{}\". Give each a name of its own.", joint.name));
    assembly.add(std::move(joint));
  }

  void add_between_sides(const Section &section, const Kind kind, const Placement<dim> &given)
  {
    if (mesh.is_axisymmetric() && (given.turns() || given.shift[0] != 0))
      section.fail(given.turns() ? "Rotation" : "Translation",
                   "an axisymmetric body repeats only along its axis y. Give a \"Translation\" along that.");
    const JointSides<dim> named(file, section, mesh);

    // The integrals follow the rim of the first skin exactly, so that is the smaller.
    const bool is_swapped =
        named.has_solids[0] != named.has_solids[1]
            ? named.has_solids[0]
            : area_of_faces(mesh, named.faces[1]) < 0.999 * area_of_faces(mesh, named.faces[0]);
    const Placement<dim> placement = is_swapped ? given.inverse() : given;
    Joint<dim> joint{is_heat ? Kind::tie : kind,
                     section.name(),
                     section.location(),
                     {mesh,
                      {mesh, named.faces[is_swapped ? 1 : 0]},
                      {mesh, named.faces[is_swapped ? 0 : 1], placement.inverse()}},
                     placement,
                     is_swapped};

    if (!is_heat)
      joint.turn = placement.rotation;

    const bool has_solids = named.has_solids[0] && named.has_solids[1];
    const double near =
        std::max(tolerance, has_solids || kind == Kind::contact ? 0 : reach_of_named_faces * mesh.diameter());
    const typename Mortar<dim>::Reach reach{
        std::max(near, kind == Kind::contact || has_solids ? deepest_overlap * mesh.diameter() : 0),
        std::max(near, kind == Kind::contact ? widest_contact_gap * mesh.diameter() : 0)};
    joint.mortar.pair_within(reach, !given.moves());
    check_partners(joint, named, reach, problem);
    if (kind == Kind::tie)
      tell_of_gap(joint);
    if (kind == Kind::tie && has_solids)
      tell_of_near_faces(joint, reach);
    if (joint.kind == Kind::contact)
      check_corners(joint, tolerance, problem);
    if (kind == Kind::contact && section.is_set("Interference"))
      joint.interference = [field = section.field("Interference")](const Point<dim> &x)
      { return field.value(x); };
    if (kind == Kind::contact && is_heat && !keep_touching(joint))
      return log::notice(
          fmt::format("the contact \"{}\" is open at rest, so no heat crosses it.", joint.name));

    if (section.is_set("Conductance") && !is_heat && !has_both_models)
      section.fail("Conductance",
                   "\"Conductance\" is for heat. Remove it, or set Model = heat or thermoelasticity.");
    if (section.is_set("Conductance") && is_heat)
      joint.stiffness = checked_stiffness<dim>(
          section, "Conductance",
          {[field = section.field("Conductance")](const Point<dim> &x, const Tensor<1, dim> &)
           { return field.value(x); }});
    add(section, std::move(joint));
  }

  /** Returns whether anything is left. */
  bool keep_touching(Joint<dim> &contact) const
  {
    std::erase_if(contact.mortar.overlaps,
                  [&](const typename Mortar<dim>::Overlap &overlap)
                  {
                    const typename Mortar<dim>::Pair middle = contact.mortar.middle(overlap).value();
                    return middle.gap - (contact.interference ? contact.interference(middle.x) : 0) >
                           tolerance;
                  });
    return !contact.mortar.overlaps.empty();
  }

  void tell_of_near_faces(const Joint<dim> &tie, const typename Mortar<dim>::Reach &reach) const
  {
    Mortar<dim> wider(mesh, tie.mortar.sides[0], tie.mortar.sides[1]);
    wider.pair_within({0, reach_of_named_faces * mesh.diameter()}, !tie.placement.moves());
    for (const typename Mortar<dim>::Overlap &overlap : wider.overlaps)
      if (const typename Mortar<dim>::Pair middle = wider.middle(overlap).value(); middle.gap > reach.ahead)
        return log::notice(fmt::format(
            "{} leaves out faces with a gap of {:.2g}, as at {}. To tie them, raise Geometry/Join tolerance.",
            tie.title(), middle.gap, describe<dim>(middle.x)));
  }

  void tell_of_gap(const Joint<dim> &joint) const
  {
    typename Mortar<dim>::Pair widest{};
    for (const typename Mortar<dim>::Overlap &overlap : joint.mortar.overlaps)
      if (const typename Mortar<dim>::Pair middle = joint.mortar.middle(overlap).value();
          std::abs(middle.gap) > std::abs(widest.gap))
        widest = middle;
    if (std::abs(widest.gap) > usual_join_tolerance * mesh.diameter())
      log::notice(fmt::format("{} bridges {} of up to {:.2g} without stress, as at {}.", joint.title(),
                              widest.gap > 0 ? "a gap" : "an overlap", std::abs(widest.gap),
                              describe<dim>(widest.x)));
  }

  void add_bolt(const Section &bolt)
  {
    const BoltPlane<dim> plane(bolt);
    if (mesh.is_axisymmetric() && plane.axis[0] != 0)
      bolt.fail("Axis", "an axisymmetric bolt lies along the axis y. Set Axis = 0, 1.");

    // The two faces of the cut have their vertices at the very same places.
    std::map<std::vector<std::array<double, 3>>, std::array<Entity, 2>> twins;
    for (const Entity &face : entities_named(mesh, name_of_cut(bolt), bolt.location()))
    {
      std::vector<std::array<double, 3>> places;
      for (const EntityShape<dim> shape(mesh, face); const Index node : shape.nodes())
        places.push_back(to_coordinates<dim>(mesh.node(node)));
      std::ranges::sort(places);
      twins[places][plane.is_ahead(vertex_mean(mesh, face.cell)) ? 1 : 0] = face;
    }
    std::array<std::vector<Entity>, 2> faces;
    for (const auto &twin : twins)
      for (unsigned int side = 0; side < 2; ++side)
        faces[side].push_back(twin.second[side]);

    Joint<dim> joint{is_heat ? Kind::tie : Kind::bolt,
                     bolt.name(),
                     bolt.location(),
                     {mesh, {mesh, faces[0]}, {mesh, faces[1]}}};
    joint.mortar.pair_in_order();
    joint.axis = plane.axis;
    joint.preload = bolt.number("Preload") / problem.thickness;
    if (joint.preload < 0)
      bolt.fail("Preload", "the \"Preload\" is a tension, so it must not be negative.");
    if (!is_heat)
      refuse_held_cut(bolt, plane.axis, faces);
    add(bolt, std::move(joint));
  }

  /** The cut follows the cells, so among large ones it may reach the head or the thread. */
  void refuse_held_cut(const Section &bolt, const Tensor<1, dim> &axis,
                       const std::array<std::vector<Entity>, 2> &faces) const
  {
    std::set<Index> vertices;
    for (const std::vector<Entity> &side : faces)
      for (const Entity &face : side)
        for (const EntityShape<dim> shape(mesh, face); const Index node : shape.nodes())
          vertices.insert(node);
    for (const std::shared_ptr<const Joint<dim>> &other : assembly.joints)
      for (const typename Mortar<dim>::Overlap &overlap : other->mortar.overlaps)
        for (unsigned int side = 0; side < 2 && !other->placement.moves(); ++side)
          if (const EntityShape<dim> shape(mesh, other->face(overlap, side));
              (other->kind != Kind::contact || std::abs(shape.normal() * axis) > 0.3) &&
              std::ranges::any_of(shape.nodes(), [&](const Index node) { return vertices.contains(node); }))
            bolt.fail("Point",
                      fmt::format("the cut of the bolt \"{}\" follows its cells, and reaches {}. Put the "
                                  "\"Point\" in the middle of the free shank, or use smaller cells.",
                                  bolt.name(), other->title()));
  }

  const ParameterFile &file;
  Problem<dim> &problem;
  const Mesh<dim> &mesh;
  bool is_heat, has_both_models;
  double tolerance;
  Assembly<dim> assembly;
  std::set<std::string> names;
};
} // namespace

template <int dim>
void read_joints(const ParameterFile &file, Problem<dim> &problem)
{
  if (!ties_and_contacts(file).empty() || !file.sections("Bolt").empty())
    JointReader<dim>(file, problem).read();
}

template <int dim>
void add_foundation(const BoundarySection<dim> &section, const BoundaryPart<dim> &part, Problem<dim> &problem)
{
  section.require_normal("Foundation");
  std::vector<typename BoundaryPart<dim>::Scalar> components;
  for (const std::string &text : section.components("Foundation", dim))
    components.emplace_back(
        [field = section.formula("Foundation", text, Section::Variables::position_and_normal)](
            const Point<dim> &x, const Tensor<1, dim> &normal) { return field.value(x, normal); });

  const Mesh<dim> &mesh = *problem.mesh;
  Joint<dim> joint{Joint<dim>::Kind::foundation, part.name, part.location, {mesh, {mesh, part.entities}, {}}};
  joint.mortar.pair_in_order();
  joint.stiffness = checked_stiffness<dim>(section, "Foundation", components);
  const auto assembly = problem.assembly ? std::make_shared<Assembly<dim>>(*problem.assembly)
                                         : std::make_shared<Assembly<dim>>();
  assembly->add(std::move(joint));
  problem.assembly = assembly;
}

template void read_joints(const ParameterFile &, Problem<2> &);
template void read_joints(const ParameterFile &, Problem<3> &);
template void add_foundation(const BoundarySection<2> &, const BoundaryPart<2> &, Problem<2> &);
template void add_foundation(const BoundarySection<3> &, const BoundaryPart<3> &, Problem<3> &);
} // namespace dmlpg::internal
