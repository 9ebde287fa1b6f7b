#include "gmls/factored_fits.h"

#include "base/parallel.h"

namespace dmlpg::internal
{
namespace
{
/** Row α of the zeros gets the coefficients of y^α in the monomials z^β, where y = map z. */
template <int dim>
void expand_monomials(const Monomials<dim> &basis, const unsigned int n, const Tensor<2, dim> &map,
                      double *rows)
{
  rows[0] = 1;
  for (unsigned int alpha = 1; alpha < n; ++alpha)
  {
    const unsigned int i = std::ranges::max_element(basis.exponents(alpha)) - basis.exponents(alpha).begin();
    const unsigned int degree = basis.total_degree(alpha);
    for (unsigned int beta = first_monomial(dim, degree); beta < n_monomials(dim, degree); ++beta)
      for (unsigned int j = 0; j < dim; ++j)
        if (basis.exponents(beta)[j] > 0)
          rows[alpha * n + beta] += map[i][j] * rows[basis.lowered(alpha, i) * n + basis.lowered(beta, j)];
  }
}

/** A copy with its numbers in the arena. A stretched frame becomes the isotropic one of equal volume. */
template <int dim>
FactoredFit<dim> kept_copy(const FactoredFit<dim> &given, const Monomials<dim> &basis, Arena::Cursor &cursor)
{
  FactoredFit<dim> fit = given;
  const unsigned int n = fit.n_terms(), length = fit.length();
  auto *points = cursor.allocate<double>((dim + 1) * length);
  for (unsigned int i = 0; i <= dim; ++i)
    std::copy_n(given.points.data + i * given.points.stride, length, points + i * length);
  fit.points = {points, length};

  const auto keep = [&](const double *numbers, const unsigned int count)
  {
    auto *copy = cursor.allocate<double>(count + dense::width);
    std::fill_n(std::copy_n(numbers, count, copy), dense::width, 0.);
    return copy;
  };
  fit.inverse = keep(given.inverse, n * n);
  if (given.damping != nullptr)
    fit.damping = keep(given.damping, n);

  if (const Tensor<2, dim> own = fit.frame.scale; own != own[0][0] * Frame<dim>::isotropic({}, 1).scale)
  {
    const double spacing = std::pow(std::abs(determinant(own)), -1. / dim);
    auto *expansion = cursor.allocate<double>(n * n + dense::width);
    std::fill_n(expansion, n * n + dense::width, 0.);
    expand_monomials<dim>(basis, n, spacing * own, expansion);
    fit.expansion = expansion;
    fit.frame = Frame<dim>::isotropic(fit.frame.origin, spacing);
  }
  return fit;
}
} // namespace

template <int dim>
FactoredFits<dim>::FactoredFits(const Index n_items, const unsigned int degree,
                                const StencilRuleFactory<dim> &make_rule, const FitLimits &limits)
    : monomials(degree), fits(n_items), nodes(n_items)
{
  const auto make_worker = [&]
  {
    const auto keep =
        [this, cursor = Arena::Cursor(arena)](const Index item, const FactoredFit<dim> &fit) mutable
    {
      nodes[item] = {cursor.template allocate<Index>(fit.nodes.size()), fit.nodes.size()};
      std::ranges::copy(fit.nodes, nodes[item].begin());
      fits[item] = kept_copy(fit, monomials, cursor);
      fits[item].nodes = nodes[item];
    };
    return [fitter = std::make_shared<Fitter<dim>>(degree, limits), rule = make_rule(),
            use = std::function<void(Index, const FactoredFit<dim> &)>(keep)](const IndexRange piece)
    { fitter->factor(piece, rule, use); };
  };
  for_each_piece_with_worker({0, n_items}, 64, make_worker);
}

template <int dim>
void FactoredFits<dim>::renumber_nodes(const std::function<Index(Index)> &new_index)
{
  for (const std::span<Index> of_fit : nodes)
    std::ranges::transform(of_fit, of_fit.begin(), new_index);
}

template class FactoredFits<2>;
template class FactoredFits<3>;
} // namespace dmlpg::internal
