#pragma once

#include "mesh_input/stl/faceted_solid.h"

namespace dmlpg::internal
{
/**
 * The numbers of faces, ridges and corners. Parameter files of release 1.0 select by those that Gmsh gives to
 * the facets as exported, when it cuts them into pieces that it can mesh anew. What is exactly one piece
 * keeps its number. All else gets one that no piece has, so that an old number never means something new.
 */
struct StlNumbering
{
  StlNumbering(const StlFile &stl, const FacetedSolid &solid, const std::string &file);

  std::vector<long> faces, ridges, corners;

  /** The numbers of the pieces of each face that Gmsh cuts. */
  std::vector<std::vector<long>> pieces_of_face;
};
} // namespace dmlpg::internal
