#include "discretization/local/local_integrals.h"

#include "discretization/local/subdomain/gauss_rule.h"

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
/** The paper's number, for all that no rule integrates exactly. */
constexpr unsigned int default_gauss_points = 10;

/** A box has 27 kinds of nodes. */
constexpr std::size_t max_recent_integrals = 32;
} // namespace

template <int dim>
RuleSize rule_size(const LocalFormSettings<dim> &settings, const SubdomainShape<dim> &shape,
                   const SubdomainData data)
{
  if (settings.quadrature_points > 0)
    return {settings.quadrature_points, settings.quadrature_points};
  const std::optional<PolynomialDegree> test = settings.form->degree(shape);
  // Integration by parts meets the quadrature error of v, which falls slowly for a logarithm.
  if (dim == 2 && !settings.is_classical && !test && data.has_varying_law)
    return {3 * default_gauss_points, 3 * default_gauss_points};
  if (settings.is_classical || !test || shape.is_ball())
    return {default_gauss_points, default_gauss_points};

  // The degrees of what v multiplies.
  const unsigned int flux = settings.degree - 1 + (data.has_varying_law ? 2 : 0);
  const unsigned int inside = std::max(flux, data.has_source ? settings.degree : 0);
  const unsigned int on_walls =
      std::max({flux, data.has_wall_load ? settings.degree : 0, data.has_film ? settings.degree + 2 : 0});

  // A cone's Jacobian adds dim - 1, and that of its base dim - 2.
  const unsigned int on_box = test->per_axis + std::max(inside, on_walls);
  const unsigned int on_cones = test->total + std::max(inside + dim - 1, on_walls + dim - 2);
  return {std::min(gauss_points_for(on_box), max_gauss_points),
          std::min(gauss_points_for(on_cones), max_gauss_points)};
}

template <int dim>
LocalIntegrator<dim>::LocalIntegrator(const LocalFormSettings<dim> &settings,
                                      const SubdomainShape<dim> &shape, const unsigned int n_components)
    : settings(&settings),
      own_shape(&shape),
      own_clipper(shape),
      n_components(n_components),
      basis(settings.degree),
      second_derivatives(std::max(settings.degree, 2U) - 2)
{
}

template <int dim>
void LocalIntegrator<dim>::integrate(const Tensor<4, dim> &tangent, const Tensor<4, dim> &law,
                                     LocalIntegrals<dim> &integrals) const
{
  const Subdomain<dim> subdomain{*own_shape, n_components, tangent};

  std::vector<Tensor<2, dim>> moments(second_derivatives.size());
  std::vector<double> monomials(second_derivatives.size());
  for (const auto &[y, weight] : integrals.rule.inside)
  {
    const Tensor<2, dim> v = settings->form->test(subdomain, y).value;
    second_derivatives.values(y, monomials.data());
    for (unsigned int n = 0; n < moments.size(); ++n)
      moments[n] += (weight * monomials[n]) * v;
  }
  integrals.tangent = tangent;
  integrals.law = law;
  integrals.volume = moments[0];
  integrals.wall_area = 0;
  for (const auto &point : integrals.rule.surface)
    if (point.wall != SubdomainRule<dim>::rim)
      integrals.wall_area += point.weight * settings->form->test(subdomain, point.point).value;
  if (!(integrals.volume[0][0] > 0) || !std::isfinite(integrals.volume.norm() + integrals.wall_area.norm()))
    throw InputError(settings->location,
                     "the test function has no positive integral over a subdomain. Check the "
                     "weak form, or raise Quadrature points.");

  integrals.divergences.assign(settings->is_classical ? 0 : basis.size(), {});
  for (unsigned int n = dim + 1; n < integrals.divergences.size(); ++n)
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
      {
        const unsigned int once = basis.lowered(n, i);
        const double factor = basis.exponents(n)[i] * basis.exponents(once)[j];
        for (unsigned int c = 0; c < n_components && factor != 0; ++c)
          for (unsigned int r = 0; r < n_components; ++r)
            for (unsigned int d = 0; d < n_components; ++d)
              integrals.divergences[n][r][d] +=
                  factor * moments[basis.lowered(once, j)][r][c] * law[c][i][d][j];
      }
}

template <int dim>
const LocalIntegrals<dim> &LocalIntegrator<dim>::integrals(const Clipping<dim> &clipping, const RuleSize size,
                                                           const Tensor<4, dim> &tangent,
                                                           const Tensor<4, dim> &law)
{
  key.assign({double(size.product), double(size.cones), double(clipping.obstacles.size())});
  std::uint32_t used = 0;
  for (const std::uint32_t obstacle : clipping.obstacles)
  {
    key.push_back(obstacle);
    used |= obstacle;
  }
  for (; used != 0; used &= used - 1)
  {
    const HalfSpace<dim> &cut = clipping.cuts[std::countr_zero(used)];
    key.push_back(cut.offset);
    for (unsigned int i = 0; i < dim; ++i)
      key.push_back(cut.normal[i]);
  }

  auto entry = std::ranges::find(recent, key, &Entry::key);
  const bool is_new = entry == recent.end();
  if (is_new)
  {
    recent.resize(std::min(recent.size() + 1, max_recent_integrals));
    entry = recent.end() - 1;
    entry->key = key;
    entry->integrals.rule = own_clipper.rule(clipping, size);
  }
  if (is_new || entry->integrals.tangent != tangent || entry->integrals.law != law)
    integrate(tangent, law, entry->integrals);
  std::rotate(recent.begin(), entry, entry + 1);
  return recent.front().integrals;
}

template RuleSize rule_size(const LocalFormSettings<2> &, const SubdomainShape<2> &, SubdomainData);
template RuleSize rule_size(const LocalFormSettings<3> &, const SubdomainShape<3> &, SubdomainData);
template class LocalIntegrator<2>;
template class LocalIntegrator<3>;
} // namespace dmlpg::internal
