#include "discretization/elements/cell_matrix.h"

#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/tria.h>

namespace dmlpg::internal
{
template <int dim>
struct CellMatrix<dim>::ElementValues : dealii::FEValues<dim>
{
  using dealii::FEValues<dim>::FEValues;
};

template <int dim>
CellMatrix<dim>::CellMatrix(const FormValues<dim> &values, const NodeLayout<dim> &layout,
                            const TestSpace &space, const BlockMatrix &matrix)
    : layout(layout),
      matrix(matrix),
      is_galerkin(space.is_galerkin && space.is_lagrange()),
      form(values),
      rules(layout.mesh(), space)
{
  AssertDimension(matrix.block_size(), values.block_size());
}

template <int dim>
CellMatrix<dim>::~CellMatrix() = default;

template <int dim>
void CellMatrix<dim>::operator()(const Index cell, const IndexRange rows)
{
  const std::span<const Index> nodes = layout.cell_nodes(cell);
  tests.clear();
  for (unsigned int k = 0; k < nodes.size(); ++k)
    if (rows.contains(nodes[k]))
      tests.push_back(k);

  // On one thread, FEValues reuses the last cell if this is its translate, so digits would depend on the
  // threads.
  if (is_galerkin && layout.mesh().is_curved(cell))
    take_element_values(cell);
  else
    take_rule(rules.on(cell, form.values().is_uniform(cell)));
  form.integrate(cell);
  add_rows(nodes);
}

template <int dim>
void CellMatrix<dim>::take_element_values(const Index cell)
{
  const Mesh<dim> &mesh = layout.mesh();
  const unsigned int degree = rules.degree_on(cell, form.values().is_uniform(cell));
  std::unique_ptr<ElementValues> &kept = element_values[degree];
  if (!kept)
    kept = std::make_unique<ElementValues>(mesh.mapping(), layout.shapes().finite_element(),
                                           reference_rule<dim>(mesh.is_simplex(), degree),
                                           dealii::update_values | dealii::update_gradients |
                                               dealii::update_quadrature_points | dealii::update_JxW_values);
  dealii::FEValues<dim> &values = *kept;
  values.reinit(typename dealii::Triangulation<dim>::cell_iterator(&mesh.triangulation(), 0, cell));

  const auto channel = [&](const unsigned int b, const unsigned int q, const unsigned int i)
  { return i < dim ? values.shape_grad(b, q)[i] : values.shape_value(b, q); };
  form.reinit(values.n_quadrature_points, tests.size(), values.dofs_per_cell);
  for (const unsigned int q : values.quadrature_point_indices())
  {
    form.point(q) = values.quadrature_point(q);
    const double weight = values.JxW(q) * mesh.measure(form.point(q));
    for (unsigned int i = 0; i < form.values().n_channels(); ++i)
    {
      double *trials = form.trials(q, i);
      for (const unsigned int b : values.dof_indices())
        trials[b] = channel(b, q, i);
      std::ranges::transform(tests, form.tests(q, i),
                             [&](const unsigned int k) { return weight * trials[k]; });
    }
  }
}

template <int dim>
void CellMatrix<dim>::take_rule(const GradientRule<dim> &rule)
{
  form.reinit(rule.points().size(), tests.size(), rule.n_tests());
  for (unsigned int q = 0; q < rule.points().size(); ++q)
  {
    form.point(q) = rule.points().point(q);
    for (unsigned int k = 0; k < tests.size(); ++k)
      form.set_test(q, k, rule, q, tests[k]);
    for (unsigned int b = 0; b < rule.n_tests(); ++b)
    {
      const Tensor<1, dim> gradient = rule.shape_gradient(q, b);
      for (unsigned int j = 0; j < dim; ++j)
        form.trials(q, j)[b] = gradient[j];
      if (form.has_values())
        form.trials(q, dim)[b] = rule.shape_value(q, b);
    }
  }
}

template <int dim>
void CellMatrix<dim>::add_rows(const std::span<const Index> nodes)
{
  const unsigned int n = matrix.block_size();
  positions.resize(nodes.size());
  for (unsigned int k = 0; k < tests.size(); ++k)
  {
    const Index node = nodes[tests[k]];
    for (unsigned int b = 0; b < nodes.size(); ++b)
      positions[b] = matrix.position(node, nodes[b]) * n;

    for (unsigned int c = 0; c < n; ++c)
      for (unsigned int d = 0; d < n; ++d)
      {
        double *row = matrix.row(node, c) + d;
        const std::span<const double> block = form.block(k, c, d);
        for (unsigned int b = 0; b < nodes.size(); ++b)
          row[positions[b]] += block[b];
      }
  }
}

template class CellMatrix<2>;
template class CellMatrix<3>;
} // namespace dmlpg::internal
