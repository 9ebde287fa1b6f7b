#pragma once

#include "mesh/mesh.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
/** The size of the part at a point: the distance to the nearest face that looks at it, as the far side of a
 * wall does. */
template <int dim>
class LocalSize
{
public:
  explicit LocalSize(const Problem<dim> &problem);

  /** At most the diameter of the body. */
  double operator()(const Point<dim> &x) const;

private:
  struct Face
  {
    std::array<Point<dim>, 4> corners; // Around it.
    unsigned int n_corners = 0;
    Tensor<1, dim> normal;
    bool is_curved = false;
    double reach = 0; // From the first corner.

    double distance(const Point<dim> &x) const;
  };

  std::vector<Face> faces;
  double diameter;
};

template <int dim>
double distance_from_segment(const Point<dim> &start, const Point<dim> &end, const Point<dim> &x)
{
  const Tensor<1, dim> chord = end - start;
  const double share = start == end ? 0 : std::clamp((x - start) * chord / chord.norm_square(), 0., 1.);
  return x.distance(start + share * chord);
}
} // namespace dmlpg::internal
