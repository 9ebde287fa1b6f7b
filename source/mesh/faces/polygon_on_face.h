#pragma once

#include "mesh/faces/face_shape.h"
#include "mesh/piece_points.h"

namespace dmlpg::internal
{
/**
 * A part of a face: a polygon, or in 2D the two ends of a piece. On a curved face it lies in the face's own
 * coordinates, where the rim is straight. On any other it lies in those of the middle's tangent plane, where
 * the edges of other faces are.
 */
using FacePolygon = std::vector<FacePoint>;

template <int dim>
FacePolygon whole_face(const FaceShape<dim> &face);

/** The part of the face whose normals meet the other. Empty if there is none. */
template <int dim>
FacePolygon shadow_on(const FaceShape<dim> &face, const FaceShape<dim> &other);

/** A rule of simplices on each of the polygon's triangles. The weights count in the face's own coordinates.
 */
template <int dim>
std::vector<std::pair<FacePoint, double>> polygon_rule(const FaceShape<dim> &face, const FacePolygon &polygon,
                                                       const PieceRule &rule);
} // namespace dmlpg::internal
