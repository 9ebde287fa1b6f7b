#pragma once

#include "mesh_input/stl/faceted_solid.h"

namespace dmlpg::internal
{
/**
 * A part of a surface, and the entity of Gmsh's model that has it. The part is a facet, an edge (with two
 * numbers), a point or a body, by its dimension.
 */
struct Membership
{
  int dim;
  int tag;
  Index first;
  Index second = 0;
};

/** Gives Gmsh one discrete surface for each list of facets, with the tags 1, 2 and so on, and maybe its
 * curves. */
void add_facets_to_gmsh(const Surface &surface, const std::vector<std::vector<Index>> &patches,
                        const std::vector<std::vector<int>> &outlines = {});

/** Has Gmsh cut its surfaces at creases and, if they are to be meshed anew, until it can map each to a plane.
 */
void classify_in_gmsh(bool is_for_new_mesh);

/** Of all facets, edges and points that Gmsh has not yet meshed anew. */
std::vector<Membership> read_memberships();

/** The ways to mesh a surface. Each may work where the one before fails. */
enum class Remeshing
{
  of_our_patches,
  of_gmsh_patches,
  none
};

/** Makes the model, for cells of up to this size. */
std::vector<Membership> add_solid_to_gmsh(const FacetedSolid &solid, Remeshing remeshing, double size);
} // namespace dmlpg::internal
