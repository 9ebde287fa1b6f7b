#pragma once

#include "base/split_matrix.h"
#include "gmls/fitter.h"

namespace dmlpg::internal
{
/**
 * The operator Φ of one fit, in the form that is quickest to apply many times. Elements reproduce the lower
 * terms of a polynomial by themselves, so only the rows of the upper ones are needed while solving.
 */
template <int dim>
struct SplitFit
{
  Frame<dim> frame;       // Isotropic, whatever that of the stencil was.
  std::span<Index> nodes; // Empty if there is no fit.
  unsigned int degree = 0;
  SplitMatrix lower, upper;
  bool is_damped = false;

  IndexRange upper_terms() const { return {lower.n_rows(), lower.n_rows() + upper.n_rows()}; }

  /**
   * The nodes' values in a vector of n components, less the first node's, times a factor. Differences
   * keep the digits of a field that is large but nearly constant.
   */
  template <unsigned int n, typename Number>
  void gather(const double *values, const double factor, Number *differences) const
  {
    std::array<double, n> base;
    std::copy_n(values + std::size_t(nodes[0]) * n, n, base.begin());
    for (const std::size_t node : nodes)
      for (unsigned int c = 0; c < n; ++c)
        *differences++ = Number((values[node * n + c] - base[c]) * factor);
  }

  /** The polynomial of a vector of n components: its coefficients by monomial, then component. */
  void polynomial(const double *values, unsigned int n, std::span<double> coefficients) const;
};

/** The SplitFit of each of a range of items, made on all threads and kept. */
template <int dim>
class SplitFits
{
public:
  SplitFits(IndexRange items, unsigned int degree, const StencilRuleFactory<dim> &make_rule,
            const std::function<unsigned int(Index item)> &n_lower_terms, const FitLimits &limits = {});

  IndexRange items() const { return range; }
  const Monomials<dim> &basis() const { return monomials; }

  const SplitFit<dim> &operator[](const Index item) const
  {
    Assert(range.contains(item), dealii::ExcIndexRange(item, range.begin, range.end));
    return fits[item - range.begin];
  }

  /** Leaves the item without a fit. */
  void remove(const Index item) { fits[item - range.begin] = {}; }

private:
  IndexRange range;
  Monomials<dim> monomials;
  std::vector<SplitFit<dim>> fits;
  Arena arena;
};
} // namespace dmlpg::internal
