#include "space/transfer.h"

namespace dmlpg::internal
{
Transfer::Transfer(const Partition &targets, const Partition &sources,
                   const std::function<void(Index, std::vector<Link> &)> &link)
    : target_nodes(targets), source_nodes(sources)
{
  std::vector<Index> needed;
  for (Index target = 0; target < targets.n_nodes(); ++target)
  {
    link(target, links);
    starts.push_back(links.size());
    if (targets.ranks().size() > 1 && targets.owned().contains(target))
      std::ranges::transform((*this)[target], std::back_inserter(needed), &Link::source);
  }
  ghosts.emplace(sources, needed);
}

/** Calls `use` with the local positions of an owned target and of its source, and their weight. */
template <typename Use>
void Transfer::for_each_entry(const Use &use) const
{
  const std::size_t n = target_nodes.n_components();
  for (Index target = target_nodes.owned().begin; target < target_nodes.owned().end; ++target)
    for (const Link &link : (*this)[target])
    {
      const std::size_t row = target_nodes.offset(target), column = ghosts->local(link.source) * n;
      if (link.to != all_components)
        use(row + link.to, column + link.from, link.weight);
      else
        for (std::size_t c = 0; c < n; ++c)
          use(row + c, column + c, link.weight);
    }
}

void Transfer::vmult_add(NodalVector &result, const NodalVector &x) const
{
  for_each_entry([targets = result.begin(), sources = ghosts->read(x.begin())](
                     const std::size_t row, const std::size_t column, const double weight)
                 { targets[row] += weight * sources[column]; });
}

void Transfer::Tvmult_add(NodalVector &result, const NodalVector &x) const
{
  const auto write = [&](double *sources)
  {
    for_each_entry(
        [sources, targets = x.begin()](const std::size_t row, const std::size_t column, const double weight)
        { sources[column] += weight * targets[row]; });
  };
  ghosts->add(result.begin(), write);
}

Transfer Transfer::plus_identity() const
{
  const auto link = [&](const Index target, std::vector<Link> &all)
  {
    all.push_back({target, 1});
    std::ranges::copy((*this)[target], std::back_inserter(all));
  };
  return {target_nodes, source_nodes, link};
}
} // namespace dmlpg::internal
