#include "discretization/patch_fits.h"

#include "base/scratch.h"
#include "discretization/fit_warnings.h"

namespace dmlpg::internal
{
namespace
{
/** A padded row for each component. Differences keep the digits of a field that is large but nearly constant.
 */
template <unsigned int n>
void gather_differences(const std::span<const Index> nodes, const double *values, double *rows)
{
  const std::size_t length = dense::padded(nodes.size());
  std::array<double, n> base;
  std::copy_n(values + std::size_t(nodes[0]) * n, n, base.begin());
  for (unsigned int c = 0; c < n; ++c)
    std::fill_n(rows + (c + 1) * length - dense::width, dense::width, 0.);
  for (std::size_t j = 0; j < nodes.size(); ++j)
#pragma GCC unroll 3
    for (unsigned int c = 0; c < n; ++c)
      rows[c * length + j] = values[std::size_t(nodes[j]) * n + c] - base[c];
}
} // namespace

template <int dim>
PatchFits<dim>::PatchFits(const IndexRange sites, const unsigned int degree,
                          const StencilRuleFactory<dim> &make_rule)
    : range(sites), monomials(degree), fits(sites.size())
{
  const auto make_worker = [&]
  {
    const auto keep =
        [this, cursor = SplitMatrix::Cursor(arena)](const Index site, const Fit<dim> &fit) mutable
    {
      auto *nodes = cursor.high.template allocate<Index>(fit.indices.size());
      std::ranges::copy(fit.indices, nodes);
      fits[site - range.begin] = {fit.frame,
                                  {nodes, fit.indices.size()},
                                  fit.degree,
                                  SplitMatrix(n_monomials(dim, fit.degree), fit.stride, fit.rows, cursor)};
    };
    return [fitter = std::make_shared<Fitter<dim>>(degree), rule = make_rule(),
            use = std::function<void(Index, const Fit<dim> &)>(keep)](const IndexRange piece)
    { fitter->fit(piece, rule, use); };
  };
  for_each_piece_with_worker(sites, 64, make_worker);
}

template <int dim>
void PatchFits<dim>::fit(const Index site, const double *values, const unsigned int n,
                         const unsigned int first_term, const Precision precision, double *coefficients) const
{
  const SiteFit &own = (*this)[site];
  thread_local Scratch<double> scratch;
  double *differences = scratch.reserve(n * own.rows.length());
  (n == 1 ? gather_differences<1> : gather_differences<dim>)(own.nodes, values, differences);
  own.rows.multiply(precision, first_term, differences, n, coefficients);
  for (unsigned int c = 0; c < n && first_term == 0; ++c)
    coefficients[c] += values[std::size_t(own.nodes[0]) * n + c];
}

template <int dim>
void PatchFits<dim>::fit_all(const std::span<const double> values, const unsigned int n, const Ranks &ranks,
                             PolynomialField<dim> &field) const
{
  const auto fit_piece = [&](const IndexRange piece)
  {
    std::vector<double> coefficients;
    for (Index site = piece.begin; site < piece.end; ++site)
    {
      coefficients.assign(monomials.size() * n, 0.);
      fit(site, values.data(), n, 0, Precision::full, coefficients.data());
      field.set(site, (*this)[site].frame, coefficients);
    }
  };
  for_each_piece(range, 256, fit_piece);
  field.share(ranks);
}

template <int dim>
std::vector<std::string> PatchFits<dim>::warnings(const Ranks &ranks) const
{
  std::vector<double> counts(monomials.degree() + 1);
  double own_weights = 0;
  for (const SiteFit &own : fits)
  {
    ++counts[own.degree];
    own_weights += own.rows(0, 0);
  }
  std::vector<std::string> warnings = lowered_degree_warnings(counts, ranks);

  // The estimate is the disagreement among neighbours, and fits that hardly heed their own nodes agree.
  if (ranks.sum(own_weights) < 0.2 * ranks.sum(fits.size()))
    warnings.emplace_back("The weights are so wide that the error estimate may be far too low. Set a smaller "
                          "Support size, or leave the key out.");
  return warnings;
}

template class PatchFits<2>;
template class PatchFits<3>;
} // namespace dmlpg::internal
