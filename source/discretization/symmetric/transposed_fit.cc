#include "discretization/symmetric/transposed_fit.h"

#include "base/scratch.h"

namespace dmlpg::internal
{
/** Φᵀ g = W P y, where y solves (PᵀWP + damping) y = g with as many refinements as the fit has. */
template <int dim>
void add_transposed_fit(const FactoredFit<dim> &fit, const Monomials<dim> &basis, const unsigned int n,
                        const double *moments, double *nodal_forces)
{
  AssertIndexRange(n - 1, 3);
  const unsigned int n_terms = fit.n_terms(), width = dense::padded(n_terms), length = fit.length();
  thread_local Scratch<double> scratch;
  double *monomials = scratch.reserve((n_terms + n) * length), *forces = monomials + n_terms * length;
  basis.value_rows(n_terms, length, fit.points, monomials);

  // The kernel reads whole vectors, so its factor is padded with zeros.
  FitCoefficients<dim> rows;
  std::fill_n(rows.begin(), n * width, 0.);
  const auto multiply_by =
      [&](const double *matrix, const FitCoefficients<dim> &x, FitCoefficients<dim> &product)
  {
    for (unsigned int t = 0; t < n_terms; ++t)
      for (unsigned int c = 0; c < n; ++c)
        rows[c * width + t] = x[t * n + c];
    dense::dot_rows(n_terms, width, {matrix, n_terms}, {rows.data(), width}, n, product.data());
  };

  FitCoefficients<dim> given, solution, step;
  std::copy_n(moments, n_terms * n, given.begin());
  std::fill_n(given.begin(), n, 0.);
  if (fit.expansion != nullptr)
    multiply_by(fit.expansion, given, given);
  multiply_by(fit.inverse, given, solution);

  const double *weights = fit.points.data + dim * fit.points.stride;
  for (unsigned int pass = 0;; ++pass)
  {
    dense::multiply({n, n_terms, length}, {solution.data(), 1, n}, {monomials, length}, {forces, length});
    for (std::size_t first = 0; first < n * length; first += length)
#pragma omp simd
      for (std::size_t j = 0; j < length; ++j)
        forces[first + j] *= weights[j];
    if (pass == fit.n_refinements)
      break;

    dense::dot_rows(n_terms, length, {monomials, length}, {forces, length}, n, step.data());
    for (unsigned int k = 0; k < n_terms * n; ++k)
      step[k] = given[k] - step[k] - (fit.damping != nullptr ? fit.damping[k / n] * solution[k] : 0);
    multiply_by(fit.inverse, step, step);
    dense::add_multiple(n_terms * n, 1, step.data(), solution.data());
  }

  // The fit takes differences from its first node.
  for (unsigned int c = 0; c < n; ++c)
  {
    double total = 0;
    for (std::size_t j = 1; j < fit.nodes.size(); ++j)
    {
      nodal_forces[std::size_t(fit.nodes[j]) * n + c] += forces[c * length + j];
      total += forces[c * length + j];
    }
    nodal_forces[std::size_t(fit.nodes[0]) * n + c] -= total;
  }
}

template void add_transposed_fit(const FactoredFit<2> &, const Monomials<2> &, unsigned int, const double *,
                                 double *);
template void add_transposed_fit(const FactoredFit<3> &, const Monomials<3> &, unsigned int, const double *,
                                 double *);
} // namespace dmlpg::internal
