#pragma once

#include "physics/boundaries/symmetry_planes.h"

namespace dmlpg::internal
{
/**
 * Continues stencils beyond the planes of symmetry, where they would be one-sided. The image of a node takes
 * the node's value, with the normal component reversed. Stencils name an image by an index beyond the nodes:
 * node + k × n_nodes, for the k-th product of reflections in planes that meet at right angles.
 */
template <int dim>
class Mirrors
{
public:
  /** A node or an image of one. */
  struct Member
  {
    Index index;
    Index site; // Of the node.
    Point<dim> point;
  };

  Mirrors(const Problem<dim> &problem, std::vector<SymmetryPlane<dim>> planes);

  bool empty() const { return planes.empty(); }
  bool is_image(const Index index) const { return index >= n_nodes; }
  Index node(const Index index) const { return index % n_nodes; }

  /** The matrix that turns the node's value into that at the index. */
  const Tensor<2, dim> &value_map(const Index index) const
  {
    AssertIndexRange(index / n_nodes, products.size());
    return products[index / n_nodes].on_values;
  }

  /** The projector on the components of a node's value that the symmetry makes zero. */
  Tensor<2, dim> odd_components(Index node) const;

  /** Appends those images of these nodes that are within `radius` of the first. */
  void add_images(double radius, std::vector<Member> &members) const;

private:
  /** Bit p stands for plane p. */
  using PlaneSet = std::uint32_t;

  struct Product
  {
    PlaneSet planes;
    Tensor<2, dim> on_points; // x becomes on_points x + shift.
    Tensor<1, dim> shift;
    Tensor<2, dim> on_values;
  };

  void add_products(PlaneSet meeting);

  Index n_nodes;
  bool is_scalar;
  std::vector<SymmetryPlane<dim>> planes;
  std::vector<PlaneSet> symmetric_at, broken_at; // For each node.
  std::vector<Product> products;                 // The first is the identity.
};
} // namespace dmlpg::internal
