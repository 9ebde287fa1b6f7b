#pragma once

#include "mesh/node_layout.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
/**
 * Calls a worker's function for every cell around a piece of this rank's vertices, with the nodes of that
 * piece. It writes to those alone, so threads and ranks need no locks and no messages, and sums keep their
 * order.
 */
template <int dim, typename MakeWorker>
void for_cells_of_pieces(const Problem<dim> &problem, const NodeLayout<dim> &layout,
                         const MakeWorker &make_worker)
{
  const Mesh<dim> &mesh = *problem.mesh;
  const auto make_piece_worker = [&]
  {
    return [&, worker = make_worker()](const IndexRange vertices)
    {
      for (Index vertex = vertices.begin; vertex < vertices.end; ++vertex)
        for (const Index cell : mesh.node_cells(vertex))
          if (std::ranges::none_of(mesh.cell_nodes(cell), [&](const Index other)
                                   { return other >= vertices.begin && other < vertex; }))
            (*worker)(cell, layout.groups(vertices));
    };
  };
  const Index piece_size = std::max(32U, 4096 / layout.shapes().size());
  for_each_piece_with_worker(problem.ranks.share(mesh.n_nodes()), piece_size, make_piece_worker);
}
} // namespace dmlpg::internal
