#pragma once

#include "mesh/mesh.h"

namespace dmlpg::internal
{
/**
 * Looks for cells that touch or overlap without sharing their nodes. Between two parts or regions that leaves
 * a warning which names them. Within one it leaves a notice, since it may be a crack on purpose. Throws an
 * InputError for hanging nodes.
 */
template <int dim>
void check_open_seams(const std::vector<Entity> &outer_faces, const Graph &cells_of_vertex, MeshData &mesh);

/** Takes back those warnings. */
void drop_seam_warnings(MeshData &mesh);

/** Throws an InputError if a vertex of some cells lies within an edge of another. */
template <int dim>
void refuse_hanging_nodes(const std::vector<Entity> &outer_faces, const Graph &cells_of_vertex,
                          const MeshData &mesh);
} // namespace dmlpg::internal
