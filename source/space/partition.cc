#include "space/partition.h"

#include <dmlpg/base/error.h>

#include <deal.II/base/partitioner.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <climits>

namespace dmlpg::internal
{
Partition::Partition(const Ranks &ranks, const Index n_nodes, const IndexRange owned,
                     const unsigned int n_components)
    : team(ranks), node_count(n_nodes), owned_nodes(owned), components(n_components)
{
  if (!dealii::Utilities::MPI::job_supports_mpi())
    throw InputError("Trilinos needs MPI. Create a dealii::Utilities::MPI::MPI_InitFinalize first.");
  if (n_unknowns() > INT_MAX)
    throw SolveError("there are more unknowns than Trilinos can number. Use a coarser mesh.");
  zeros = std::make_shared<const NodalVector>(owned_unknowns(), ranks.communicator());
}

dealii::IndexSet Partition::owned_unknowns() const
{
  dealii::IndexSet unknowns(n_unknowns());
  unknowns.add_range(first_unknown(), first_unknown() + n_owned_unknowns());
  return unknowns;
}

NodalVector Partition::owned_part(const std::span<const double> whole) const
{
  AssertDimension(whole.size(), n_unknowns());
  NodalVector values = vector();
  std::copy_n(whole.data() + first_unknown(), n_owned_unknowns(), values.begin());
  return values;
}

std::vector<double> Partition::gather(const NodalVector &values) const
{
  AssertDimension(values.size(), n_unknowns());
  std::vector<double> whole(n_unknowns());
  std::copy_n(values.begin(), n_owned_unknowns(), whole.data() + first_unknown());
  team.sum(whole);
  return whole;
}

/** One for each direction, since a kernel may read while it adds. */
struct Ghosts::Buffers
{
  dealii::LinearAlgebra::distributed::Vector<double> received, sent;
};

Ghosts::Ghosts(const Partition &partition, const std::span<const Index> needed) : owned(partition.owned())
{
  if (partition.ranks().size() == 1)
    return;

  std::ranges::copy_if(needed, std::back_inserter(nodes),
                       [&](const Index node) { return !owned.contains(node); });
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());

  dealii::IndexSet unknowns(partition.n_unknowns());
  for (const Index node : nodes)
    unknowns.add_range(node * partition.n_components(), (node + 1) * partition.n_components());
  buffers = std::make_shared<Buffers>();
  buffers->received.reinit(partition.owned_unknowns(), unknowns, partition.ranks().communicator());
  buffers->sent.reinit(buffers->received.get_partitioner());
}

const double *Ghosts::read(const double *owned_values) const
{
  if (!buffers)
    return owned_values;
  std::copy_n(owned_values, buffers->received.locally_owned_size(), buffers->received.begin());
  buffers->received.update_ghost_values();
  return buffers->received.begin();
}

void Ghosts::add(double *owned_values, const std::function<void(double *)> &write) const
{
  if (!buffers)
    return write(owned_values);
  std::copy_n(owned_values, buffers->sent.locally_owned_size(), buffers->sent.begin());
  write(buffers->sent.begin());
  buffers->sent.compress(dealii::VectorOperation::add); // It leaves the ghosts zero.
  std::copy_n(buffers->sent.begin(), buffers->sent.locally_owned_size(), owned_values);
}

Sparsity::Sparsity(const Partition &partition, Graph pattern)
    : partition(partition), columns(std::move(pattern)), ghosts(partition, columns.entries)
{
  if (partition.ranks().size() > 1)
    std::ranges::transform(columns.entries, std::back_inserter(renumbered),
                           [&](const Index node) { return ghosts.local(node); });
}
} // namespace dmlpg::internal
