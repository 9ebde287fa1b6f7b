#pragma once

#include "parameters/parameter_file.h"
#include "physics/joints/joint.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
/** The faces that a `Tie` or a `Contact` names. */
template <int dim>
struct JointSides
{
  /** A face that two solids shared is now two, and each side gets its own. */
  JointSides(const ParameterFile &file, const Section &section, const Mesh<dim> &mesh);

  std::array<std::vector<Entity>, 2> faces;
  std::array<bool, 2> has_solids{}; // Then most of its faces are meant to have no partner.
};

/** Throws an InputError if no face of a joint has a partner. Tells of named faces that have none. */
template <int dim>
void check_partners(const Joint<dim> &joint, const JointSides<dim> &named,
                    const typename Mortar<dim>::Reach &reach, Problem<dim> &problem);

/** Warns if a contact is nearest at a corner whose faces are too steep to have partners. */
template <int dim>
void check_corners(const Joint<dim> &contact, double tolerance, Problem<dim> &problem);

/** Warns of parts that touch where no joint stands between them, and of faces that two joints hold. */
template <int dim>
void check_open_and_double_joints(const Assembly<dim> &assembly, double tolerance, Problem<dim> &problem);
} // namespace dmlpg::internal
