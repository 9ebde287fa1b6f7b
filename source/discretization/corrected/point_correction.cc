#include "discretization/corrected/point_correction.h"

#include "base/scratch.h"
#include "discretization/corrected/correction_kernel.h"

namespace dmlpg::internal
{

template <int dim>
void PointCorrection<dim>::compute_forces(const Monomials<dim> &basis, const unsigned int lowest_degree,
                                          const unsigned int n, const double *tangent,
                                          const double *derivatives, double *forces) const
{
  const auto [n_shapes, n_exact, length, shape_gradients, inverse_factorials] = *table;
  const unsigned int n_terms = basis.size(), n_nodal = dense::padded(n_shapes), stride = n_exact + n_nodal;
  const IndexRange terms{first_monomial(dim, lowest_degree), n_terms};
  const IndexRange slopes{first_monomial(dim, lowest_degree - 1), first_monomial(dim, basis.degree())};

  // The coefficients of p and of ∇p, by monomial.
  std::array<double, n_monomials(dim, max_fit_degree) * dim> of_value;
  std::array<double, n_monomials(dim, max_fit_degree) * dim * dim> of_gradient;
  for (unsigned int t = terms.begin; t < terms.end; ++t)
    for (unsigned int c = 0; c < n; ++c)
    {
      const double derivative = *derivatives++;
      of_value[t * n + c] = derivative * inverse_factorials[t];
      for (unsigned int j = 0; j < dim; ++j)
        if (const unsigned int lowered = basis.lowered(t, j); basis.exponents(t)[j] > 0)
          of_gradient[(lowered * n + c) * dim + j] =
              derivative * inverse_length * inverse_factorials[lowered];
    }

  thread_local Scratch<double> scratch;
  double *monomials = scratch.reserve(n_terms * stride + n * (n_nodal + dim * length));
  double *nodal = monomials + n_terms * stride, *rows = nodal + n * n_nodal;
  basis.value_rows(n_terms, stride, coordinates, monomials);
  dense::multiply({n * dim, slopes.size(), n_exact}, {&of_gradient[slopes.begin * n * dim], 1, n * dim},
                  {monomials + slopes.begin * stride, stride}, {rows, length});
  dense::multiply({n, terms.size(), n_nodal}, {&of_value[terms.begin * n], 1, n},
                  {monomials + terms.begin * stride + n_exact, stride}, {nodal, n_nodal});
  for (unsigned int l = 0; l < dim; ++l)
    dense::multiply({n, n_shapes, length - n_exact}, {nodal, n_nodal},
                    {shape_gradients + l * length + n_exact, dim * length},
                    {rows + l * length + n_exact, dim * length});

  correction_kernel::pull_back_fluxes({dim, n, length, n_exact, tangent, geometry}, rows);
  dense::dot_rows(n_shapes, dim * length, {shape_gradients, dim * length}, {rows, dim * length}, n, forces);
}

template <int dim>
std::size_t PointCorrection<dim>::n_bytes() const
{
  return sizeof(double) *
         ((dim * dim + 1) * table->length + dim * (table->n_exact + dense::padded(table->n_shapes)));
}

template <int dim>
PointCorrector<dim>::PointCorrector(const NodeLayout<dim> &layout, const Monomials<dim> &basis,
                                    const unsigned int exact_degree, const unsigned int element_degree,
                                    Arena::Cursor &cursor)
    : layout(layout),
      rules{{{layout.mesh(), reference_rule<dim>(layout.mesh().is_simplex(), exact_degree)},
             {layout.mesh(), reference_rule<dim>(layout.mesh().is_simplex(), element_degree)}}}
{
  const unsigned int n_shapes = layout.shapes().size(), n_exact = dense::padded(rules[0].size());
  const unsigned int length = n_exact + dense::padded(rules[1].size());
  double *gradients = cursor.allocate_zeros(n_shapes * dim * length);
  for (unsigned int r = 0; r < rules.size(); ++r)
  {
    const ShapeTable<dim> shapes(layout.shapes(), rules[r].reference_points());
    for (unsigned int k = 0; k < n_shapes; ++k)
      for (unsigned int l = 0; l < dim; ++l)
        for (unsigned int q = 0; q < rules[r].size(); ++q)
          gradients[(k * dim + l) * length + r * n_exact + q] = shapes.gradient(q, k)[l];
  }

  auto *inverse_factorials = cursor.allocate<double>(basis.size());
  for (unsigned int t = 0; t < basis.size(); ++t)
    inverse_factorials[t] = 1 / basis.factorial(t);
  using Table = typename PointCorrection<dim>::Table;
  table = new (cursor.allocate<Table>(1)) Table{n_shapes, n_exact, length, gradients, inverse_factorials};
}

template <int dim>
const PointCorrection<dim> *PointCorrector<dim>::operator()(const Index cell, const Frame<dim> &frame,
                                                            Arena::Cursor &cursor)
{
  auto *result = cursor.allocate<PointCorrection<dim>>(1);
  const unsigned int stride = table->n_exact + dense::padded(table->n_shapes);
  double *coordinates = cursor.allocate_zeros(dim * stride);
  double *geometry = cursor.allocate_zeros((dim * dim + 1) * table->length);
  for (unsigned int r = 0; r < rules.size(); ++r)
  {
    rules[r].reinit(cell);
    for (unsigned int q = 0; q < rules[r].size(); ++q)
    {
      double *column = geometry + r * table->n_exact + q;
      for (unsigned int l = 0; l < dim; ++l)
        for (unsigned int i = 0; i < dim; ++i)
          column[(l * dim + i) * table->length] = rules[r].inverse_jacobian(q)[l][i];
      column[dim * dim * table->length] = (r == 0 ? 1 : -1) * rules[r].JxW(q);
    }
  }

  const auto place = [&](const unsigned int column, const Point<dim> &x)
  {
    for (unsigned int i = 0; i < dim; ++i)
      coordinates[i * stride + column] = (x[i] - frame.origin[i]) * frame.scale[i][i];
  };
  for (unsigned int q = 0; q < rules[0].size(); ++q)
    place(q, rules[0].point(q));
  for (unsigned int k = 0; k < table->n_shapes; ++k)
    place(table->n_exact + k, layout.node(layout.cell_nodes(cell)[k]));
  return new (result) PointCorrection<dim>{table, geometry, coordinates, frame.scale[0][0]};
}

template struct PointCorrection<2>;
template struct PointCorrection<3>;
template class PointCorrector<2>;
template class PointCorrector<3>;
} // namespace dmlpg::internal
