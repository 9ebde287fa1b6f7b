#pragma once

#include "base/scratch.h"
#include "gmls/fitter.h"

#include <dmlpg/gmls/weight_function.h>

namespace dmlpg::internal
{
/**
 * The shape functions of moving least squares and their full derivatives. With M = PᵀWP at x, they are
 *
 *     φ_l = w_l p_l · γ,   M γ = p(x),   M ∂γ = ∂p - (∂M) γ.
 *
 * One per thread.
 */
template <int dim>
class MovingLeastSquares
{
public:
  /** The shape functions that do not vanish at a point. */
  struct Shapes
  {
    std::span<const Index> nodes; // Positions in the list of nodes.
    const double *values;
    std::array<const double *, dim> derivatives;
  };

  struct Support
  {
    double radius;
    double spacing; // Of the nodes. It only scales the basis.
  };

  MovingLeastSquares(unsigned int degree, const WeightFunction &weight);

  /** Calls `use` for each point, in no fixed order. Returns false if a point has too few nodes in its
   * support. */
  bool evaluate(std::span<const Point<dim>> nodes, Support support, std::span<const Point<dim>> points,
                const std::function<void(Index, const Shapes &)> &use);

private:
  Shapes differentiate(const Stencil<dim> &stencil, const double *inverse, const std::vector<double> &slopes);

  const WeightFunction &weight;
  Monomials<dim> basis;
  Fitter<dim> fitter;
  std::array<std::vector<double>, dense::width> weight_slopes; // w' / distance, for each stencil of a batch.
  Scratch<double> coordinates, monomials, weight_terms, shapes;
};
} // namespace dmlpg::internal
