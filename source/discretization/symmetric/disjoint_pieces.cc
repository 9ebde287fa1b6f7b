#include "discretization/symmetric/disjoint_pieces.h"

#include <algorithm>

namespace dmlpg::internal
{
DisjointPieces::DisjointPieces(const IndexRange items, const Index piece_size, const Index n_targets,
                               const std::function<std::span<const Index>(Index)> &targets_of)
{
  std::vector<IndexRange> waiting;
  for (Index first = items.begin; first < items.end; first += piece_size)
    waiting.push_back({first, std::min(first + piece_size, items.end)});

  std::vector<bool> is_taken;
  const auto try_to_take = [&](const IndexRange piece)
  {
    for (Index item = piece.begin; item < piece.end; ++item)
      if (std::ranges::any_of(targets_of(item),
                              [&](const Index target) { return bool(is_taken.at(target)); }))
        return false;
    for (Index item = piece.begin; item < piece.end; ++item)
      for (const Index target : targets_of(item))
        is_taken[target] = true;
    return true;
  };

  while (!waiting.empty())
  {
    is_taken.assign(n_targets, false);
    std::vector<IndexRange> &round = rounds.emplace_back();
    std::vector<IndexRange> left;
    for (const IndexRange piece : waiting)
      (try_to_take(piece) ? round : left).push_back(piece);
    waiting = std::move(left);
  }
}

void DisjointPieces::for_each(const std::function<void(IndexRange)> &work) const
{
  for (const std::vector<IndexRange> &round : rounds)
    for_each_piece({0, Index(round.size())}, 1, [&](const IndexRange one) { work(round[one.begin]); });
}
} // namespace dmlpg::internal
