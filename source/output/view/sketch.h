#pragma once

#include "physics/problem.h"

namespace dmlpg::internal
{
/**
 * A body in flat pieces, as fine as the page has room for. A place has a point for each material at it, so
 * that a stress can jump. Where even the vertices are too many, neighbours merge into one of them.
 */
template <int dim>
struct Sketch
{
  struct Room
  {
    double bytes;
    double for_each_point; // What its values take.
  };

  /** The first cell that has a point, and its place among the reference points. */
  struct Origin
  {
    Index cell;
    unsigned int place;
  };

  /** Simplices of some entities. */
  struct Pieces
  {
    std::vector<Entity> entities;
    std::vector<Index> corners, entity_of; // The second has an entry for each simplex.
  };

  static Sketch of(const Problem<dim> &problem, Room room);

  /** Whether that would have each node of quadratic elements on the surface. */
  static bool keeps_surface_nodes(const Mesh<dim> &mesh, Room room);

  std::vector<Point<dim>> reference_points, points;
  std::vector<Origin> origins; // For each point, and sorted by cell.

  Pieces triangles; // Of the cells in 2D, and of the boundary in 3D.
  Pieces segments;  // In 2D: of the boundary, and of named edges inside.

  /** In 3D, for cuts: the points of each cell, and the tetrahedra among these. */
  std::vector<Index> cells;
  std::vector<unsigned int> tetrahedra;

  bool is_coarsened = false;
};
} // namespace dmlpg::internal
