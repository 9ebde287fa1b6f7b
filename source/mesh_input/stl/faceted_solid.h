#pragma once

#include "mesh_input/rounding.h"
#include "mesh_input/stl/bodies.h"
#include "mesh_input/stl/crossing.h"
#include "mesh_input/stl/stl_file.h"

namespace dmlpg::internal
{
/** The bodies that an STL file describes, with their faces, and the ridges and corners between those. */
struct FacetedSolid
{
  /** Throws an InputError with the place if the facets, once mended, bound no bodies. */
  FacetedSolid(const StlFile &stl, const std::string &file);

  /** Between the normals on the two sides of an edge. */
  double turn(const Surface::Edge &edge) const;

  /** A point of the edges between faces, where only two of them meet. */
  struct Bend
  {
    Index point;
    std::array<Surface::Edge, 2> edges;
    double angle;
  };

  std::vector<std::string> notices;
  std::vector<std::string> warnings;

  Surface exported; // As the file has it.
  Rounding rounding;
  Surface surface; // Closed, and facing out of the material.
  Surface::Edges edges;
  Bodies bodies;

  /** One so shallow that a new mesh may pass over it. */
  std::optional<Crossing> crossing;

  Grouping faces;                     // Of facets.
  std::vector<Surface::Edge> borders; // The edges between two faces. Sorted.
  Grouping ridges;                    // Of borders.
  std::vector<Bend> bends;            // Within ridges.
  std::vector<Index> corners;         // The points at which ridges end.

  /** For each facet of a plane that a `Condition` selects, the position of that boundary. Or empty. */
  std::vector<std::vector<Index>> selections;

private:
  void find_ridges();
};
} // namespace dmlpg::internal
