#pragma once

#include "mesh_input/cloud/cloud.h"

#include <optional>

namespace dmlpg::internal
{
/**
 * Merges repeated points, gives all points a region or none, and makes a cloud in a plane z = constant 2D
 * unless `dim` is 3. Throws an InputError if the points span no area or volume.
 */
void prepare_cloud(Cloud &cloud, std::optional<unsigned int> dim);
} // namespace dmlpg::internal
