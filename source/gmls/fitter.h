#pragma once

#include "gmls/factored_fit.h"

#include <memory>

namespace dmlpg::internal
{
/** The operator Φ = (PᵀWP)⁻¹PᵀW, from the values on a stencil to the coefficients of Monomials in its frame.
 */
template <int dim>
struct Fit
{
  Frame<dim> frame;
  std::span<const Index> indices;
  unsigned int degree = 0; // Below the one asked for if that was unstable. The rows above it are zero.
  unsigned int stride = 0; // A multiple of 8. The rows are padded with zeros.
  const double *rows = nullptr;

  /** The weight of each point in coefficient n. */
  const double *row(const unsigned int n) const { return rows + std::size_t(n) * stride; }
};

/** For a method that has something better to fall back on than a poor fit. */
struct FitLimits
{
  unsigned int lowest_degree = 0; // An item that is unstable at this degree too gets no whole fit.
  std::function<double(unsigned int degree)> amplification; // The most that a fit may amplify the values.

  /**
   * If positive, an item that is unstable even so gets a damped fit: the squares of the
   * coefficients above degree 2, times this, join the squared residuals. The terms that the stencil cannot
   * tell apart then fade.
   */
  double damping = 0;
};

/** Fits stencils in batches, one in each SIMD lane. One per thread; it allocates only to grow. */
template <int dim>
class Fitter
{
public:
  explicit Fitter(unsigned int degree, const FitLimits &limits = {});
  Fitter(Fitter &&) noexcept;
  ~Fitter();

  /**
   * Calls `use` once for each item, in no fixed order, with a fit that holds until it returns. An unstable
   * fit is tried on the rule's wider stencils, and then at lower degrees down to 1, or 0 if the points are
   * flat.
   */
  void fit(IndexRange items, const StencilRule<dim> &rule,
           const std::function<void(Index, const Fit<dim> &)> &use);

  /** As fit(), without multiplying Φ out. It passes over an item that has no fit. */
  void factor(IndexRange items, const StencilRule<dim> &rule,
              const std::function<void(Index, const FactoredFit<dim> &)> &use);

  /**
   * As fit(), but stops at (PᵀWP)⁻¹, given row by row: all that moving least squares needs. It is null if the
   * matrix is singular on every stencil of the rule. The degree is never lowered.
   */
  void invert(IndexRange items, const StencilRule<dim> &rule,
              const std::function<void(Index, const Stencil<dim> &, const double *inverse)> &use);

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace dmlpg::internal
