#include "discretization/corrected/cell_correction.h"

#include "physics/boundaries/entity_shape.h"

namespace dmlpg::internal
{
namespace
{
TestSpace against_polynomials(TestSpace tests, const unsigned int degree, const unsigned int points_per_axis)
{
  tests.flux_degree = degree - 1;
  tests.is_galerkin = false;
  tests.points_per_axis = points_per_axis;
  return tests;
}

/** For each hat, its integral with a function, and with each reference derivative of the interpolant. */
template <int dim>
constexpr unsigned int n_reference_moments = dense::padded((dim + 1) * (dim + 1));

} // namespace

template <int dim>
CorrectionIntegrals<dim>::CorrectionIntegrals(const NodalSpace<dim> &space, const Form<dim> &given,
                                              const TestSpace &tests, const Monomials<dim> &basis,
                                              const unsigned int points_per_axis)
    : mesh(*space.problem().mesh),
      layout(*space.layout()),
      basis(basis),
      form({given, space.problem()}),
      n_shapes(layout.shapes().size()),
      n_components(form.values().block_size()),
      element_rules(mesh, tests),
      polynomial_rules(mesh, against_polynomials(tests, basis.degree(), points_per_axis)),
      boundary_rule(mesh, against_polynomials(tests, basis.degree(), points_per_axis)),
      has_lagrange_tests(tests.is_lagrange())
{
  for (unsigned int t = 0; t < basis.size(); ++t)
    inverse_factorials.push_back(1 / basis.factorial(t));

  for (const BoundaryPart<dim> &part : form.values().boundaries())
    if (part.film)
    {
      has_film.resize(mesh.n_cells());
      for (const Entity &face : part.entities)
        has_film[face.cell] = true;
    }

  if (!mesh.is_simplex() || !tests.is_lagrange())
    return;
  const dealii::Quadrature<dim> rule = reference_rule<dim>(true, basis.degree());
  const ShapeTable<dim> hats(LagrangeShapes<dim>::get(true, 1), rule.get_points());
  const ShapeTable<dim> shapes(layout.shapes(), rule.get_points());
  std::vector<Point<dim>> points = rule.get_points();
  points.insert(points.end(), layout.shapes().support_points().begin(),
                layout.shapes().support_points().end());
  simplex_points.emplace(mesh, points);
  simplex_weights.resize(points.size() * n_reference_moments<dim>);
  for (unsigned int q = 0; q < rule.size(); ++q)
    for (unsigned int b = 0; b <= dim; ++b)
    {
      const double weight = rule.weight(q) * hats.value(q, b);
      simplex_weights[q * n_reference_moments<dim> + dim * (dim + 1) + b] = weight;
      for (unsigned int k = 0; k < n_shapes; ++k)
        for (unsigned int l = 0; l < dim; ++l)
          simplex_weights[(rule.size() + k) * n_reference_moments<dim> + l * (dim + 1) + b] +=
              weight * shapes.gradient(q, k)[l];
    }
}

template <int dim>
CellCorrection<dim> CorrectionIntegrals<dim>::integrate(const Index cell, Arena::Cursor &cursor)
{
  using Kind = typename CellCorrection<dim>::Kind;

  const Point<dim> centre = vertex_mean(mesh, cell);
  const double length = centre.distance(mesh.node(mesh.cell_nodes(cell)[0]));
  const unsigned int lowest = lowest_missing_degree(layout, cell);
  frame = Frame<dim>::isotropic(centre, length);
  terms = {first_monomial(dim, lowest), basis.size()};

  CellCorrection<dim> result{cell, Kind::points, std::uint8_t(lowest), centre, length};
  const auto keep_entries = [&](const Kind kind, const unsigned int n_rows)
  {
    auto *matrix = cursor.allocate<double>(entries.size() + dense::width);
    std::fill_n(std::copy(entries.begin(), entries.end(), matrix), dense::width, 0.);
    result.kind = kind;
    result.n_rows = n_rows;
    result.n_columns = entries.size() / n_rows;
    result.matrix = matrix;
  };

  const bool is_filmed = !has_film.empty() && has_film[cell];
  if (!has_lagrange_tests || !form.values().is_uniform(cell) || is_filmed)
  {
    integrate_forces(cell);
    if (is_filmed)
      add_films(cell);
    keep_entries(form.values().form().is_componentwise() ? Kind::scalar_forces : Kind::forces,
                 n_shapes * n_components);
    return result;
  }

  result.tangent = dense_tangent(cell, cursor);
  if (!simplex_points || mesh.is_curved(cell))
  {
    result.points = map_points(cell, cursor);
    return result;
  }

  integrate_moments(cell);
  keep_entries(Kind::moments, dim * (dim + 1));
  for (unsigned int a = 0; a <= dim; ++a)
  {
    Tensor<1, dim> gradient = simplex_points->hat_gradient(0, a);
    std::copy_n(&gradient[0], dim, &result.hat_gradients[a * dim]);
  }
  return result;
}

template <int dim>
const PointCorrection<dim> *CorrectionIntegrals<dim>::map_points(const Index cell, Arena::Cursor &cursor)
{
  const std::pair degrees(polynomial_rules.degree_for_polynomials(cell, true),
                          element_rules.degree_on(cell, true));
  PointCorrector<dim> &corrector =
      correctors.try_emplace(degrees, layout, basis, degrees.first, degrees.second, cursor).first->second;
  return corrector(cell, frame, cursor);
}

template <int dim>
void CorrectionIntegrals<dim>::integrate_moments(const Index cell)
{
  CellPoints<dim> &points = *simplex_points;
  points.reinit(cell);
  const unsigned int length = dense::padded(points.size());
  double *y = coordinates.zeros(dim * length);
  for (unsigned int q = 0; q < points.size(); ++q)
    for (unsigned int i = 0; i < dim; ++i)
      y[i * length + q] = (points.point(q)[i] - frame.origin[i]) * frame.scale[i][i];
  basis.value_rows(basis.size(), length, y, monomials.reserve(basis.size() * length));

  constexpr unsigned int width = n_reference_moments<dim>;
  const double *moments = products.reserve(basis.size() * width);
  dense::multiply({basis.size(), points.size(), width}, {monomials.data(), length},
                  {simplex_weights.data(), width}, {products.data(), width});

  entries.resize(terms.size() * dim * (dim + 1));
  auto entry = entries.begin();
  for (unsigned int t = terms.begin; t < terms.end; ++t)
    for (unsigned int j = 0; j < dim; ++j)
      for (unsigned int b = 0; b <= dim; ++b)
      {
        // ∫ λ_b ∂_j φ - ∫ λ_b ∂_j I φ
        double moment = basis.exponents(t)[j] * frame.scale[j][j] *
                        moments[basis.lowered(t, j) * width + dim * (dim + 1) + b];
        for (unsigned int l = 0; l < dim; ++l)
          moment -= points.inverse_jacobian(0)[l][j] * moments[t * width + l * (dim + 1) + b];
        *entry++ = moment * points.determinant(0) * inverse_factorials[t];
      }
}

/** Cells in a row mostly have the same, and share it. */
template <int dim>
const double *CorrectionIntegrals<dim>::dense_tangent(const Index cell, Arena::Cursor &cursor)
{
  const std::vector<FormTerm> &given = form.values().tangent(cell, frame.origin);
  const auto as_tuple = [](const FormTerm &term)
  { return std::tie(term.c, term.i, term.d, term.j, term.value); };
  if (last_tangent != nullptr && std::ranges::equal(given, last_terms, {}, as_tuple, as_tuple))
    return last_tangent;

  const unsigned int size = form.values().n_components() * dim;
  auto *matrix = cursor.allocate<double>(size * size);
  std::fill_n(matrix, size * size, 0.);
  for (const auto &[c, i, d, j, value] : given)
    matrix[(c * dim + i) * size + d * dim + j] += value;
  last_terms = given;
  return last_tangent = matrix;
}

template <int dim>
void CorrectionIntegrals<dim>::evaluate_terms(const Point<dim> &x, double *values,
                                              const std::span<double *const> gradients) const
{
  std::array<double, n_monomials(dim, max_fit_degree)> all;
  basis.taylor_terms(frame.local(x), 1, {all.data(), basis.size()});
  if (values != nullptr)
    std::copy_n(&all[terms.begin], terms.size(), values);
  for (unsigned int j = 0; j < gradients.size(); ++j)
    for (unsigned int t = terms.begin; t < terms.end; ++t)
      gradients[j][t - terms.begin] =
          basis.exponents(t)[j] > 0 ? all[basis.lowered(t, j)] * frame.scale[j][j] : 0;
}

template <int dim>
void CorrectionIntegrals<dim>::set_tests(const GradientRule<dim> &rule, const unsigned int first)
{
  for (unsigned int q = 0; q < rule.points().size(); ++q)
  {
    form.point(first + q) = rule.points().point(q);
    for (unsigned int k = 0; k < n_shapes; ++k)
      form.set_test(first + q, k, rule, q, k);
  }
}

template <int dim>
double &CorrectionIntegrals<dim>::force(const unsigned int k, const unsigned int c, const unsigned int t,
                                        const unsigned int d)
{
  return entries[((t * n_components + d) * n_shapes + k) * n_components + c];
}

/** With the two rules of a PointCorrection. */
template <int dim>
void CorrectionIntegrals<dim>::integrate_forces(const Index cell)
{
  const GradientRule<dim> &exact = polynomial_rules.for_polynomials(cell, form.values().is_uniform(cell));
  const GradientRule<dim> &usual = element_rules.on(cell, form.values().is_uniform(cell));
  const unsigned int n_exact = exact.points().size(), n_usual = usual.points().size();

  form.reinit(n_exact + n_usual, n_shapes, terms.size());
  set_tests(exact, 0);
  set_tests(usual, n_exact);
  for (unsigned int q = 0; q < n_exact; ++q)
  {
    std::array<double *, dim> gradients;
    for (unsigned int j = 0; j < dim; ++j)
      gradients[j] = form.trials(q, j);
    evaluate_terms(exact.points().point(q), form.has_values() ? form.trials(q, dim) : nullptr, gradients);
  }

  const unsigned int stride = form.trial_stride();
  nodal_terms.zeros(n_shapes * stride);
  for (unsigned int k = 0; k < n_shapes; ++k)
    evaluate_terms(layout.node(layout.cell_nodes(cell)[k]), nodal_terms.data() + k * stride);
  const unsigned int n_channels = form.values().n_channels();
  double *minus_shapes = products.reserve(n_usual * n_channels * n_shapes);
  for (unsigned int q = 0; q < n_usual; ++q)
    for (unsigned int k = 0; k < n_shapes; ++k)
    {
      const Tensor<1, dim> gradient = usual.shape_gradient(q, k);
      for (unsigned int j = 0; j < n_channels; ++j)
        minus_shapes[(q * n_channels + j) * n_shapes + k] = j < dim ? -gradient[j] : -usual.shape_value(q, k);
    }
  dense::multiply({n_usual * n_channels, n_shapes, stride}, {minus_shapes, n_shapes},
                  {nodal_terms.data(), stride}, {form.trials(n_exact, 0), stride});

  form.integrate(cell);
  entries.resize(n_shapes * terms.size() * n_components * n_components);
  for (unsigned int k = 0; k < n_shapes; ++k)
    for (unsigned int c = 0; c < n_components; ++c)
      for (unsigned int d = 0; d < n_components; ++d)
      {
        const std::span<const double> block = form.block(k, c, d);
        for (unsigned int t = 0; t < terms.size(); ++t)
          force(k, c, t, d) = block[t];
      }
}

/** ∫_Γ film N_k (p - I p). */
template <int dim>
void CorrectionIntegrals<dim>::add_films(const Index cell)
{
  std::vector<double> defects(terms.size());
  const auto add_point = [&](const unsigned int q, const double weight)
  {
    evaluate_terms(boundary_rule.points().point(q), defects.data());
    for (unsigned int b = 0; b < n_shapes; ++b)
      dense::add_multiple(terms.size(), -boundary_rule.shape(q, b),
                          nodal_terms.data() + b * form.trial_stride(), defects.data());
    for (unsigned int t = 0; t < terms.size(); ++t)
      for (unsigned int k = 0; k < n_shapes; ++k)
        for (unsigned int c = 0; c < n_components; ++c)
          force(k, c, t, c) += weight * boundary_rule.test(q, k) * defects[t];
  };

  for (const BoundaryPart<dim> &part : form.values().boundaries())
    if (part.film)
      for (auto face = std::ranges::lower_bound(part.entities, cell, {}, &Entity::cell);
           face != part.entities.end() && face->cell == cell; ++face)
      {
        boundary_rule.reinit(*face);
        const EntityPoints<dim> &points = boundary_rule.points();
        for (unsigned int q = 0; q < points.size(); ++q)
          add_point(q, part.film(points.point(q), points.normal(q), cell) * points.JxW(q));
      }
}

template class CorrectionIntegrals<2>;
template class CorrectionIntegrals<3>;
} // namespace dmlpg::internal
