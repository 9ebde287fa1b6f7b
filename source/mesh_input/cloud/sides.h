#pragma once

#include "mesh_input/cloud/delaunay.h"

namespace dmlpg::internal
{
/** The mean cosine between the normal of a face and those of its vertices. */
double agreement(const Cloud &cloud, const Delaunay::Face &face);

/** Positive if a cell, which is not far, lies in front of the normals of its vertices. Zero if they have
 * none. */
double outwardness(const Delaunay &delaunay, const Cloud &cloud, Index cell);

/** The far cells, and those whose vertices all have normals that show them to be outside the body. */
std::vector<bool> outside_by_normals(const Delaunay &delaunay, const Cloud &cloud);
} // namespace dmlpg::internal
