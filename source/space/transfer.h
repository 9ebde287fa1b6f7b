#pragma once

#include "space/partition.h"

namespace dmlpg::internal
{
/** A sparse map from the values at some source nodes to those at target nodes. Every rank knows all of it. */
class Transfer
{
public:
  static constexpr std::uint8_t all_components = 255;

  /** The target's component `to` takes `weight` times the source's component `from`; or each takes its own.
   */
  struct Link
  {
    Index source;
    double weight;
    std::uint8_t to = all_components, from = all_components;
  };

  /** `link` appends the links of each target node in turn. Communicates. */
  Transfer(const Partition &targets, const Partition &sources,
           const std::function<void(Index, std::vector<Link> &)> &link);

  const Partition &sources() const { return source_nodes; }

  std::span<const Link> operator[](const Index target) const
  {
    AssertIndexRange(target + 1, starts.size());
    return {links.data() + starts[target], links.data() + starts[target + 1]};
  }

  /** result += T x, and result += Tᵀ x. The two may be one vector if no unknown is both a source and a
   * target. */
  void vmult_add(NodalVector &result, const NodalVector &x) const;
  void Tvmult_add(NodalVector &result, const NodalVector &x) const;

  /** 1 + T, between the same nodes. */
  Transfer plus_identity() const;

private:
  template <typename Use>
  void for_each_entry(const Use &use) const;

  Partition target_nodes, source_nodes;
  std::vector<Index> starts{0};
  std::vector<Link> links;
  std::optional<Ghosts> ghosts;
};
} // namespace dmlpg::internal
