#include "gmls/split_fits.h"

#include "base/parallel.h"
#include "base/scratch.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
SplitMatrix rows_of_terms(const Fit<dim> &fit, const IndexRange terms, SplitMatrix::Cursor &cursor)
{
  const unsigned int n_rows = terms.size(), n_columns = fit.indices.size();
  thread_local Scratch<double> scratch;
  double *columns = scratch.reserve(n_rows * n_columns);
  const double *rows = fit.row(terms.begin);
  for (std::size_t j = 0; j < n_columns; ++j)
    for (std::size_t t = 0; t < n_rows; ++t)
      columns[j * n_rows + t] = rows[t * fit.stride + j];
  return {n_rows, n_columns, columns, cursor};
}

/** The same fit in the isotropic frame of equal volume, if its own is stretched. It holds until the next
 * call. */
template <int dim>
Fit<dim> in_isotropic_frame(Fit<dim> fit, const Monomials<dim> &basis)
{
  const Tensor<2, dim> own = fit.frame.scale;
  if (own == own[0][0] * Frame<dim>::isotropic({}, 1).scale)
    return fit;
  const double length = std::pow(std::abs(determinant(own)), -1. / dim);

  // Row α has the coefficients of y^α in the new monomials z^β, where y = length × own z.
  const unsigned int n = n_monomials(dim, fit.degree);
  thread_local Scratch<double> expansions, rows;
  double *expansion = expansions.zeros(n * n);
  expansion[0] = 1;
  for (unsigned int alpha = 1; alpha < n; ++alpha)
  {
    const unsigned int i = std::ranges::max_element(basis.exponents(alpha)) - basis.exponents(alpha).begin();
    const unsigned int degree = basis.total_degree(alpha);
    for (unsigned int beta = first_monomial(dim, degree); beta < n_monomials(dim, degree); ++beta)
      for (unsigned int j = 0; j < dim; ++j)
        if (basis.exponents(beta)[j] > 0)
          expansion[alpha * n + beta] +=
              length * own[i][j] * expansion[basis.lowered(alpha, i) * n + basis.lowered(beta, j)];
  }

  dense::multiply({n, n, fit.stride}, {expansion, 1, n}, {fit.rows, fit.stride},
                  {rows.reserve(n * fit.stride), fit.stride});
  fit.rows = rows.data();
  fit.frame = Frame<dim>::isotropic(fit.frame.origin, length);
  return fit;
}
} // namespace

template <int dim>
void SplitFit<dim>::polynomial(const double *values, const unsigned int n,
                               const std::span<double> coefficients) const
{
  Assert(coefficients.size() >= upper_terms().end * n, dealii::ExcInternalError());
  thread_local Scratch<double> scratch;
  double *differences = scratch.reserve(n * nodes.size());
  if (n == 1)
    gather<1>(values, 1, differences);
  else
    gather<dim>(values, 1, differences);

  std::array<double, dim * dense::padded(n_monomials(dim, max_fit_degree))> by_component;
  auto next = coefficients.begin();
  for (const SplitMatrix *rows : {&lower, &upper})
  {
    rows->multiply(differences, n, by_component.data());
    for (unsigned int t = 0; t < rows->n_rows(); ++t)
      for (unsigned int c = 0; c < n; ++c)
        *next++ = rows->scale() * by_component[c * dense::padded(rows->n_rows()) + t];
  }
  std::fill(next, coefficients.end(), 0.);
  for (unsigned int c = 0; c < n; ++c)
    coefficients[c] += values[std::size_t(nodes[0]) * n + c];
}

template <int dim>
SplitFits<dim>::SplitFits(const IndexRange items, const unsigned int degree,
                          const StencilRuleFactory<dim> &make_rule,
                          const std::function<unsigned int(Index)> &n_lower_terms, const FitLimits &limits)
    : range(items), monomials(degree), fits(items.size())
{
  const auto make_worker = [&]
  {
    const auto keep = [this, &n_lower_terms, hot = SplitMatrix::Cursor(arena),
                       cold = SplitMatrix::Cursor(arena)](const Index item, const Fit<dim> &given) mutable
    {
      const Fit<dim> fit = given.indices.empty() ? given : in_isotropic_frame(given, monomials);
      auto *nodes = hot.high.template allocate<Index>(fit.indices.size());
      std::ranges::copy(fit.indices, nodes);
      const unsigned int n_terms = n_monomials(dim, fit.degree);
      const unsigned int n_lower = std::min(n_terms, n_lower_terms(item));
      fits[item - range.begin] = {fit.frame,
                                  {nodes, fit.indices.size()},
                                  fit.degree,
                                  rows_of_terms(fit, {0, n_lower}, cold),
                                  rows_of_terms(fit, {n_lower, n_terms}, hot),
                                  fit.is_damped};
    };
    return [fitter = std::make_shared<Fitter<dim>>(degree, limits), rule = make_rule(),
            use = std::function<void(Index, const Fit<dim> &)>(keep)](const IndexRange piece)
    { fitter->fit(piece, rule, use); };
  };
  for_each_piece_with_worker(items, 64, make_worker);
}

template struct SplitFit<2>;
template struct SplitFit<3>;
template class SplitFits<2>;
template class SplitFits<3>;
} // namespace dmlpg::internal
