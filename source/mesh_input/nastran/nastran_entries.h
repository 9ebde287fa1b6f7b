#pragma once

#include "mesh_input/element_mesh.h"

namespace dmlpg::internal
{
/** After its number and its property come its vertices, and then its other nodes. */
struct NastranElement
{
  ElementShape shape;
  unsigned int n_nodes;         // At most.
  unsigned int angle_field = 0; // Of a shell. It may hold the number of a coordinate system.
};

/** Null if the entry is no element that is read. */
const NastranElement *find_nastran_element(const std::string &name);

/** That of the elements to which the entry gives a section or a material, or zero. */
unsigned int nastran_property_dimension(const std::string &name);

/** Whether the entry ties nodes or surfaces together. */
bool is_nastran_joint(const std::string &name);

/** Whether the entry is known to add no stiffness or mass of its own to the body. */
bool is_harmless_nastran_entry(const std::string &name);
} // namespace dmlpg::internal
