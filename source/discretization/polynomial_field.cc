#include "discretization/polynomial_field.h"

#include <deal.II/base/mpi.h>

#include <boost/serialization/utility.hpp>
#include <boost/serialization/vector.hpp>

namespace dmlpg::internal
{
template <int dim>
VertexPolynomials<dim>::VertexPolynomials(const PolynomialField<dim> &field)
    : field(field), raised(field.basis.size())
{
  for (unsigned int t = 0; t < field.basis.size(); ++t)
    for (unsigned int l = 0; l < dim; ++l)
      if (field.basis.exponents(t)[l] > 0)
        raised[field.basis.lowered(t, l)][l] = t;
}

template <int dim>
const double *VertexPolynomials<dim>::differentiate(const Index site)
{
  const Monomials<dim> &basis = field.basis;
  const unsigned int slot = site % n_cached;
  double *rows = derivatives.reserve(n_cached * n_rows() * basis.size()) + slot * n_rows() * basis.size();
  if (std::exchange(cached_sites[slot], site) == site)
    return rows;

  std::fill_n(rows, n_rows() * basis.size(), 0.);
  const unsigned int n = field.n_components;
  const double *coefficients = &field.coefficients[std::size_t(site) * basis.size() * n];
  const auto row = [&](const unsigned int c, const unsigned int i)
  { return rows + position(c, i) * basis.size(); };
  for (unsigned int c = 0; c < n; ++c)
  {
    for (unsigned int t = 0; t < basis.size(); ++t)
      row(c, dim)[t] = coefficients[t * n + c];

    // The terms of the top degree stay zero in a derivative.
    for (unsigned int l = 0; l < dim; ++l)
      for (unsigned int i = 0; i < dim; ++i)
        if (const double scale = field.frames[site].scale[l][i]; scale != 0)
          for (unsigned int t = 0; t < first_monomial(dim, basis.degree()); ++t)
            row(c, i)[t] += (basis.exponents(t)[l] + 1) * scale * row(c, dim)[raised[t][l]];
  }
  return rows;
}

template <int dim>
void VertexPolynomials<dim>::evaluate(const CellPoints<dim> &points,
                                      const std::span<const Point<dim>> further)
{
  const unsigned int n_terms = field.basis.size(), n_lower = first_monomial(dim, field.basis.degree());
  const std::span<const Index> nodes = field.mesh->cell_nodes(points.cell());
  length = dense::padded(points.size() + further.size());
  samples.reserve(nodes.size() * n_rows() * length);

  // The offsets from the first point, and then room for the local coordinates.
  double *offsets = coordinates.zeros(2 * dim * length), *y = offsets + dim * length;
  for (unsigned int q = 0; q < points.size() + further.size(); ++q)
    for (unsigned int i = 0; i < dim; ++i)
      offsets[i * length + q] =
          (q < points.size() ? points.point(q) : further[q - points.size()])[i] - points.point(0)[i];

  for (unsigned int a = 0; a < nodes.size(); ++a)
  {
    const Index site = field.graph->site_in(points.cell(), nodes[a]);
    const Frame<dim> &frame = field.frames[site];
    const Tensor<1, dim> first = frame.local(points.point(0));
    for (unsigned int i = 0; i < dim; ++i)
    {
      std::fill_n(y + i * length, length, first[i]);
      for (unsigned int j = 0; j < dim; ++j)
        if (frame.scale[i][j] != 0)
          dense::add_multiple(length, frame.scale[i][j], offsets + j * length, y + i * length);
    }
    field.basis.value_rows(n_terms, length, y, monomials.reserve(n_terms * length));

    const double *coefficients = differentiate(site);
    double *of_vertex = samples.data() + a * n_rows() * length;
    dense::multiply({n_gradient_rows(), n_lower, dense::padded(points.size())}, {coefficients, n_terms},
                    {monomials.data(), length}, {of_vertex, length});
    dense::multiply({field.n_components, n_terms, length},
                    {coefficients + n_gradient_rows() * n_terms, n_terms}, {monomials.data(), length},
                    {of_vertex + n_gradient_rows() * length, length});
  }
}

template <int dim>
void VertexPolynomials<dim>::blend(const CellPoints<dim> &points, std::vector<FieldValue<dim>> &values)
{
  const std::size_t size = dense::padded(points.size());
  double *hat = hats.zeros(size), *sums = blended.zeros(n_rows() * size);
  for (unsigned int a = 0; a < field.mesh->vertices_per_cell(); ++a)
  {
    for (unsigned int q = 0; q < points.size(); ++q)
      hat[q] = points.hat(q, a);
    const double *of_vertex = row(a, 0, 0);
    for (std::size_t r = 0; r < n_rows(); ++r)
#pragma omp simd
      for (std::size_t q = 0; q < size; ++q)
        sums[r * size + q] += hat[q] * of_vertex[r * length + q];
  }

  values.resize(points.size());
  for (unsigned int c = 0; c < field.n_components; ++c)
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      values[q].value[c] = sums[position(c, dim) * size + q];
      for (unsigned int i = 0; i < dim; ++i)
        values[q].gradient[c][i] = sums[position(c, i) * size + q];
    }
}

template <int dim>
double VertexPolynomials<dim>::squared_spread(const CellPoints<dim> &points, const Material<dim> &material,
                                              const bool is_weighted_by_hats)
{
  Tensor<4, dim> tangent;
  const unsigned int n_tangents = material.is_uniform() ? 1 : points.size();
  for (unsigned int q = 0; q < n_tangents; ++q)
    tangent += material.tangent(points.point(q)) / n_tangents;
  static_assert(sizeof(tangent) == dim * dim * sizeof(Tensor<2, dim>));

  const unsigned int n = n_gradient_rows(), size = dense::padded(points.size());
  double *gaps = differences.reserve(n * size), *flux = fluxes.reserve((n + 1) * size),
         *squares = flux + n * size;
  double integral = 0;
  for (unsigned int a = 0; a < field.mesh->vertices_per_cell(); ++a)
  {
    const double *of_vertex = row(a, 0, 0), *mean = blended.data();
    for (std::size_t r = 0; r < n; ++r)
#pragma omp simd
      for (std::size_t q = 0; q < size; ++q)
        gaps[r * size + q] = of_vertex[r * length + q] - mean[r * size + q];
    dense::multiply({n, n, size}, {&tangent[0][0][0][0], dim * dim}, {gaps, size}, {flux, size});

    std::fill_n(squares, size, 0.);
    for (std::size_t r = 0; r < n; ++r)
#pragma omp simd
      for (std::size_t q = 0; q < size; ++q)
        squares[q] += flux[r * size + q] * flux[r * size + q];
    for (unsigned int q = 0; q < points.size(); ++q)
      integral += (is_weighted_by_hats ? points.hat(q, a) : 1) * squares[q] * points.JxW(q);
  }
  return integral;
}

template <int dim>
class PolynomialField<dim>::Sampler : public FieldSampler<dim>
{
public:
  explicit Sampler(const PolynomialField &field)
      : field(field), n_vertices(field.mesh->vertices_per_cell()), polynomials(field)
  {
  }

  std::span<const FieldValue<dim>> evaluate(const CellPoints<dim> &points, Gradient) override
  {
    polynomials.evaluate(points);
    polynomials.blend(points, values);
    return values;
  }

  /**
   * The spread of the vertex polynomials' fluxes about their blend. All count alike: weighted with the hats,
   * each would be heard only near its own node, where it says least about the terms that it lacks.
   */
  double squared_flux_error(const CellPoints<dim> &points, const Material<dim> &material) override
  {
    evaluate(points, Gradient::own);
    const double integral = polynomials.squared_spread(points, material, false);

    // The blend is a mean of the vertices' polynomials, so it varies less than they do by their number.
    return field.drift.empty() ? integral / n_vertices
                               : integral / (n_vertices * n_vertices) + squared_drift(points, material);
  }

private:
  double squared_drift(const CellPoints<dim> &points, const Material<dim> &material) const
  {
    const std::span<const Index> nodes = field.mesh->cell_nodes(points.cell());
    double integral = 0, square = 0;
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      if (q == 0 || !points.is_affine() || !material.is_uniform())
      {
        Tensor<2, dim> gradient;
        for (unsigned int a = 0; a < nodes.size(); ++a)
          for (unsigned int c = 0; c < field.n_components; ++c)
            gradient[c] +=
                field.drift[std::size_t(nodes[a]) * field.n_components + c] * points.hat_gradient(q, a);
        square = apply_tangent(material.tangent(points.point(q)), gradient).norm_square();
      }
      integral += square * points.JxW(q);
    }
    return integral;
  }

  const PolynomialField &field;
  unsigned int n_vertices;
  VertexPolynomials<dim> polynomials;

  std::vector<FieldValue<dim>> values;
};

template <int dim>
PolynomialField<dim>::PolynomialField(std::shared_ptr<const Mesh<dim>> mesh,
                                      std::shared_ptr<const SiteGraph<dim>> graph, const unsigned int degree,
                                      const unsigned int n_components, const bool has_estimate)
    : mesh(std::move(mesh)),
      graph(std::move(graph)),
      basis(degree),
      n_components(n_components),
      estimates(has_estimate),
      frames(this->graph->size()),
      coefficients(std::size_t(this->graph->size()) * basis.size() * n_components)
{
}

template <int dim>
void PolynomialField<dim>::set(const Index site, const Fit<dim> &fit,
                               const std::span<const double> nodal_values)
{
  frames[site] = fit.frame;
  double *result = &coefficients[std::size_t(site) * basis.size() * n_components];
  std::fill_n(result, basis.size() * n_components, 0.);
  if (fit.indices.empty())
    return;

  // Differences keep the digits of a field that is large but nearly constant.
  thread_local Scratch<double> differences;
  double *rows = differences.zeros(n_components * fit.stride);
  const double *base = &nodal_values[std::size_t(fit.indices[0]) * n_components];
  for (unsigned int j = 0; j < fit.indices.size(); ++j)
    for (unsigned int c = 0; c < n_components; ++c)
      rows[c * fit.stride + j] = nodal_values[std::size_t(fit.indices[j]) * n_components + c] - base[c];
  dense::dot_rows(n_monomials(dim, fit.degree), fit.stride, {fit.rows, fit.stride}, {rows, fit.stride},
                  n_components, result);
  for (unsigned int c = 0; c < n_components; ++c)
    result[c] += base[c];
}

template <int dim>
void PolynomialField<dim>::set(const Index site, const FactoredFit<dim> &fit, const double *nodal_values)
{
  FitCoefficients<dim> by_component;
  fit.fit(basis, n_components, nodal_values, by_component.data());
  frames[site] = fit.frame;
  double *result = &coefficients[std::size_t(site) * basis.size() * n_components];
  for (unsigned int t = 0; t < basis.size(); ++t)
    for (unsigned int c = 0; c < n_components; ++c)
      *result++ = t < fit.n_terms() ? by_component[c * dense::padded(fit.n_terms()) + t] : 0;
}

template <int dim>
void PolynomialField<dim>::share(const Ranks &ranks)
{
  if (ranks.size() == 1)
    return;

  // A site that is not set here is all zero, so a sum over the ranks gathers them.
  ranks.sum(coefficients);
  using SiteFrame = std::pair<Index, std::pair<Point<dim>, Tensor<2, dim>>>;
  std::vector<SiteFrame> own;
  for (Index site = 0; site < frames.size(); ++site)
    if (frames[site].scale != Tensor<2, dim>())
      own.emplace_back(site, std::pair(frames[site].origin, frames[site].scale));
  for (const std::vector<SiteFrame> &of_rank : dealii::Utilities::MPI::all_gather(ranks.communicator(), own))
    for (const auto &[site, frame] : of_rank)
      frames[site] = {frame.first, frame.second};
}

template <int dim>
FieldValue<dim> PolynomialField<dim>::evaluate(const Index site, const Point<dim> &x) const
{
  std::array<double, n_monomials(dim, max_fit_degree)> monomials;
  basis.values(frames[site].local(x), monomials.data());

  FieldValue<dim> result;
  const double *coefficient = &coefficients[std::size_t(site) * basis.size() * n_components];
  for (unsigned int n = 0; n < basis.size(); ++n)
  {
    const Tensor<1, dim> gradient = basis.gradient(n, monomials.data());
    for (unsigned int c = 0; c < n_components; ++c, ++coefficient)
    {
      result.value[c] += *coefficient * monomials[n];
      result.gradient[c] += *coefficient * gradient;
    }
  }
  for (unsigned int c = 0; c < n_components; ++c)
    result.gradient[c] = frames[site].push_forward(result.gradient[c]);
  return result;
}

template <int dim>
std::unique_ptr<FieldSampler<dim>> PolynomialField<dim>::sampler(const std::vector<Point<dim>> &) const
{
  return std::make_unique<Sampler>(*this);
}

template class VertexPolynomials<2>;
template class VertexPolynomials<3>;
template class PolynomialField<2>;
template class PolynomialField<3>;
} // namespace dmlpg::internal
