#include "discretization/cell_form.h"

namespace dmlpg::internal
{
template <int dim>
void CellForm<dim>::reinit(const unsigned int n_points, const unsigned int n_tests,
                           const unsigned int n_trials)
{
  test_count = n_tests;
  trial_count = n_trials;
  points.resize(n_points);
  test_rows.zeros(n_points * n_channels * n_tests);
  trial_rows.zeros(n_points * n_channels * trial_stride());
}

template <int dim>
void CellForm<dim>::integrate(const Index cell)
{
  if (law.is_uniform(cell))
    integrate_uniform(cell);
  else
    integrate_graded(cell);
}

/** First ∫ D_i v_k D_j u_b, and then the law, which so is applied once and not at each point. */
template <int dim>
void CellForm<dim>::integrate_uniform(const Index cell)
{
  const unsigned int stride = trial_stride(), n_rows = n_channels * test_count,
                     n_columns = n_channels * stride;
  double *moments = products.reserve(n_rows * n_columns);
  dense::multiply({n_rows, unsigned(points.size()), n_columns}, {test_rows.data(), 1, n_rows},
                  {trial_rows.data(), n_columns}, {moments, n_columns});

  double *result = blocks.zeros(test_count * n_components * n_components * stride);
  for (const auto &[c, i, d, j, value] : law.tangent(cell, points[0]))
    for (unsigned int k = 0; k < test_count && c < n_components; ++k)
      dense::add_multiple(trial_count, value, moments + (i * test_count + k) * n_columns + j * stride,
                          result + ((k * n_components + c) * n_components + d) * stride);
}

/** First the flux of each trial function at each point, and then its integral with the tests. */
template <int dim>
void CellForm<dim>::integrate_graded(const Index cell)
{
  const unsigned int stride = trial_stride(), n_columns = n_components * n_components * stride;
  const unsigned int n_rows = points.size() * n_channels;
  double *fluxes = products.zeros(n_rows * n_columns);
  const std::span<const std::vector<FormTerm>> terms = law.tangent(cell, points);
  for (unsigned int q = 0; q < points.size(); ++q)
    for (const auto &[c, i, d, j, value] : terms[q])
      if (c < n_components)
        dense::add_multiple(trial_count, value, trials(q, j),
                            fluxes + (q * n_channels + i) * n_columns + (c * n_components + d) * stride);

  dense::multiply({test_count, n_rows, n_columns}, {test_rows.data(), 1, test_count}, {fluxes, n_columns},
                  {blocks.reserve(test_count * n_columns), n_columns});
}

template class CellForm<2>;
template class CellForm<3>;
} // namespace dmlpg::internal
