#pragma once

#include "base/parallel.h"
#include "mesh/mesh_data.h"
#include "parameters/parameter_file.h"

#include <memory>

namespace dmlpg::internal
{
class MeshCache;
class SizeField;

/** `Geometry`. */
std::vector<SectionKind> geometry_sections();

/** The gap up to which solids count as touching, if the section gives one; and else its share of the body's
 * size. */
std::optional<double> read_join_tolerance(const Section &geometry);
inline constexpr double usual_join_tolerance = 1e-5;

/** How fine a mesh is, relative to the one that the `Geometry` section describes. */
struct Resolution
{
  unsigned int level = 0;       // Of the study.
  double ratio = 2;             // Each level divides the cell size by this.
  unsigned int refinements = 0; // Uniform refinements after that, for one method.

  /** If given, the mesh of the first level is made anew, or refined, to have these sizes. */
  std::shared_ptr<const SizeField> sizes;
};

/** The geometry of a parameter file, meshed at any resolution. Only the first rank reads and meshes. */
class MeshSource
{
public:
  struct Options
  {
    std::optional<unsigned int> dim; // The `Dimension` key.
    bool allow_shell_commands = false;
    Ranks ranks;
    std::vector<Section> boundaries;  // The sections `Boundary`. The sets that they name may shape the mesh.
    std::shared_ptr<MeshCache> cache; // May be null.
    std::vector<Section> joints;      // The sections `Tie` and `Contact`.
  };

  static std::unique_ptr<MeshSource> create(const Section &geometry, const Options &options);

  virtual ~MeshSource() = default;

  virtual unsigned int dimension() const = 0;

  /** Without meshing, throws an InputError if a method that takes so many bytes for each vertex cannot fit.
   */
  virtual void check_memory(const Resolution &resolution, double method_bytes) const = 0;

  /** The most vertices that can fit for such a method. */
  virtual double most_nodes(double method_bytes) const = 0;

  virtual MeshData mesh(const Resolution &resolution) const = 0;
};
} // namespace dmlpg::internal
