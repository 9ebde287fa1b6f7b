#include "analysis/time/initial_values.h"

#include "mesh/cell_points.h"
#include "physics/boundaries/entity_shape.h"

namespace dmlpg::internal
{
template <int dim>
NodalVector values_at_start(const NodalSpace<dim> &space, const typename Problem<dim>::VectorField &field,
                            const std::function<double(Index cell, const Point<dim> &)> &weight)
{
  // Of the way to a cell's centre. Two such points extrapolate to the cell's own limit at a node.
  constexpr double nudge = 1e-6;
  const Partition &partition = space.partition();
  const NodeLayout<dim> &layout = *space.layout();
  const Mesh<dim> &mesh = layout.mesh();
  NodalVector values = partition.vector();
  if (!field)
    return values;

  std::vector<double> weights(partition.owned().size());
  const auto add_cell = [&](const Index cell, const CellPoints<dim> &points)
  {
    const Point<dim> centre = vertex_mean(mesh, cell);
    const double share = weight(cell, centre) * points.JxW(0);
    for (const Index node : layout.cell_nodes(cell))
      if (partition.owned().contains(node))
      {
        const Point<dim> &x = layout.node(node);
        const Tensor<1, dim> limit =
            2 * field(x + nudge * (centre - x)) - field(x + 2 * nudge * (centre - x));
        for (unsigned int c = 0; c < partition.n_components(); ++c)
          values.begin()[partition.offset(node) + c] += share * limit[c];
        weights[node - partition.owned().begin] += share;
      }
  };
  partition.ranks().all_or_none(
      [&]
      {
        CellPoints<dim> points(mesh, reference_rule<dim>(mesh.is_simplex(), 1));
        for (Index cell = 0; cell < mesh.n_cells(); ++cell)
        {
          points.reinit(cell);
          add_cell(cell, points);
        }
      });
  for (std::size_t i = 0; double &value : values)
    value /= weights[i++ / partition.n_components()];
  return values;
}

template NodalVector values_at_start(const NodalSpace<2> &, const Problem<2>::VectorField &,
                                     const std::function<double(Index, const Point<2> &)> &);
template NodalVector values_at_start(const NodalSpace<3> &, const Problem<3>::VectorField &,
                                     const std::function<double(Index, const Point<3> &)> &);
} // namespace dmlpg::internal
