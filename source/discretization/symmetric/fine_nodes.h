#pragma once

#include "discretization/symmetric/lattice.h"
#include "mesh/mesh.h"

namespace dmlpg::internal
{
/**
 * Numbers the nodes of continuous elements on a Lattice. As in a NodeLayout, they are grouped by the lowest
 * vertex of their carrier. The same on every rank.
 */
template <int dim>
class FineNodes
{
public:
  FineNodes(const Mesh<dim> &mesh, unsigned int degree);

  const Lattice<dim> &lattice() const { return element; }
  Index size() const { return group_starts.back(); }

  /** In the order of lattice(). */
  std::span<const Index> of_cell(const Index cell) const
  {
    AssertIndexRange(std::size_t(cell) * element.size(), numbers.size());
    return {numbers.data() + std::size_t(cell) * element.size(), element.size()};
  }

  /** Whether the cell is the first of those that share its node i. */
  bool is_first(const Index cell, const unsigned int i) const
  {
    AssertIndexRange(i, element.size());
    return firsts[std::size_t(cell) * element.size() + i];
  }

  IndexRange groups(const IndexRange vertices) const
  {
    AssertIndexRange(vertices.end, group_starts.size());
    return {group_starts[vertices.begin], group_starts[vertices.end]};
  }

private:
  Lattice<dim> element;
  std::vector<Index> numbers;
  std::vector<bool> firsts;
  std::vector<Index> group_starts{0};
};
} // namespace dmlpg::internal
