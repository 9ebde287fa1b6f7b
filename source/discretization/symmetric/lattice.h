#pragma once

#include "base/dense_kernel.h"
#include "mesh/reference_cell.h"

namespace dmlpg::internal
{
/** Shape functions at some points. Each has a padded row for each reference derivative, and one of its
 * values. */
template <int dim>
struct LatticeTable
{
  unsigned int length = 0;
  std::vector<double> rows;

  /** From one shape function to the next. */
  unsigned int stride() const { return (dim + 1) * length; }

  /** The channel `dim` is the value. */
  const double *row(const unsigned int i, const unsigned int channel) const
  {
    AssertIndexRange(i * stride() + channel * length, rows.size());
    return &rows[i * stride() + channel * length];
  }
};

/** The Lagrange element of any degree on evenly spaced nodes. On simplices, deal.II's end at degree 2. */
template <int dim>
class Lattice
{
public:
  /** The value of the quadratic element's shape function k at a node. */
  struct Share
  {
    unsigned int k;
    double weight;
  };

  static constexpr unsigned int max_degree = dim == 2 ? 6 : 4;
  static constexpr unsigned int max_size = dim == 2 ? 49 : 125;

  Lattice(bool is_simplex, unsigned int degree);

  unsigned int degree() const { return order; }
  unsigned int size() const { return nodes.size(); }
  const Point<dim> &point(const unsigned int i) const { return node(i).point; }

  /** The smallest entity that holds node i. */
  VertexMask carrier(const unsigned int i) const { return node(i).carrier; }
  bool is_on(const VertexMask entity, const unsigned int i) const { return (carrier(i) & ~entity) == 0; }

  double hat(const unsigned int i, const unsigned int vertex) const { return node(i).hats[vertex]; }

  /** Those that are not zero. */
  std::span<const Share> shares(const unsigned int i) const { return node(i).shares; }
  bool is_quadratic_node(const unsigned int i) const { return shares(i).size() == 1; }

  LatticeTable<dim> tabulate(std::span<const Point<dim>> points) const;

private:
  struct Node
  {
    Point<dim> point;
    std::array<unsigned int, 2 * dim> steps{}; // From each face.
    std::array<double, 1U << dim> hats{};
    VertexMask carrier = 0;
    std::vector<Share> shares;
  };

  /** The affine function that is zero on a face of the reference cell, and at most one in it. */
  struct FaceHeight
  {
    double offset;
    Tensor<1, dim> slope;
  };

  const Node &node(const unsigned int i) const
  {
    AssertIndexRange(i, size());
    return nodes[i];
  }

  void add_node(bool is_simplex, const Point<dim> &point);

  unsigned int order;
  std::vector<FaceHeight> heights;
  std::vector<Node> nodes;
};
} // namespace dmlpg::internal
