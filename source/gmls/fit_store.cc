#include "gmls/fit_store.h"

#include "base/parallel.h"

#include <algorithm>

namespace dmlpg::internal
{
template <int dim>
FitStore<dim>::FitStore(const IndexRange items, const unsigned int degree,
                        const StencilRuleFactory<dim> &make_rule)
    : range(items), monomials(degree), fits(items.size())
{
  const auto make_worker = [&]
  {
    const auto keep = [this, cursor = Arena::Cursor(arena)](const Index item, const Fit<dim> &fit) mutable
    {
      auto *indices = cursor.template allocate<Index>(fit.indices.size());
      auto *rows = cursor.template allocate<double>(monomials.size() * fit.stride);
      std::ranges::copy(fit.indices, indices);
      std::copy_n(fit.rows, monomials.size() * fit.stride, rows);
      fits[item - range.begin] = {fit.frame, {indices, fit.indices.size()}, fit.degree, fit.stride, rows};
    };
    return [fitter = std::make_shared<Fitter<dim>>(degree), rule = make_rule(),
            use = std::function<void(Index, const Fit<dim> &)>(keep)](const IndexRange piece)
    { fitter->fit(piece, rule, use); };
  };
  for_each_piece_with_worker(items, 128, make_worker);
}

template class FitStore<2>;
template class FitStore<3>;
} // namespace dmlpg::internal
