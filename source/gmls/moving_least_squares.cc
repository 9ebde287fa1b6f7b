#include "gmls/moving_least_squares.h"

namespace dmlpg::internal
{
template <int dim>
MovingLeastSquares<dim>::MovingLeastSquares(const unsigned int degree, const WeightFunction &weight)
    : weight(weight), basis(degree), fitter(degree)
{
}

template <int dim>
typename MovingLeastSquares<dim>::Shapes
MovingLeastSquares<dim>::differentiate(const Stencil<dim> &stencil, const double *inverse,
                                       const std::vector<double> &slopes)
{
  const unsigned int n_terms = basis.size();
  const unsigned int size = stencil.points.size();
  const unsigned int length = dense::padded(size);
  const double scale = stencil.frame.scale[0][0];
  double *y = coordinates.zeros(dim * length);
  for (unsigned int l = 0; l < size; ++l)
    for (unsigned int i = 0; i < dim; ++i)
      y[i * length + l] = (stencil.points[l][i] - stencil.frame.origin[i]) * scale;
  basis.value_rows(n_terms, length, y, monomials.reserve(n_terms * length));

  // The basis is centred at x, so p(x) = e_0, and γ is the first row of the inverse.
  double *result = shapes.reserve((dim + 1) * length);
  dense::multiply({1, n_terms, length}, {inverse, n_terms}, {monomials.data(), length}, {result, length});
  double *terms = weight_terms.zeros(dim * length); // ∂w_l p_l · γ
  for (unsigned int i = 0; i < dim; ++i)
    for (unsigned int l = 0; l < size; ++l)
      terms[i * length + l] = -slopes[l] * y[i * length + l] / scale * result[l];

  constexpr unsigned int most = dim * n_monomials(dim, max_fit_degree);
  std::array<double, most> right_sides;
  std::array<double, most> gammas;
  dense::dot_rows(n_terms, length, {monomials.data(), length}, {terms, length}, dim, right_sides.data());
  for (unsigned int i = 0; i < dim; ++i)
  {
    right_sides[(i + 1) * dim + i] -= scale;
    for (unsigned int n = 0; n < n_terms; ++n)
    {
      double sum = 0;
      for (unsigned int k = 0; k < n_terms; ++k)
        sum -= inverse[n * n_terms + k] * right_sides[k * dim + i];
      gammas[i * n_terms + n] = sum;
    }
  }
  dense::multiply({dim, n_terms, length}, {gammas.data(), n_terms}, {monomials.data(), length},
                  {result + length, length});

  Shapes found{stencil.indices, result, {}};
  for (unsigned int l = 0; l < size; ++l)
    result[l] *= stencil.weights[l];
  for (unsigned int i = 0; i < dim; ++i)
  {
    double *derivative = result + (i + 1) * length;
    for (unsigned int l = 0; l < size; ++l)
      derivative[l] = derivative[l] * stencil.weights[l] + terms[i * length + l];
    found.derivatives[i] = derivative;
  }
  return found;
}

template <int dim>
bool MovingLeastSquares<dim>::evaluate(const std::span<const Point<dim>> nodes, const Support support,
                                       const std::span<const Point<dim>> points,
                                       const std::function<void(Index, const Shapes &)> &use)
{
  // A batch has consecutive points, so each finds its slopes again in a slot of its own.
  const StencilRule<dim> rule = [&](const Index q, const unsigned int attempt, Stencil<dim> &stencil)
  {
    if (attempt > 0)
      return false;
    std::vector<double> &slopes = weight_slopes[q % dense::width];
    slopes.clear();
    stencil.frame = Frame<dim>::isotropic(points[q], support.spacing);
    for (Index l = 0; l < nodes.size(); ++l)
      if (const double square = nodes[l].distance_square(points[q]); square < support.radius * support.radius)
      {
        const double distance = std::sqrt(square);
        const WeightValue w = weight.at(distance / support.radius);
        stencil.add(l, nodes[l], w.value);
        slopes.push_back(distance > 0 ? w.slope / (support.radius * distance) : 0);
      }
    return true;
  };

  bool is_regular = true;
  fitter.invert({0, Index(points.size())}, rule,
                [&](const Index q, const Stencil<dim> &stencil, const double *inverse)
                {
                  if (inverse != nullptr)
                    use(q, differentiate(stencil, inverse, weight_slopes[q % dense::width]));
                  else
                    is_regular = false;
                });
  return is_regular;
}

template class MovingLeastSquares<2>;
template class MovingLeastSquares<3>;
} // namespace dmlpg::internal
