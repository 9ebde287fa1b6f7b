#pragma once

#include "base/dense_kernel.h"

/** The arithmetic of the fits. In a batch, each number has `dense::width` lanes: one for each stencil. */
namespace dmlpg::internal::fit_kernel
{
inline constexpr unsigned int highest_moment = 16;

struct Batch
{
  unsigned int dim;
  unsigned int degree;
  unsigned int n_terms;
  unsigned int n_points;

  /** For each lane, the rows of localize(), of the length padded(n_points). */
  const double *columns;

  /** For each entry of the lower triangle of PᵀWP, which of the moments it is. */
  const unsigned int *moment_of_entry;

  /** For each term, what to add to its diagonal entry. May be null. */
  const double *damping;

  double *scratch;  // (dim + 3) padded(n_points) + (2 degree + 1)^dim + n_terms (n_terms + 5) / 2 numbers.
  double *inverses; // Out: a matrix of n_terms × n_terms for each lane, one after the other.
  double *pivots;   // Out: the smallest pivot relative to its diagonal entry. Near zero or NaN if singular.
};

/** Where invert_gram() keeps Σ w x^a y^b z^c. In 2D, a is zero and the others are for x and y. */
constexpr unsigned int moment_position(const unsigned int degree, const unsigned int a, const unsigned int b,
                                       const unsigned int c)
{
  return (a * (2 * degree + 1) + b) * (2 * degree + 1) + c;
}

/** Points with `dim` coordinates each, their weights, and their frame. */
struct Points
{
  unsigned int dim;
  unsigned int size;
  const double *coordinates;
  const double *weights;
  const double *origin;
  const double *scale;
};

/** Writes a row for each local coordinate and one of the weights, each filled up to `length` with zeros. */
void localize(const Points &points, unsigned int length, double *rows);

/** (PᵀWP)⁻¹ in all lanes at once. */
void invert_gram(const Batch &batch);

/**
 * Multiplies each column of `rows` by its weight, and returns whether the fit amplifies the values less than
 * `limit` times: for each degree, that is the sum over the points of the norm of that degree's coefficients.
 * The rows of degree k end at `degree_ends[k]`, and `metric` weighs their squares.
 */
bool weigh_columns(unsigned int degree, const unsigned int *degree_ends, const double *metric,
                   unsigned int length, const double *weights, double limit, double *rows);
} // namespace dmlpg::internal::fit_kernel
