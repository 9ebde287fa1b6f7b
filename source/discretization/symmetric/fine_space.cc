#include "discretization/symmetric/fine_space.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
IndexRange vertices_of_rank(const Problem<dim> &problem)
{
  return problem.ranks.share(problem.mesh->n_nodes());
}

template <int dim>
std::vector<Index> fine_nodes_of_other_ranks(const Problem<dim> &problem, const FineNodes<dim> &nodes)
{
  const IndexRange vertices = vertices_of_rank(problem), owned = nodes.groups(vertices);
  std::vector<Index> others;
  for (Index cell = 0; cell < problem.mesh->n_cells() && problem.ranks.size() > 1; ++cell)
    if (std::ranges::any_of(problem.mesh->cell_nodes(cell),
                            [&](const Index vertex) { return vertices.contains(vertex); }))
      std::ranges::copy_if(nodes.of_cell(cell), std::back_inserter(others),
                           [&](const Index node) { return !owned.contains(node); });
  return others;
}
} // namespace

template <int dim>
FineSpace<dim>::FineSpace(const NodalSpace<dim> &coarse, const unsigned int degree, const IndexRange cells)
    : quadratic(coarse),
      numbering(std::make_shared<const FineNodes<dim>>(mesh(), degree)),
      owners(coarse.problem().ranks, numbering->size(), numbering->groups(vertices_of_rank(coarse.problem())),
             coarse.problem().n_components()),
      needed(owners, fine_nodes_of_other_ranks(coarse.problem(), *numbering)),
      own_cells(cells)
{
  AssertDimension(coarse.degree(), 2);
  constexpr Index cells_per_piece = 128;
  cell_pieces = {cells, cells_per_piece, mesh().n_nodes(),
                 [&](const Index cell) { return mesh().cell_nodes(cell); }};
  locals = build_graph(cells,
                       [&](const Index cell, std::vector<Index> &row)
                       {
                         for (const Index node : numbering->of_cell(cell))
                           row.push_back(needed.local(node));
                       });

  if (mesh().geometry_degree() > 2)
  {
    std::vector<Point<dim>> points(lattice().size());
    for (unsigned int i = 0; i < lattice().size(); ++i)
      points[i] = lattice().point(i);
    geometry.emplace(LagrangeShapes<dim>::get(mesh().is_simplex(), mesh().geometry_degree()), points);
  }
}

template <int dim>
Point<dim> FineSpace<dim>::position(const Index cell, const unsigned int i) const
{
  if (geometry && mesh().is_curved(cell))
  {
    const std::span<const Point<dim>> points = mesh().curved_points(cell);
    Tensor<1, dim> offset;
    for (unsigned int a = 1; a < points.size(); ++a)
      offset += geometry->value(i, a) * (points[a] - points[0]);
    return points[0] + offset;
  }

  const NodeLayout<dim> &layout = *quadratic.layout();
  const std::span<const Index> coarse_nodes = layout.cell_nodes(cell);
  const Point<dim> &first = layout.node(coarse_nodes[lattice().shares(i).front().k]);
  Tensor<1, dim> offset;
  for (const auto &[k, weight] : lattice().shares(i))
    offset += weight * (layout.node(coarse_nodes[k]) - first);
  return first + offset;
}

template class FineSpace<2>;
template class FineSpace<3>;
} // namespace dmlpg::internal
