#pragma once

#include "mesh_input/cloud/cloud.h"
#include "mesh_input/element_mesh.h"

namespace dmlpg::internal
{
/**
 * The body that a prepared cloud fills, as simplices on its points, curved where its surface and interfaces
 * are. Throws an InputError if the normals point inward, or if the points do not show a body.
 */
ElementMesh mesh_cloud(Cloud cloud);
} // namespace dmlpg::internal
