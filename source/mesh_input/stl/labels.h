#pragma once

#include "mesh_input/element_mesh.h"
#include "mesh_input/stl/discrete_model.h"
#include "mesh_input/stl/numbering.h"

#include <dmlpg/base/section.h>

namespace dmlpg::internal
{
/** What a user may call the bodies, faces, ridges and corners of an STL file. */
class StlLabels
{
public:
  /**
   * Second names are given only where one of the sections `Boundary` uses them, so that each face is listed
   * once. Throws an InputError if a section selects only some of the pieces of a face.
   */
  StlLabels(const StlFile &stl, const FacetedSolid &solid, const StlNumbering &numbering,
            const std::vector<Section> &boundaries);

  /** Puts these labels in the place of the groups that stand for Gmsh's entities. */
  void apply(const std::vector<Membership> &memberships, ElementMesh &mesh) const;

private:
  struct Entry
  {
    Label label;
    int dim;
    std::vector<std::pair<Index, Index>> parts; // As in a Membership.
  };

  void add(const Label &label, int dim, const std::vector<Index> &parts);
  bool is_used(const std::string &name) const;
  void add_named_solid(const std::string &name, const std::vector<Index> &facets, const FacetedSolid &solid);
  void add_pieces(const Section &boundary, const FacetedSolid &solid, const StlNumbering &numbering);

  std::vector<std::string> used_names; // Folded.
  std::vector<Entry> entries;          // The faces come first, in their order.
};
} // namespace dmlpg::internal
