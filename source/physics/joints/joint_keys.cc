#include "physics/joints/joint_keys.h"

#include "base/text.h"
#include <deal.II/base/parameter_handler.h>
#include <fmt/format.h>
#include <numbers>

namespace dmlpg::internal
{
namespace
{
void declare_sides(dealii::ParameterHandler &handler)
{
  handler.declare_entry("First", "", dealii::Patterns::Anything(),
                        "Names or ids of faces, or names of solids or of `Boundary` sections with a "
                        "`Condition`, separated by commas.");
  handler.declare_entry("Second", "", dealii::Patterns::Anything(),
                        "Those that they meet. The meshes need not match.");
}

void declare_tie(dealii::ParameterHandler &handler)
{
  declare_sides(handler);
  handler.declare_entry(
      "Translation", "", dealii::Patterns::Anything(),
      "Of a periodic model: the vector from `First` to `Second`. It comes after any rotation.");
  handler.declare_entry("Rotation", "", dealii::Patterns::Anything(),
                        "Of a cyclic model: the angle from `First` to `Second` in degrees, about the z axis; "
                        "or `angle; point; axis`, such as `30; 0, 0, 5; 1, 0, 0`.");
  handler.declare_entry("Conductance", "", dealii::Patterns::Anything(),
                        "The heat that crosses it, per area and degree. A field. Default: infinite.");
}

void declare_contact(dealii::ParameterHandler &handler)
{
  declare_sides(handler);
  handler.declare_entry("Interference", "", dealii::Patterns::Anything(),
                        "What the faces overlap by, beyond the geometry. A field. On a bore it counts in the "
                        "radius. A negative one is a gap.");
  handler.declare_entry(
      "Conductance", "", dealii::Patterns::Anything(),
      "The heat that crosses where the faces touch at rest, per area and degree. Default: none.");
}

void declare_bolt(dealii::ParameterHandler &handler)
{
  handler.declare_entry("Regions", "", dealii::Patterns::Anything(),
                        "The bolt's solid. Default: the section's own name.");
  handler.declare_entry("Point", "", dealii::Patterns::Anything(),
                        "A point in its free shank, where it is cut.");
  handler.declare_entry("Axis", "", dealii::Patterns::Anything(),
                        "The shank's direction, such as `0, 0, 1`.");
  handler.declare_entry("Preload", "", dealii::Patterns::Anything(),
                        "The tension in the shank before the loads act.");
}

/** Components with commas or semicolons between them. A point in a plane may have a third. */
Tensor<1, 3> read_triple(const Section &section, const std::string &key, const std::string &text,
                         const unsigned int dim)
{
  std::vector<std::string> parts{""};
  int depth = 0;
  for (const char letter : text)
  {
    depth += letter == '(' ? 1 : letter == ')' ? -1 : 0;
    if (depth == 0 && (letter == ',' || letter == ';'))
      parts.emplace_back();
    else
      parts.back() += letter;
  }
  if (parts.size() != dim && parts.size() != 3)
    section.fail(
        key, fmt::format("\"{}\" needs {} components in {}, separated by commas.", key, dim, quote(text)));
  Tensor<1, 3> vector;
  for (unsigned int i = 0; i < parts.size(); ++i)
    vector[i] = section.formula(key, parts[i], Section::Variables::none).value(Point<3>());
  return vector;
}

template <int dim>
Tensor<1, dim> read_vector_in_plane(const Section &section, const std::string &key, const std::string &text)
{
  const Tensor<1, 3> given = read_triple(section, key, text, dim);
  if (dim == 2 && given[2] != 0)
    section.fail(key, fmt::format("\"{}\" leaves the plane of the 2D body. Give it two components.", key));
  Tensor<1, dim> vector;
  for (unsigned int i = 0; i < dim; ++i)
    vector[i] = given[i];
  return vector;
}

template <int dim>
Placement<dim> read_rotation(const Section &tie)
{
  const std::vector<std::string> parts = split(tie.text("Rotation"), ';');
  if (parts.size() > 3)
    tie.fail(
        "Rotation",
        "\"Rotation\" is an angle in degrees, or \"angle; point; axis\", such as \"30; 0, 0, 5; 1, 0, 0\".");
  const double angle =
      tie.formula("Rotation", parts[0], Section::Variables::none).value(Point<3>()) * std::numbers::pi / 180;
  const Tensor<1, dim> centre =
      parts.size() > 1 ? read_vector_in_plane<dim>(tie, "Rotation", parts[1]) : Tensor<1, dim>();
  Tensor<1, 3> axis = parts.size() > 2 ? read_triple(tie, "Rotation", parts[2], 3) : Point<3>(0, 0, 1);
  if (axis.norm() == 0 || (dim == 2 && std::hypot(axis[0], axis[1]) > 0))
    tie.fail("Rotation", dim == 2 ? "a 2D body turns only about the z axis."
                                  : "the axis of \"Rotation\" is zero. Give it a direction.");
  axis /= axis.norm();

  // Rodrigues' formula.
  Placement<dim> placement;
  for (unsigned int j = 0; j < dim; ++j)
  {
    const Tensor<1, 3> unit = Point<3>::unit_vector(j);
    const Tensor<1, 3> image = std::cos(angle) * unit +
                               std::sin(angle) * dealii::cross_product_3d(axis, unit) +
                               (1 - std::cos(angle)) * axis[j] * axis;
    for (unsigned int i = 0; i < dim; ++i)
      placement.rotation[i][j] = image[i];
  }
  placement.shift = centre - placement.rotation * centre;
  return placement;
}

void require_joint_key(const Section &section, const std::string &key)
{
  if (!section.is_set(key))
    section.fail(key, fmt::format("\"{}\" has no \"{}\". Add it.", section.name(), key));
}
} // namespace

std::vector<SectionKind> joint_sections()
{
  return {
      {"Tie", true, "Faces that move as one, and pass heat.", declare_tie},
      {"Contact", true, "Faces that press on each other, without friction and with small sliding.",
       declare_contact},
      {"Bolt", true, "A solid that is shortened until it has its preload, and then locked.", declare_bolt}};
}

std::vector<Section> ties_and_contacts(const ParameterFile &file)
{
  std::vector<Section> sections = file.sections("Tie");
  std::ranges::copy(file.sections("Contact"), std::back_inserter(sections));
  return sections;
}

std::vector<std::string> names_of_side(const Section &joint, const unsigned int side)
{
  require_joint_key(joint, side_keys.at(side));
  return joint.list(side_keys[side]);
}

std::optional<Section> condition_named(const ParameterFile &file, const std::string &name)
{
  for (const Section &boundary : file.sections("Boundary"))
    if (fold(boundary.name()) == fold(name) && boundary.is_set("Condition"))
      return boundary;
  return std::nullopt;
}

template <int dim>
Placement<dim> read_placement(const Section &tie)
{
  Placement<dim> placement = tie.is_set("Rotation") ? read_rotation<dim>(tie) : Placement<dim>();
  if (tie.is_set("Translation"))
    placement.shift += read_vector_in_plane<dim>(tie, "Translation", tie.text("Translation"));
  return placement;
}

template <int dim>
BoltPlane<dim>::BoltPlane(const Section &bolt)
{
  for (const char *key : {"Point", "Axis", "Preload"})
    require_joint_key(bolt, key);
  point += read_vector_in_plane<dim>(bolt, "Point", bolt.text("Point"));
  axis = read_vector_in_plane<dim>(bolt, "Axis", bolt.text("Axis"));
  if (axis.norm() == 0)
    bolt.fail("Axis", "the \"Axis\" is zero. Give it the direction of the shank.");
  axis /= axis.norm();
}

std::vector<AssemblyKey> assembly_keys(const ParameterFile &file)
{
  std::vector<AssemblyKey> keys;
  for (const char *kind : {"Tie", "Contact", "Bolt"})
    for (const Section &section : file.sections(kind))
      keys.push_back({section, "", fmt::format("the section \"{}\"", kind)});
  const auto is_on = [](const Section &section, const std::string &key)
  { return section.is_set(key) && section.flag(key); };
  for (const Section &boundary : file.sections("Boundary"))
  {
    if (is_on(boundary, "Rigid"))
      keys.push_back({boundary, "Rigid", "\"Rigid\""});
    if (boundary.is_set("Foundation"))
      keys.push_back({boundary, "Foundation", "\"Foundation\""});
  }
  if (const Section physics = file.section("Physics"); is_on(physics, "Inertia relief"))
    keys.push_back({physics, "Inertia relief", "\"Inertia relief\""});
  return keys;
}

void refuse_analyses_of_assembly(const ParameterFile &file)
{
  std::vector<std::string> used;
  for (const auto &[kind, key] : {std::pair("Modes", "Count"), std::pair("Buckling", "Count"),
                                  std::pair("Harmonic", "Frequencies"), std::pair("Time", "End")})
    if (file.section(kind).is_set(key))
      used.push_back(fmt::format("the section \"{}\"", kind));
  if (file.has_kind("Study") && file.section("Study").is_set("Analyses"))
    used.emplace_back("\"Analyses\"");
  if (file.has_kind("Postprocess") && file.section("Postprocess").flag("Diagnostics"))
    used.emplace_back("\"Diagnostics\"");

  const auto refuse =
      [&](const Section &section, const std::string &key, const std::string &what, const std::string &cure)
  {
    if (!used.empty())
      section.fail(key, fmt::format("{} does not work with {}. {}", what, used.back(), cure));
  };
  for (const Section &contact : file.sections("Contact"))
  {
    refuse(contact, "", "a \"Contact\"", "Where it stays closed, take a \"Tie\".");
    for (const Section &combination : file.sections("Combination"))
      combination.fail("", "a \"Combination\" does not work with a \"Contact\", whose load cases do not add "
                           "up. Make it a load case of its own.");
  }
  if (const Section physics = file.section("Physics");
      physics.is_set("Inertia relief") && physics.flag("Inertia relief"))
    refuse(physics, "Inertia relief", "\"Inertia relief\"", "Remove one of them.");
  std::erase(used, "the section \"Modes\"");
  for (const Section &bolt : file.sections("Bolt"))
    refuse(bolt, "", "a \"Bolt\"", "Remove one of them.");
}

void refuse_turning_supports(const ParameterFile &file)
{
  const Section modes = file.section("Modes");
  const bool has_prestress = modes.is_set("Prestress") && modes.flag("Prestress");
  if (!has_prestress && !file.section("Buckling").is_set("Count"))
    return;
  for (const Section &boundary : file.sections("Boundary"))
    for (const auto &[key, cure] : {std::pair("Rigid", "Model it as a stiff part."),
                                    std::pair("Slide", "On a plane, take \"Symmetry\".")})
      if (boundary.is_set(key) && boundary.flag(key))
        boundary.fail(
            key,
            fmt::format("\"{}\" does not work with {}, since its forces would not turn with the body. {}",
                        key, has_prestress ? "\"Prestress\"" : "the section \"Buckling\"", cure));
}

template Placement<2> read_placement<2>(const Section &);
template Placement<3> read_placement<3>(const Section &);
template struct BoltPlane<2>;
template struct BoltPlane<3>;
} // namespace dmlpg::internal
