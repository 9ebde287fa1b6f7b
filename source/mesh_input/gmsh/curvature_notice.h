#pragma once

#include "mesh_input/element_mesh.h"

namespace dmlpg::internal
{
/**
 * If curvature has given the boundary far more cells than the largest size would, adds a notice that names
 * the face with most of them. The elements are quadratic, and the size is in their unit.
 */
void add_curvature_notice(ElementMesh &mesh, double largest_size, double size_factor,
                          unsigned int cells_per_circle);
} // namespace dmlpg::internal
