#pragma once

#include "mesh/node_layout.h"
#include "physics/problem.h"

#include <unordered_map>

namespace dmlpg::internal
{
/**
 * For each face of a symmetry boundary, the normal of its whole plane, so that round-off in the nodes holds
 * no second direction. Throws an InputError if the faces are not plane.
 */
template <int dim>
std::vector<Tensor<1, dim>> symmetry_normals(const Mesh<dim> &mesh, const BoundaryPart<dim> &part);

/** The smooth surfaces among some faces. */
template <int dim>
std::vector<std::vector<Entity>> split_at_creases(const Mesh<dim> &mesh, const std::vector<Entity> &faces);

/** The directions that sliding faces hold at a node: one for each smooth surface there. */
template <int dim>
struct SlideNormal
{
  Index node;
  Entity face; // One of that surface.
  Tensor<1, dim> normal;
  double size; // The node's part of the surface's area.
};

/** They are those of the true surface where that is known, so that a shaft can turn in its bore. */
template <int dim>
std::vector<SlideNormal<dim>> slide_normals(const NodeLayout<dim> &layout, const std::vector<Entity> &faces);

/** The outward normals of some boundary faces at their nodes: the mean, weighted by the faces' angles. */
template <int dim>
struct NodalNormals
{
  NodalNormals(const NodeLayout<dim> &layout, const std::vector<Entity> &faces);

  std::unordered_map<Index, Tensor<1, dim>> at_node;

  /** The angle by which they may miss the normals of the smooth surface that the faces stand for. */
  double uncertainty = 0;
};
} // namespace dmlpg::internal
