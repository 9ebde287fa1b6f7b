#include "gmls/factored_fit.h"

#include "base/scratch.h"

namespace dmlpg::internal
{
namespace
{
/** Differences from the first node keep the digits of a field that is large but nearly constant. */
template <unsigned int n>
void gather_differences(const std::span<const Index> nodes, const double *values, const std::size_t length,
                        double *rows)
{
  std::array<double, n> base;
  std::copy_n(values + std::size_t(nodes[0]) * n, n, base.begin());
  for (std::size_t j = 0; j < nodes.size(); ++j)
    for (unsigned int c = 0; c < n; ++c)
      rows[c * length + j] = values[std::size_t(nodes[j]) * n + c] - base[c];
  for (std::size_t j = nodes.size(); j < length; ++j)
    for (unsigned int c = 0; c < n; ++c)
      rows[c * length + j] = 0;
}
} // namespace

template <int dim>
void FactoredFit<dim>::solve(const Monomials<dim> &basis, const unsigned int n_rows, const double *values,
                             double *coefficients) const
{
  AssertIndexRange(n_rows, 4);
  const unsigned int n = n_terms(), width = dense::padded(n), size = length();
  thread_local Scratch<double> scratch;
  double *monomials = scratch.reserve((n + n_rows) * size), *residuals = monomials + n * size;
  basis.value_rows(n, size, points, monomials);

  const double *weights = points.data + dim * points.stride;
  FitCoefficients<dim> moments, step;
  for (unsigned int pass = 0; pass <= n_refinements; ++pass)
  {
    // W (u - P c)
    if (pass > 0)
      dense::multiply({n_rows, n, size}, {coefficients, width}, {monomials, size}, {residuals, size});
    else
      std::fill_n(residuals, n_rows * size, 0.);
    for (std::size_t first = 0; first < n_rows * size; first += size)
#pragma omp simd
      for (std::size_t j = 0; j < size; ++j)
        residuals[first + j] = weights[j] * (values[first + j] - residuals[first + j]);

    dense::dot_rows(n, size, {monomials, size}, {residuals, size}, n_rows, moments.data());
    for (unsigned int t = 0; t < n && pass > 0 && damping != nullptr; ++t)
      for (unsigned int row = 0; row < n_rows; ++row)
        moments[t * n_rows + row] -= damping[t] * coefficients[row * width + t];
    dense::multiply({n_rows, n, width}, {moments.data(), 1, n_rows}, {inverse, n},
                    {pass > 0 ? step.data() : coefficients, width});
    if (pass > 0)
      dense::add_multiple(n_rows * width, 1, step.data(), coefficients);
  }

  if (expansion == nullptr)
    return;
  std::copy_n(coefficients, n_rows * width, step.begin());
  dense::multiply({n_rows, n, width}, {step.data(), width}, {expansion, n}, {coefficients, width});
}

template <int dim>
void FactoredFit<dim>::fit(const Monomials<dim> &basis, const unsigned int n, const double *nodal_values,
                           double *coefficients) const
{
  Assert(n == 1 || n == dim, dealii::ExcNotImplemented());
  thread_local Scratch<double> scratch;
  double *differences = scratch.reserve(n * length());
  (n == 1 ? gather_differences<1> : gather_differences<dim>)(nodes, nodal_values, length(), differences);
  solve(basis, n, differences, coefficients);
  for (unsigned int c = 0; c < n; ++c)
    coefficients[c * dense::padded(n_terms())] += nodal_values[std::size_t(nodes[0]) * n + c];
}

template <int dim>
std::vector<double> FactoredFit<dim>::multiplied_out(const Monomials<dim> &basis) const
{
  const unsigned int width = dense::padded(n_terms());
  std::vector<double> rows(nodes.size() * width), unit(length());
  for (std::size_t j = 0; j < nodes.size(); ++j)
  {
    unit[j] = 1;
    solve(basis, 1, unit.data(), &rows[j * width]);
    unit[j] = 0;
  }

  // As in fit(), the first node takes what makes a constant exact.
  std::fill_n(rows.begin(), width, 0.);
  rows[0] = 1;
  for (std::size_t j = 1; j < nodes.size(); ++j)
    dense::add_multiple(width, -1, &rows[j * width], rows.data());
  return rows;
}

template struct FactoredFit<2>;
template struct FactoredFit<3>;
} // namespace dmlpg::internal
