#include "discretization/points/point_recovery.h"

#include <deal.II/lac/full_matrix.h>

namespace dmlpg::internal
{
namespace
{
/** From the values at the rule's points to those of their projection at the quadratic nodes. */
template <int dim>
dealii::FullMatrix<double> extrapolation(const bool is_simplex, const dealii::Quadrature<dim> &rule,
                                         const unsigned int degree)
{
  const LagrangeShapes<dim> &basis = LagrangeShapes<dim>::get(is_simplex, degree);
  const std::vector<Point<dim>> &nodes = LagrangeShapes<dim>::get(is_simplex, 2).support_points();
  dealii::FullMatrix<double> at_points(rule.size(), basis.size()), weighted(basis.size(), rule.size()),
      at_nodes(nodes.size(), basis.size());
  for (unsigned int k = 0; k < basis.size(); ++k)
  {
    for (unsigned int q = 0; q < rule.size(); ++q)
      weighted(k, q) = rule.weight(q) * (at_points(q, k) = basis.value(k, rule.point(q)));
    for (unsigned int node = 0; node < nodes.size(); ++node)
      at_nodes(node, k) = basis.value(k, nodes[node]);
  }
  dealii::FullMatrix<double> inverse_mass(basis.size()), result(nodes.size(), rule.size());
  weighted.mmult(inverse_mass, at_points);
  inverse_mass.gauss_jordan();
  result.triple_product(inverse_mass, at_nodes, weighted);
  return result;
}
} // namespace

template <int dim>
PointRecovery<dim>::PointRecovery(const Problem<dim> &problem, const PointBatches<dim> &batches,
                                  const unsigned int degree, const unsigned int n_numbers,
                                  const Source &source)
    : n_numbers(n_numbers), n_shapes(LagrangeShapes<dim>::get(problem.mesh->is_simplex(), 2).size())
{
  number_slots(problem);
  const dealii::FullMatrix<double> weights =
      extrapolation(problem.mesh->is_simplex(), batches.cell_rule(), degree);
  std::vector<double> numbers(n_numbers), counts(means.size() / n_numbers);
  for (Index b = 0; b < batches.cells().size(); ++b)
  {
    const Index *own = &slots[std::size_t(batches[b].cell) * n_shapes];
    for (unsigned int q = 0; q < batches[b].size; ++q)
    {
      source(b, q, numbers.data());
      for (unsigned int k = 0; k < n_shapes; ++k)
        dense::add_multiple(n_numbers, weights(k, q), numbers.data(),
                            &means[std::size_t(own[k]) * n_numbers]);
    }
    for (unsigned int k = 0; k < n_shapes; ++k)
      ++counts[own[k]];
  }
  problem.ranks.sum(means);
  problem.ranks.sum(counts);
  for (std::size_t k = 0; k < means.size(); ++k)
    means[k] /= counts[k / n_numbers];
}

template <int dim>
void PointRecovery<dim>::number_slots(const Problem<dim> &problem)
{
  // The first material that comes to a node takes the node's own number.
  const NodeLayout<dim> &layout = *problem.mesh->layout(2);
  std::vector<Index> first_material(layout.size(), no_index);
  std::map<std::pair<Index, Index>, Index> further;
  for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
    for (const Index material = problem.material_law(cell); const Index node : layout.cell_nodes(cell))
    {
      if (first_material[node] == no_index)
        first_material[node] = material;
      slots.push_back(
          first_material[node] == material
              ? node
              : further.try_emplace({node, material}, layout.size() + further.size()).first->second);
    }
  means.resize((layout.size() + further.size()) * n_numbers);
}

template <int dim>
void PointRecovery<dim>::evaluate(const Index cell, const ShapeTable<dim> &shapes, const unsigned int q,
                                  double *numbers) const
{
  AssertDimension(shapes.n_shapes(), n_shapes);
  std::fill_n(numbers, n_numbers, 0.);
  for (unsigned int k = 0; k < n_shapes; ++k)
    dense::add_multiple(n_numbers, shapes.value(q, k),
                        &means[std::size_t(slots[std::size_t(cell) * n_shapes + k]) * n_numbers], numbers);
}

template class PointRecovery<2>;
template class PointRecovery<3>;
} // namespace dmlpg::internal
