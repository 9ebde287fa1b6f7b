#include "discretization/cell_polynomials.h"

#include "discretization/polynomial_field.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
std::vector<FieldValue<dim>> mean_of_vertices(const PolynomialField<dim> &field,
                                              const CellPoints<dim> &points)
{
  const std::span<const Index> vertices = field.sites().mesh().cell_nodes(points.cell());
  std::vector<FieldValue<dim>> values(points.size());
  for (const Index vertex : vertices)
    for (unsigned int q = 0; q < points.size(); ++q)
      values[q].value += field.evaluate(field.sites().site_in(points.cell(), vertex), points.point(q)).value /
                         double(vertices.size());
  return values;
}
} // namespace

template <int dim>
CellPolynomials<dim>::CellPolynomials(const Mesh<dim> &mesh, const Field<dim> &field,
                                      const unsigned int n_components, const bool reaches_beyond)
    : basis(std::min(field.degree() + (reaches_beyond ? 0 : 1), dim == 2 ? 6U : 4U)),
      n_components(n_components),
      frames(mesh.n_cells()),
      coefficients(first_of(mesh.n_cells(), 0))
{
  const dealii::Quadrature<dim> rule = reference_rule<dim>(mesh.is_simplex(), 2 * basis.degree());
  const auto project = [&](const IndexRange cells)
  {
    CellPoints<dim> points(mesh, rule);
    const std::unique_ptr<FieldSampler<dim>> sampler = field.sampler(rule.get_points());
    const auto take_cell = [&](const Index cell, const unsigned int attempt, Stencil<dim> &stencil)
    {
      points.reinit(cell);
      stencil.frame = {Point<dim>(), 4 * points.inverse_jacobian(0)};
      for (unsigned int q = 0; q < rule.size(); ++q)
      {
        stencil.add(q, points.point(q), std::abs(rule.weight(q)));
        stencil.frame.origin += points.point(q) / rule.size();
      }
      return attempt == 0;
    };
    const auto keep = [&](const Index cell, const Fit<dim> &fit)
    {
      points.reinit(cell);
      const std::vector<FieldValue<dim>> mean = reaches_beyond
                                                    ? mean_of_vertices(*field.site_polynomials(), points)
                                                    : std::vector<FieldValue<dim>>();
      const std::span<const FieldValue<dim>> values =
          reaches_beyond ? mean : sampler->evaluate(points, Gradient::own);
      frames[cell] = fit.frame;

      // Differences keep the digits of a field that is large but nearly constant.
      for (unsigned int c = 0; c < n_components; ++c)
      {
        double *own = &coefficients[first_of(cell, c)];
        for (unsigned int t = 0; t < basis.size(); ++t)
          for (unsigned int q = 0; q < fit.indices.size(); ++q)
            own[t] += fit.row(t)[q] * (values[q].value[c] - values[0].value[c]);
        own[0] += values[0].value[c];
      }
    };

    // Within its own cell a projection amplifies nothing, however large its coefficients are.
    Fitter<dim>(basis.degree(), {.amplification = [](unsigned int) { return 1e9; }})
        .fit(cells, take_cell, keep);
  };
  for_each_piece({0, mesh.n_cells()}, 256, project);
}

template <int dim>
double CellPolynomials<dim>::operator()(const Index cell, const Point<dim> &x) const
{
  AssertIndexRange(cell, frames.size());
  std::array<double, n_monomials(dim, max_fit_degree)> monomials;
  basis.values(frames[cell].local(x), monomials.data());
  return std::inner_product(monomials.begin(), monomials.begin() + basis.size(),
                            &coefficients[first_of(cell, 0)], 0.);
}

template <int dim>
void CellPolynomials<dim>::sample(const Index cell, const std::span<const Point<dim>> positions,
                                  double *rows) const
{
  AssertIndexRange(cell, frames.size());
  std::array<double, n_monomials(dim, max_fit_degree)> monomials;
  for (std::size_t q = 0; q < positions.size(); ++q)
  {
    basis.values(frames[cell].local(positions[q]), monomials.data());
    for (unsigned int c = 0; c < n_components; ++c)
    {
      const double *own = &coefficients[first_of(cell, c)];
      Tensor<1, dim> local_gradient;
      double value = 0;
      for (unsigned int t = 0; t < basis.size(); ++t)
      {
        value += own[t] * monomials[t];
        local_gradient += own[t] * basis.gradient(t, monomials.data());
      }
      const Tensor<1, dim> gradient = frames[cell].push_forward(local_gradient);
      for (unsigned int i = 0; i <= dim; ++i)
        rows[(c * (dim + 1) + i) * positions.size() + q] = i < dim ? gradient[i] : value;
    }
  }
}

template class CellPolynomials<2>;
template class CellPolynomials<3>;
} // namespace dmlpg::internal
