#pragma once

#include "mesh/mesh.h"

namespace dmlpg::internal
{
/** What the nodes of some faces lie on: "plane", "cylinder, radius 7", and in 2D "straight" or a circle. */
template <int dim>
std::string surface_kind(const Mesh<dim> &mesh, std::span<const Entity> faces);
} // namespace dmlpg::internal
