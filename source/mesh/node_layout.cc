#include "mesh/node_layout.h"

#include "mesh/cell_points.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_system.h>

#include <algorithm>
#include <numeric>

namespace dmlpg::internal
{
template <int dim>
NodeLayout<dim>::NodeLayout(const Mesh<dim> &mesh, const unsigned int degree)
    : parent(&mesh),
      order(degree),
      lagrange(&LagrangeShapes<dim>::get(mesh.is_simplex(), degree)),
      vector_dofs(std::make_shared<MadeOnce<dealii::DoFHandler<dim>>>())
{
  number_nodes();
  place_nodes();
}

template <int dim>
void NodeLayout<dim>::number_nodes()
{
  const auto dofs = std::make_shared<dealii::DoFHandler<dim>>(parent->triangulation());
  dofs->distribute_dofs(lagrange->finite_element());

  std::vector<Index> lowest_vertices(dofs->n_dofs(), no_index);
  std::vector<dealii::types::global_dof_index> cell_dofs(lagrange->size());
  nodes_of_cells.reserve(std::size_t(parent->n_cells()) * lagrange->size());
  for (const auto &cell : dofs->active_cell_iterators())
  {
    cell->get_dof_indices(cell_dofs);
    nodes_of_cells.insert(nodes_of_cells.end(), cell_dofs.begin(), cell_dofs.end());
    const std::span<const Index> vertices = parent->cell_nodes(cell->active_cell_index());
    for (unsigned int i = 0; i < cell_dofs.size(); ++i)
    {
      Index &lowest = lowest_vertices[cell_dofs[i]];
      for (unsigned int carrier = lagrange->carrier(i); carrier != 0; carrier &= carrier - 1)
        lowest = std::min(lowest, vertices[std::countr_zero(carrier)]);
    }
  }

  // A counting sort by the lowest vertex. deal.II numbers a vertex before its edges, so it leads its group.
  group_starts.assign(parent->n_nodes() + 1, 0);
  for (const Index vertex : lowest_vertices)
    ++group_starts[vertex + 1];
  std::partial_sum(group_starts.begin(), group_starts.end(), group_starts.begin());
  std::vector<Index> next_in_group = group_starts;
  std::vector<dealii::types::global_dof_index> new_numbers(dofs->n_dofs());
  for (Index dof = 0; dof < new_numbers.size(); ++dof)
    new_numbers[dof] = next_in_group[lowest_vertices[dof]]++;

  dofs->renumber_dofs(new_numbers);
  for (Index &node : nodes_of_cells)
    node = new_numbers[node];
  scalar_dofs = dofs;
}

template <int dim>
void NodeLayout<dim>::place_nodes()
{
  if (order == 1)
  {
    points = parent->nodes();
    return;
  }
  points.resize(group_starts.back());
  CellPoints<dim> support_points(*parent, lagrange->support_points());
  for (Index cell = 0; cell < parent->n_cells(); ++cell)
  {
    support_points.reinit(cell);
    for (unsigned int i = 0; i < lagrange->size(); ++i)
      points[cell_nodes(cell)[i]] = i < parent->vertices_per_cell()
                                        ? parent->node(parent->cell_nodes(cell)[i])
                                        : support_points.point(i);
  }
}

template <int dim>
const dealii::DoFHandler<dim, dim> &NodeLayout<dim>::dof_handler(const unsigned int n_components) const
{
  if (n_components == 1)
    return *scalar_dofs;
  const auto make = [&]
  {
    const dealii::FESystem<dim> element(lagrange->finite_element(), n_components);
    auto dofs = std::make_shared<dealii::DoFHandler<dim>>(parent->triangulation());
    dofs->distribute_dofs(element);
    AssertDimension(dofs->n_dofs(), std::size_t(size()) * n_components);

    std::vector<dealii::types::global_dof_index> new_numbers(dofs->n_dofs());
    std::vector<dealii::types::global_dof_index> cell_dofs(element.n_dofs_per_cell());
    for (const auto &cell : dofs->active_cell_iterators())
    {
      cell->get_dof_indices(cell_dofs);
      const std::span<const Index> nodes = cell_nodes(cell->active_cell_index());
      for (unsigned int k = 0; k < cell_dofs.size(); ++k)
      {
        const auto [component, i] = element.system_to_component_index(k);
        new_numbers[cell_dofs[k]] = nodes[i] * n_components + component;
      }
    }
    dofs->renumber_dofs(new_numbers);
    return dofs;
  };
  return *vector_dofs->get(n_components, make);
}

template <int dim>
typename NodeLayout<dim>::Place NodeLayout<dim>::place(const Index node) const
{
  const auto position = [&](const Index cell) -> unsigned int
  { return std::ranges::find(cell_nodes(cell), node) - cell_nodes(cell).begin(); };
  const Index cell = *std::ranges::find_if(parent->node_cells(vertex_of(node)), [&](const Index candidate)
                                           { return position(candidate) < lagrange->size(); });
  return {cell, position(cell)};
}

template class NodeLayout<2>;
template class NodeLayout<3>;
} // namespace dmlpg::internal
