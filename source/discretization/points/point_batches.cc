#include "discretization/points/point_batches.h"

#include "discretization/corrected/vertex_fits.h"

namespace dmlpg::internal
{
template <int dim>
PointBatches<dim>::PointBatches(const Problem<dim> &problem, const unsigned int cell_degree,
                                const unsigned int face_degree)
    : own_cells(cells_of_rank(*problem.mesh, problem.ranks)),
      of_cells(reference_rule<dim>(problem.mesh->is_simplex(), cell_degree)),
      rules{of_cells.get_points()}
{
  const Mesh<dim> &mesh = *problem.mesh;
  for (Index cell = own_cells.begin; cell < own_cells.end; ++cell)
    batches.push_back({cell, 0, of_cells.size(), dense::padded(of_cells.size()), total_length()});

  EntityPoints<dim> on_face(mesh, face_degree);
  std::map<VertexMask, unsigned int> rule_of;
  std::vector<Entity> faces;
  for (unsigned int boundary = 0; boundary < problem.boundaries.size(); ++boundary)
    for (const Entity &face : problem.boundaries[boundary].entities)
      if (problem.boundaries[boundary].pressure && own_cells.contains(face.cell))
      {
        on_face.reinit(faces.emplace_back(face));
        if (rule_of.try_emplace(face.vertices, rules.size()).second)
          rules.push_back(on_face.in_cell().reference_points());
        batches.push_back({face.cell, rule_of[face.vertices], on_face.size(), dense::padded(on_face.size()),
                           total_length(), boundary});
      }

  jacobians.resize(total_length() * dim * dim);
  weights.resize(total_length());
  positions.resize(total_length());
  normals.resize(total_length() - cell_length());
  const auto map_cells = [&](const IndexRange piece)
  {
    CellPoints<dim> points(mesh, of_cells);
    for (const Batch &batch : std::span(batches).subspan(piece.begin, piece.size()))
    {
      points.reinit(batch.cell);
      keep(batch, points);
    }
  };
  for_each_piece({0, own_cells.size()}, 1024, map_cells);

  for (auto face = faces.begin(); const Batch &batch : std::span(batches).subspan(own_cells.size()))
  {
    on_face.reinit(*face++);
    keep(batch, on_face.in_cell());
    for (unsigned int q = 0; q < batch.size; ++q)
    {
      weights[batch.start + q] = on_face.JxW(q);
      normals[batch.start - cell_length() + q] = on_face.normal(q);
    }
  }
}

template <int dim>
void PointBatches<dim>::keep(const Batch &batch, const CellPoints<dim> &points)
{
  for (unsigned int q = 0; q < batch.size; ++q)
  {
    positions[batch.start + q] = points.point(q);
    weights[batch.start + q] = points.JxW(q);
    for (unsigned int row = 0; row < dim * dim; ++row)
      jacobians[batch.start * dim * dim + row * batch.length + q] =
          points.inverse_jacobian(q)[row / dim][row % dim];
  }
}

template class PointBatches<2>;
template class PointBatches<3>;
} // namespace dmlpg::internal
