#pragma once

#include "base/index.h"

#include <numeric>

namespace dmlpg::internal
{
/** Items that are joined pair by pair into groups. */
class Groups
{
public:
  explicit Groups(const Index n_items) : parents(n_items) { std::iota(parents.begin(), parents.end(), 0); }

  void join(Index a, Index b)
  {
    a = first_of(a);
    b = first_of(b);
    parents[std::max(a, b)] = std::min(a, b);
  }

  /** The items of each group, sorted. The groups come in the order of their first items. */
  std::vector<std::vector<Index>> members()
  {
    std::vector<std::vector<Index>> groups;
    std::vector<Index> numbers(parents.size());
    for (Index item = 0; item < parents.size(); ++item)
    {
      if (first_of(item) == item)
      {
        numbers[item] = groups.size();
        groups.emplace_back();
      }
      groups[numbers[first_of(item)]].push_back(item);
    }
    return groups;
  }

private:
  Index first_of(Index item)
  {
    while (parents[item] != item)
      item = parents[item] = parents[parents[item]];
    return item;
  }

  std::vector<Index> parents;
};
} // namespace dmlpg::internal
