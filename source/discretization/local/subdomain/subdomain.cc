#include <dmlpg/subdomain/subdomain.h>

#include <algorithm>

namespace dmlpg
{
template <int dim>
ScalarValue<dim> SubdomainShape<dim>::bubble(const Point<dim> &y) const
{
  const std::vector<HalfSpace<dim>> all = sides();
  if (all.empty())
    return {1 - y.square(), -2. * y};

  ScalarValue<dim> product{1., {}};
  for (const HalfSpace<dim> &side : all)
  {
    const double factor = 1 - side.normal * y / side.offset;
    product.gradient = product.gradient * factor - side.normal * (product.value / side.offset);
    product.value *= factor;
  }
  return product;
}

template <int dim>
std::optional<PolynomialDegree> SubdomainShape<dim>::bubble_degree() const
{
  const std::vector<HalfSpace<dim>> all = sides();
  if (all.empty())
    return PolynomialDegree{2, 2};

  PolynomialDegree degree{0, static_cast<unsigned int>(all.size())};
  for (unsigned int i = 0; i < dim; ++i)
    degree.per_axis =
        std::max<unsigned int>(degree.per_axis, std::ranges::count_if(all, [i](const HalfSpace<dim> &side)
                                                                      { return side.normal[i] != 0; }));
  return degree;
}

template class SubdomainShape<2>;
template class SubdomainShape<3>;
} // namespace dmlpg
