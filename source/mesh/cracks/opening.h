#pragma once

#include "mesh/mesh_data.h"

namespace dmlpg::internal
{
/** How the inner faces of one set fared. */
struct OpenedFaces
{
  Index n_opened = 0;
  Index n_closed = 0; // All their vertices lie on the crack's front, so nothing can part.
};

/**
 * Parts the cells along the inner faces of the sets with these positions. Each point there gets a twin for
 * each further side, so a point on the front stays one. Every set then has its entities on all sides, and the
 * given sets lose the faces that stay closed. The cells and the old points keep their numbers.
 */
std::vector<OpenedFaces> open_inner_faces(const std::vector<std::size_t> &sets, MeshData &mesh);

/** The same along these inner faces, and at the points that these pairs of cells share. All sets keep all
 * their entities. */
void part_cells_at(const Graph &faces, const std::vector<std::pair<Index, Index>> &cell_pairs,
                   MeshData &mesh);
} // namespace dmlpg::internal
