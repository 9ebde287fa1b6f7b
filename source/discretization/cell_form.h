#pragma once

#include "base/dense_kernel.h"
#include "base/scratch.h"
#include "discretization/test_functions.h"
#include "forms/form_values.h"

namespace dmlpg::internal
{
/**
 * The tangent of a Form on one cell, between any scalar test functions v_k and trial functions u_b:
 *
 *     block(k, c, d)[b] = Σ_q Σ_terms value(x_q) · tests(q, i)[k] · trials(q, j)[b].
 *
 * The caller fills in the channels of the functions at the points, with the quadrature weights in the tests.
 * Finite elements try with shape functions, and DMLPG with polynomials. One per thread.
 */
template <int dim>
class CellForm
{
public:
  explicit CellForm(FormValues<dim> values) : law(std::move(values)), n_channels(law.n_channels()) {}

  FormValues<dim> &values() { return law; }
  bool has_values() const { return n_channels > dim; }

  /** Sets all to zero. */
  void reinit(unsigned int n_points, unsigned int n_tests, unsigned int n_trials);

  /** The distance between rows of trials(), which follow each other by point and then channel. */
  unsigned int trial_stride() const { return dense::padded(trial_count); }

  Point<dim> &point(const unsigned int q) { return points[q]; }

  double *tests(const unsigned int q, const unsigned int i)
  {
    AssertIndexRange(q, points.size());
    AssertIndexRange(i, n_channels);
    return test_rows.data() + (q * n_channels + i) * test_count;
  }

  double *trials(const unsigned int q, const unsigned int j)
  {
    AssertIndexRange(q, points.size());
    AssertIndexRange(j, n_channels);
    return trial_rows.data() + (q * n_channels + j) * trial_stride();
  }

  /** Makes test k at point q the rule's test function `function` at its point `rule_point`. */
  void set_test(const unsigned int q, const unsigned int k, const GradientRule<dim> &rule,
                const unsigned int rule_point, const unsigned int function)
  {
    const Tensor<1, dim> weight = rule.weight(rule_point, function);
    for (unsigned int i = 0; i < dim; ++i)
      tests(q, i)[k] = weight[i];
    if (has_values())
      tests(q, dim)[k] = rule.value_weight(rule_point, function);
  }

  void integrate(Index cell);

  /** After integrate(): what each trial function in component d gives to equation c of test function k. */
  std::span<const double> block(const unsigned int k, const unsigned int c, const unsigned int d) const
  {
    AssertIndexRange(k, test_count);
    return {blocks.data() + ((k * n_components + c) * n_components + d) * trial_stride(), trial_count};
  }

private:
  void integrate_uniform(Index cell);
  void integrate_graded(Index cell);

  FormValues<dim> law;
  unsigned int n_channels;
  unsigned int n_components = law.block_size();
  unsigned int test_count = 0, trial_count = 0;
  std::vector<Point<dim>> points;
  Scratch<double> test_rows, trial_rows, products, blocks;
};
} // namespace dmlpg::internal
