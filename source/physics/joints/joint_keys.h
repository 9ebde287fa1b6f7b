#pragma once

#include "mesh/faces/face_shape.h"
#include "parameters/parameter_file.h"

namespace dmlpg::internal
{
/** `Tie NAME`, `Contact NAME` and `Bolt NAME`. */
std::vector<SectionKind> joint_sections();

/** The file's ties and then its contacts. */
std::vector<Section> ties_and_contacts(const ParameterFile &file);

/** The names in `First` or `Second`. Throws an InputError if there are none. */
std::vector<std::string> names_of_side(const Section &joint, unsigned int side);

/** The `Boundary` section whose `Condition` gives the faces of this name, if there is one. */
std::optional<Section> condition_named(const ParameterFile &file, const std::string &name);
inline const std::array<std::string, 2> side_keys{"First", "Second"};

/** What takes a tie's `First` to its `Second`. */
template <int dim>
Placement<dim> read_placement(const Section &tie);

/** The plane at which a bolt is cut. */
template <int dim>
struct BoltPlane
{
  explicit BoltPlane(const Section &bolt);

  /** A point on the plane counts as behind it, whatever its round-off. */
  bool is_ahead(const Point<dim> &x) const
  {
    return (x - point) * axis > 1e-9 * (x.distance(point) + 1e-3 * x.norm());
  }

  Point<dim> point;
  Tensor<1, dim> axis; // Of unit length.
};

/** The set that has the faces of a bolt's cut. */
inline std::string name_of_cut(const Section &bolt)
{
  return "cut of " + bolt.name();
}

/** What in the file makes it an assembly, or asks for a support that only some methods have. */
struct AssemblyKey
{
  Section section;
  std::string key, what; // "the tie \"seam\""
};
std::vector<AssemblyKey> assembly_keys(const ParameterFile &file);

/** Throws an InputError for one of these that does not work with the file's analyses. */
void refuse_analyses_of_assembly(const ParameterFile &file);

/** Throws an InputError for `Rigid` or `Slide` with buckling or prestress, whose geometric stiffness they
 * lack. */
void refuse_turning_supports(const ParameterFile &file);
} // namespace dmlpg::internal
