#pragma once

#include "base/arena.h"
#include "gmls/fitter.h"

namespace dmlpg::internal
{
/** The FactoredFit of each of a number of items, made on all threads and kept. Their frames are isotropic. */
template <int dim>
class FactoredFits
{
public:
  FactoredFits(Index n_items, unsigned int degree, const StencilRuleFactory<dim> &make_rule,
               const FitLimits &limits = {});

  Index size() const { return fits.size(); }
  const Monomials<dim> &basis() const { return monomials; }

  const FactoredFit<dim> &operator[](const Index item) const
  {
    AssertIndexRange(item, size());
    return fits[item];
  }

  /** Leaves the item without a fit. */
  void remove(const Index item) { fits[item] = {}; }

  void renumber_nodes(const std::function<Index(Index)> &new_index);

private:
  Monomials<dim> monomials;
  std::vector<FactoredFit<dim>> fits;
  std::vector<std::span<Index>> nodes; // Those of the fits.
  Arena arena;
};
} // namespace dmlpg::internal
