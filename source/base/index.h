#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace dmlpg::internal
{
/** The number of a node, a cell or a site. */
using Index = std::uint32_t;

inline constexpr Index no_index = std::numeric_limits<Index>::max();

/** The indices from `begin` up to, but without, `end`. */
struct IndexRange
{
  Index begin = 0;
  Index end = 0;

  Index size() const { return end - begin; }
  bool contains(const Index i) const { return i >= begin && i < end; }
};

/** A list of indices for each row, stored end to end. */
struct Graph
{
  std::vector<std::size_t> starts{0};
  std::vector<Index> entries;

  Index size() const { return starts.size() - 1; }

  std::span<const Index> operator[](const Index row) const
  {
    return {entries.data() + starts[row], entries.data() + starts[row + 1]};
  }

  void append(const std::span<const Index> row)
  {
    entries.insert(entries.end(), row.begin(), row.end());
    starts.push_back(entries.size());
  }
};
} // namespace dmlpg::internal
