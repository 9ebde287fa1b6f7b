#pragma once

#include "base/parallel.h"

namespace dmlpg::internal
{
/**
 * Items that add to shared targets, in rounds of pieces that have no target in common. So threads need no
 * locks, and the order of a sum does not depend on their number.
 */
class DisjointPieces
{
public:
  DisjointPieces() = default;
  DisjointPieces(IndexRange items, Index piece_size, Index n_targets,
                 const std::function<std::span<const Index>(Index item)> &targets_of);

  void for_each(const std::function<void(IndexRange)> &work) const;

private:
  std::vector<std::vector<IndexRange>> rounds;
};
} // namespace dmlpg::internal
