#pragma once

#include <array>
#include <functional>

namespace dmlpg::internal
{
/** About how many vertices Gmsh's current model would get, in little time even if that is billions. */
double estimate_gmsh_nodes(unsigned int dim);

/** The sides of the current model's bounding box, and its diagonal. */
std::array<double, 3> gmsh_model_extents();
double gmsh_model_diameter();

struct TrialTriangles
{
  double count = 0;
  double plain = 0; // As many of the largest size would cover them.
};

/** Meshes the faces of the loaded model with the size factor 1. */
TrialTriangles count_trial_triangles();

/** Meshes the curves with the size factor 1. Tells whether each gets about the cells that these sizes give.
 */
bool curves_have_sizes(const std::function<double(int, const std::array<double, 3> &)> &size);
} // namespace dmlpg::internal
