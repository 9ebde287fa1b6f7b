#pragma once

#include "mesh/point_tree.h"
#include "mesh_input/element_mesh.h"
#include "mesh_input/gmsh/size_samples.h"

#include <map>

namespace dmlpg::internal
{
/**
 * An `Element size` that is a field, lowered around its fine zones so that it grows by about size_slope at
 * most. A mesher asks only at its own points, and without that slope it would step over a narrow zone. All
 * lengths count after `Scale`.
 */
class GradedSizes
{
public:
  /** The coarse mesh tells where the body is. Outside of it, the formula may have any value. */
  GradedSizes(Expression formula, const MeshData &coarse);

  double operator()(const std::array<double, 3> &point) const;

  /** Bounds on the sizes. */
  double least() const { return samples.least.size / 2; }
  double largest() const { return std::min(samples.largest, samples.diameter); }

  double n_nodes() const { return samples.n_nodes; }

  /** Changes with the formula, and with the values of the names in it. */
  std::string fingerprint() const;

  /** Throws an InputError if no mesher could follow the sizes. */
  void check_can_be_met() const;

  /**
   * Says where the cells are far larger than `factor` times the sizes, if anywhere. `scale` leads from the
   * unit of the mesh to ours.
   */
  std::optional<std::string> find_miss(const ElementMesh &mesh, double scale, double factor) const;

  /** A notice, if the formula could not be bounded everywhere. */
  std::optional<std::string> doubt() const;

  const Location &location() const;

private:
  /** The steep samples whose sizes are within a factor of two. The nearest of them all but rules. */
  struct Octave
  {
    std::vector<double> sizes;
    std::optional<PointTree> tree;
  };

  Expression formula;
  unsigned int dim;
  SizeSamples samples;
  std::map<int, Octave> octaves; // By their binary exponent.
};
} // namespace dmlpg::internal
