#include "discretization/symmetric/fine_nodes.h"

#include <dmlpg/base/error.h>

#include <climits>

namespace dmlpg::internal
{
namespace
{
/** A node is the same in all cells: its hats, as whole numbers, by ascending vertex. Zeros follow. */
template <int dim>
using FineNodeKey = std::array<std::uint64_t, 1U << dim>;

template <int dim>
FineNodeKey<dim> key_of_fine_node(const Lattice<dim> &lattice, const unsigned int i,
                                  const std::span<const Index> vertices,
                                  const std::span<const unsigned int> ascending)
{
  const double denominator = dealii::Utilities::fixed_power<dim>(lattice.degree());
  FineNodeKey<dim> key{};
  for (unsigned int filled = 0; const unsigned int a : ascending)
    if (lattice.hat(i, a) > 0)
      key[filled++] =
          std::uint64_t(vertices[a]) << 32U | std::uint64_t(std::lround(denominator * lattice.hat(i, a)));
  return key;
}
} // namespace

template <int dim>
FineNodes<dim>::FineNodes(const Mesh<dim> &mesh, const unsigned int degree)
    : element(mesh.is_simplex(), degree),
      numbers(std::size_t(mesh.n_cells()) * element.size()),
      firsts(numbers.size())
{
  std::vector<std::pair<FineNodeKey<dim>, std::size_t>> group; // With the places in `numbers`.
  std::vector<unsigned int> ascending(mesh.vertices_per_cell());
  std::iota(ascending.begin(), ascending.end(), 0);
  Index count = 0;
  for (Index vertex = 0; vertex < mesh.n_nodes(); ++vertex)
  {
    group.clear();
    for (const Index cell : mesh.node_cells(vertex))
    {
      const std::span<const Index> vertices = mesh.cell_nodes(cell);
      std::ranges::sort(ascending, {}, [&](const unsigned int a) { return vertices[a]; });
      unsigned int own = 0, up_to_own = 0;
      for (unsigned int a = 0; a < vertices.size(); ++a)
      {
        own |= vertices[a] == vertex ? 1U << a : 0;
        up_to_own |= vertices[a] <= vertex ? 1U << a : 0;
      }
      for (unsigned int i = 0; i < element.size(); ++i)
        if ((element.carrier(i) & up_to_own) == own)
          group.emplace_back(key_of_fine_node(element, i, vertices, ascending),
                             std::size_t(cell) * element.size() + i);
    }

    std::ranges::sort(group);
    for (std::size_t k = 0; k < group.size(); ++k)
    {
      const bool is_new = k == 0 || group[k].first != group[k - 1].first;
      count += is_new ? 1 : 0;
      firsts[group[k].second] = is_new;
      numbers[group[k].second] = count - 1;
    }
    if (count > INT_MAX / dim)
      throw SolveError("dmlpg6 has more values between the nodes than can be numbered. Use a coarser mesh.");
    group_starts.push_back(count);
  }
}

template class FineNodes<2>;
template class FineNodes<3>;
} // namespace dmlpg::internal
