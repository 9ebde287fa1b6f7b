#include "mesh/refinement.h"
#include "mesh_input/child_process.h"
#include "mesh_input/flatten.h"
#include "mesh_input/gmsh/gmsh_mesher.h"
#include "mesh_input/stl/comparison.h"
#include "mesh_input/stl/facet_sizes.h"
#include "mesh_input/stl/labels.h"
#include "mesh_input/stl/patches.h"

#include <gmsh.h>

namespace dmlpg::internal
{
namespace
{
/** The facets of an STL file only give the shape. Gmsh gets them mended, and meshes their faces anew. */
class StlMesher : public GmshMesher
{
public:
  StlMesher(const Section &geometry, const std::vector<Section> &boundaries)
      : GmshMesher(geometry),
        boundaries(boundaries),
        stl(parse_stl(bytes, file)),
        solid(stl, file),
        numbering(stl, solid, file),
        labels(stl, solid, numbering, boundaries)
  {
    select_planes(boundaries, scale, solid);
  }

  Survey survey() const override
  {
    while (remeshing != Remeshing::none)
      try
      {
        return GmshMesher::survey();
      }
      catch (const InputError &)
      {
        take_next_way();
      }
    return {3, nodes_for_cells(mesh(1, 0).n_cells(), 3, true), false};
  }

  MeshData mesh(const double factor, const unsigned int refinements) const override
  {
    if (remeshing == Remeshing::none && factor != 1)
      return mesh(1, refinements + halvings_for(factor));
    try
    {
      return refine_uniformly(checked(GmshMesher::mesh(factor, 0)), refinements);
    }
    catch (const InputError &)
    {
      if (remeshing == Remeshing::none && solid.crossing)
        throw InputError({file}, solid.crossing->describe_with_cure());
      // Within a study, the facets could make a level coarser than the last.
      if (remeshing == Remeshing::none || (remeshing == Remeshing::of_gmsh_patches && factor != 1))
        throw;
      take_next_way();
      return mesh(factor, refinements);
    }
  }

  MeshData remesh(const SizeField &sizes, const double least_size) const override
  {
    if (remeshing == Remeshing::none)
      throw InputError({file}, "Gmsh cannot mesh this surface anew.");
    return checked(GmshMesher::remesh(sizes, least_size));
  }

private:
  /** Names and conditions shape the faces. */
  std::optional<std::string> further_inputs() const override
  {
    std::string text = std::to_string(int(remeshing));
    for (const Section &boundary : boundaries)
      text += '\n' + boundary.name() + '\n' + boundary.text("Names") + '\n' + boundary.text("Condition");
    return text;
  }

  /** Fewer would change the area of a hole by more than the comparison with the facets allows. */
  unsigned int fewest_cells_per_circle() const override { return 8; }

  void take_next_way() const
  {
    remeshing = remeshing == Remeshing::of_our_patches ? Remeshing::of_gmsh_patches : Remeshing::none;
  }

  unsigned int halvings_for(const double factor) const
  {
    const double halvings = -std::log2(factor);
    if (halvings < 0 || std::abs(halvings - std::round(halvings)) > 1e-9)
      throw InputError({file}, "Gmsh cannot mesh this surface anew, so a study can only halve its cells. Use "
                               "a Ratio of 2, or export the solid as STEP.");
    return std::lround(halvings);
  }

  void load(GmshModel &model, std::vector<std::string> &notices) const override
  {
    forbid_commands();
    notices = solid.notices;
    notices.emplace_back("the surface was split into faces where it turns by over 40°. --check lists them.");
    set_sizes(3, solid.bodies.volume, solid.surface.diameter(), notices);
    gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", 0);
    // Where a patch comes out folded, Gmsh's second algorithm takes minutes on facets. Our next way is
    // quicker.
    gmsh::option::setNumber("Mesh.AlgorithmSwitchOnFailure", 0);
    const double size = gmsh_option("Mesh.MeshSizeMax");
    memberships = add_solid_to_gmsh(solid, remeshing, size * size_factor);
    model.check_errors();
    if (remeshing == Remeshing::none)
      notices.emplace_back(
          "Gmsh could not mesh this surface anew, so its facets are the faces of the cells, whatever "
          "their shape. Element size acts only inside; Refinements halves all cells.");
    else if (cells_per_circle > 0)
      follow_curvature(size);
  }

  void follow_curvature(const double largest) const
  {
    const auto sizes =
        std::make_shared<FacetSizes>(solid, cells_per_circle, gmsh_option("Mesh.MeshSizeMin"), largest);
    gmsh::option::setNumber("Mesh.MeshSizeMin", 0);
    gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-3); // In cells along a curve.
    bound_sizes([sizes, largest](const int dim, const std::array<double, 3> &point)
                { return dim < 3 ? (*sizes)(point) : largest; });
  }

  /** The volume is known, which spares the trial meshes. */
  double estimate_nodes(unsigned int) const override
  {
    constexpr double nodes_per_cube = 0.75;
    return nodes_per_cube * solid.bodies.volume /
           std::pow(gmsh_option("Mesh.MeshSizeMax") * gmsh_option("Mesh.MeshSizeFactor"), 3);
  }

  void name_groups(ElementMesh &elements) const override { labels.apply(memberships, elements); }

  MeshData checked(MeshData mesh) const
  {
    mesh.warnings.insert(mesh.warnings.end(), solid.warnings.begin(), solid.warnings.end());
    compare_with_facets(solid, numbering, mesh);
    flatten_symmetry_faces(mesh, boundaries, scale, solid.rounding);
    return mesh;
  }

  std::vector<Section> boundaries;
  StlFile stl;
  FacetedSolid solid;
  StlNumbering numbering;
  StlLabels labels;
  mutable Remeshing remeshing = Remeshing::of_our_patches;
  mutable std::vector<Membership> memberships; // Only the child process has them.
};
} // namespace

std::unique_ptr<Mesher> make_stl_mesher(const Section &geometry, const std::vector<Section> &boundaries)
{
  return std::make_unique<StlMesher>(geometry, boundaries);
}
} // namespace dmlpg::internal
