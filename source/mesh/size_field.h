#pragma once

#include "mesh/mesh.h"
#include "mesh/point_tree.h"

namespace dmlpg::internal
{
/** The size of the cells at each node: the mean length of its edges. */
template <int dim>
std::vector<double> node_sizes(const Mesh<dim> &mesh);

/** The most by which a size may grow over a unit of distance. */
inline constexpr double size_slope = 0.5;

/** Lowers the sizes of the nodes until none grows faster than size_slope. They may be infinite. */
template <int dim>
void limit_slope(const Mesh<dim> &mesh, std::vector<double> &sizes);

/**
 * The wanted size of the cells at any point: the least of some layers, each of which is given at the nodes of
 * a mesh and is linear between them. Those after the first describe narrow funnels within one cell.
 */
class SizeField
{
public:
  using Coordinates = PointTree::Coordinates;

  /** It keeps no reference to the mesh. */
  template <int dim>
  SizeField(const Mesh<dim> &mesh, std::vector<std::vector<double>> layers);

  /** A point outside the mesh gets the size of a point nearby. Only one thread may ask at a time. */
  double operator()(const Coordinates &x) const;

  /** As that of the mesh. */
  double diameter() const { return body_diameter; }

private:
  struct Simplex
  {
    std::array<Index, 4> nodes;
    Tensor<2, 3> inverse; // From the offset of a point to the hats of all nodes but the first.
  };

  /** The least is negative for a point outside. */
  std::array<double, 4> hats(Index simplex, const Coordinates &x) const;
  Index locate(const Coordinates &x) const;

  unsigned int n_corners;
  double body_diameter;
  std::vector<std::vector<double>> layers;
  std::vector<Coordinates> points;
  PointTree tree;
  std::vector<Simplex> simplices;
  std::vector<std::vector<Index>> simplices_of_node;
  mutable Index last = 0; // A mesher's questions come in clusters.
};
} // namespace dmlpg::internal
