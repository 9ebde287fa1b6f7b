#pragma once

#include "base/index.h"

#include <dmlpg/base/types.h>

#include <functional>

namespace dmlpg::internal
{
/** The local coordinates y = scale (x - origin) in which a polynomial is written. */
template <int dim>
struct Frame
{
  Point<dim> origin;
  Tensor<2, dim> scale;

  static Frame isotropic(const Point<dim> &origin, const double length)
  {
    Frame frame{origin, {}};
    for (unsigned int i = 0; i < dim; ++i)
      frame.scale[i][i] = 1 / length;
    return frame;
  }

  Tensor<1, dim> local(const Point<dim> &x) const
  {
    Tensor<1, dim> y;
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        y[i] += scale[i][j] * (x[j] - origin[j]);
    return y;
  }

  /** The gradient in x of a function with this gradient in y. */
  Tensor<1, dim> push_forward(const Tensor<1, dim> &local_gradient) const
  {
    Tensor<1, dim> gradient;
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        gradient[j] += local_gradient[i] * scale[i][j];
    return gradient;
  }
};

/** The points of one weighted least-squares fit. The frame should put the nearest at a distance near one. */
template <int dim>
struct Stencil
{
  Frame<dim> frame;
  std::vector<Index> indices; // Where the values at the points will be found.
  std::vector<Point<dim>> points;
  std::vector<double> weights;

  void clear()
  {
    indices.clear();
    points.clear();
    weights.clear();
  }

  void add(const Index index, const Point<dim> &point, const double weight)
  {
    indices.push_back(index);
    points.push_back(point);
    weights.push_back(weight);
  }
};

/**
 * Fills the empty stencil of one item. If its fit is unstable the rule is asked again, with the next
 * `attempt`, for a wider one. It returns false if it has none: for attempt 0, only if the fit is to be
 * damped at once. A rule is used by one thread, so it may hold scratch memory.
 */
template <int dim>
using StencilRule = std::function<bool(Index item, unsigned int attempt, Stencil<dim> &)>;

/** The attempt for which a rule gives the stencil of a damped fit, if a Fitter is to make those. */
inline constexpr unsigned int damped_attempt = 100;

template <int dim>
using StencilRuleFactory = std::function<StencilRule<dim>()>;
} // namespace dmlpg::internal
