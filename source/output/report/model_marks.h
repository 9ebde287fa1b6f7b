#pragma once

#include "output/report/svg.h"
#include "physics/problem.h"

/* What the fixed picture of a model and its 3D view share. */
namespace dmlpg::internal
{
inline constexpr std::array<unsigned int, 4> material_tints{0xF2F2F2, 0xCBD7E4, 0xEADFC4, 0xCFE2CF};
inline constexpr unsigned int n_part_colours = distinct_colours.size() - 1; // Black is for probes.

template <int dim>
using NamedPoints = std::vector<std::pair<std::string, Point<dim>>>;

/** Points too close for a label each share one. */
template <int dim>
NamedPoints<dim> with_shared_labels(const NamedPoints<dim> &points, double diameter);

/** "wall: displacement given in x" */
template <int dim>
std::string describe_part(const BoundaryPart<dim> &part, const Problem<dim> &problem);

/** A point of a boundary at which its symbols stand. */
template <int dim>
struct Anchor
{
  Point<dim> x;
  Tensor<1, dim> outward;
  Tensor<1, dim> load; // Over the largest of the boundary's, or zero if it is small. Heat points inwards.
  std::vector<Tensor<1, dim>> held; // Directions, which point away from the body where they can.

  /** An arrow stays outside the body: it starts at a face that it pulls, and ends at one that it pushes. */
  bool is_pushed() const { return load * outward < -1e-3 * load.norm(); }
};

/** The middles of its entities that `is_wanted` beside those before them. */
template <int dim>
std::vector<Anchor<dim>>
anchors_of(const BoundaryPart<dim> &part, const Problem<dim> &problem,
           const std::function<bool(const Point<dim> &, const std::vector<Anchor<dim>> &)> &is_wanted);
} // namespace dmlpg::internal
