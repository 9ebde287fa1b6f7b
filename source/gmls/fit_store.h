#pragma once

#include "base/arena.h"
#include "gmls/fitter.h"

namespace dmlpg::internal
{
/** The fits of a range of items, made on all threads and kept. */
template <int dim>
class FitStore
{
public:
  FitStore(IndexRange items, unsigned int degree, const StencilRuleFactory<dim> &make_rule);

  IndexRange items() const { return range; }
  const Monomials<dim> &basis() const { return monomials; }
  const Fit<dim> &operator[](const Index item) const { return fits[item - range.begin]; }

private:
  IndexRange range;
  Monomials<dim> monomials;
  std::vector<Fit<dim>> fits;
  Arena arena;
};
} // namespace dmlpg::internal
