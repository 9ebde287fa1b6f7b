#include "space/constraints.h"

#include <deal.II/lac/affine_constraints.h>

namespace dmlpg::internal
{
namespace
{
std::shared_ptr<const Transfer> to_transfer(const Partition &partition, const Constraints::Ties &ties)
{
  const unsigned int n = partition.n_components();
  const auto link = [&](const Index node, std::vector<Transfer::Link> &links)
  {
    for (unsigned int c = 0; c < n; ++c)
      if (const auto *entries = ties.get_constraint_entries(node * n + c))
        for (const auto &[unknown, weight] : *entries)
          links.push_back({Index(unknown / n), weight, std::uint8_t(c), std::uint8_t(unknown % n)});
  };
  return std::make_shared<const Transfer>(partition, partition, link);
}
} // namespace

void Constraints::Projector::keep_free(const unsigned int n, double *vector, const std::size_t step) const
{
  Tensor<1, 3> value;
  for (unsigned int c = 0; c < n; ++c)
    value[c] = vector[c * step];
  for (unsigned int c = 0; c < n; ++c)
    vector[c * step] -= fixed[c] * value;
}

Constraints::Constraints(const Partition &partition, const std::vector<Projector> &supports,
                         const Ties *of_tests, const Ties *of_trials)
    : partition(partition), all(supports)
{
  if (of_tests == nullptr)
    return;
  tests = to_transfer(partition, *of_tests);
  trials = of_trials != nullptr ? to_transfer(partition, *of_trials) : tests;

  std::map<Index, Tensor<2, 3>> by_node;
  for (const auto &[node, fixed] : supports)
    by_node[node] = fixed;
  const unsigned int n = partition.n_components();
  for (const auto &line : of_tests->get_lines())
    by_node[line.index / n][line.index % n][line.index % n] = 1;
  all.clear();
  for (const auto &[node, fixed] : by_node)
    all.push_back({node, fixed});
}

std::size_t Constraints::n_free() const
{
  std::size_t count = partition.n_unknowns();
  for (const Projector &projector : all)
    count -= std::lround(trace(projector.fixed));
  return count;
}

Constraints Constraints::of_elements() const
{
  Constraints copy = *this;
  copy.trials = tests;
  return copy;
}

void Constraints::keep_free(NodalVector &values) const
{
  for (auto projector = std::ranges::lower_bound(all, partition.owned().begin, {}, &Projector::node);
       projector != all.end() && projector->node < partition.owned().end; ++projector)
    projector->keep_free(partition.n_components(), values.begin() + partition.offset(projector->node));
}

void Constraints::distribute(NodalVector &values) const
{
  if (trials)
    trials->vmult_add(values, values);
}

void Constraints::condense(NodalVector &forces) const
{
  if (tests)
    tests->Tvmult_add(forces, forces);
  keep_free(forces);
}
} // namespace dmlpg::internal
