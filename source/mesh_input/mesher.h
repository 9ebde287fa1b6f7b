#pragma once

#include "mesh_input/mesh_source.h"

namespace dmlpg::internal
{
/** One kind of geometry input, on one process. */
class Mesher
{
public:
  struct Survey
  {
    unsigned int dim = 0;
    double n_nodes = 0;      // Estimated, on the low side, with nothing refined.
    bool can_resize = false; // Whether mesh() takes a size factor other than 1.
  };

  virtual ~Mesher() = default;

  /** Cheap however fine the mesh is. */
  virtual Survey survey() const = 0;

  /** With all cell sizes multiplied by the factor, and then halved `refinements` times. */
  virtual MeshData mesh(double size_factor, unsigned int refinements) const = 0;

  /** If it can resize: a new mesh with these sizes, but none below `least_size`. Both count after `Scale`. */
  virtual MeshData remesh(const SizeField &, double /*least_size*/) const
  {
    throw InputError("this geometry fixes its cells.");
  }

  std::shared_ptr<MeshCache> cache; // May be null.
};

std::unique_ptr<Mesher> make_grid_mesher(const Section &geometry, unsigned int dim);
std::unique_ptr<Mesher> make_script_mesher(const Section &geometry, bool allow_shell_commands);
std::unique_ptr<Mesher> make_stl_mesher(const Section &geometry, const std::vector<Section> &boundaries);

/** The format is `step`, `iges` or `brep`. */
std::unique_ptr<Mesher> make_cad_mesher(const Section &geometry, const std::string &format,
                                        const std::vector<Section> &joints);

inline void scale_points(const double factor, std::vector<std::array<double, 3>> &points)
{
  for (std::array<double, 3> &point : points)
    point = {factor * point[0], factor * point[1], factor * point[2]};
}

/** The number of nodes of a fine mesh with so many cells. */
inline double nodes_for_cells(const double n_cells, const unsigned int dim, const bool is_simplex)
{
  return is_simplex ? n_cells / (dim == 2 ? 2 : 6) : n_cells;
}
} // namespace dmlpg::internal
