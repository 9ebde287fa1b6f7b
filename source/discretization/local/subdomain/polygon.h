#pragma once

#include <dmlpg/subdomain/subdomain.h>

#include <array>
#include <span>

namespace dmlpg::internal
{
/** The corners of a flat convex face, in order around it. In 2D they are the two ends of a segment. */
template <int dim>
using Polygon = std::vector<Point<dim>>;

/** Unit vectors that are orthogonal to the normal and to each other. */
template <int dim>
std::array<Tensor<1, dim>, dim - 1> plane_axes(const Tensor<1, dim> &normal);

/** The face on each half-space of their intersection, which has a size near one. Some may be empty. */
template <int dim>
std::vector<Polygon<dim>> polytope_faces(const std::vector<HalfSpace<dim>> &half_spaces);

template <int dim>
Point<dim> closest_point(std::span<const Point<dim>> polygon, const Tensor<1, dim> &normal,
                         const Point<dim> &x);

/** The larger t for which from + t (to - from) is on the unit sphere. `from` lies within it. */
template <int dim>
double sphere_exit(const Point<dim> &from, const Point<dim> &to);

template <int dim>
using FaceRule = std::vector<typename SubdomainRule<dim>::InnerPoint>;

/** Gauss points on quadrilaterals that tile the polygon: exact up to the total degree 2 n_points - dim + 1.
 */
template <int dim>
FaceRule<dim> polygon_rule(const Polygon<dim> &polygon, unsigned int n_points);

/** A rule whose pieces end on the unit sphere, and meet in the point that is closest to its centre. */
template <int dim>
FaceRule<dim> polygon_rule_split_by_sphere(const Polygon<dim> &polygon, const Tensor<1, dim> &normal,
                                           unsigned int n_points);
} // namespace dmlpg::internal
