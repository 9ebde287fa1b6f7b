#include "gmls/monomials.h"

#include <numeric>

namespace dmlpg::internal
{
template <int dim>
unsigned int Monomials<dim>::position(const Exponents &exponents)
{
  // By the total degree, then by the degree without x, then by that of z.
  const unsigned int total = std::accumulate(exponents.begin(), exponents.end(), 0U);
  const unsigned int rest = total - exponents[0];
  const unsigned int below = total == 0 ? 0 : n_monomials(dim, total - 1);
  return below + (dim == 2 ? rest : rest * (rest + 1) / 2 + exponents[dim - 1]);
}

template <int dim>
Monomials<dim>::Monomials(const unsigned int degree)
    : highest_degree(degree), powers(n_monomials(dim, degree)), lower(powers.size()), steps(powers.size())
{
  for (unsigned int n = 0; n < size(); ++n)
    for (unsigned int i = 0; i < dim; ++i)
    {
      Exponents raised = powers[n];
      ++raised[i];
      const unsigned int child = position(raised);
      if (child >= size())
        continue;
      powers[child] = raised;
      lower[child][i] = n;
      steps[child] = {n, i};
    }
}

template class Monomials<2>;
template class Monomials<3>;
} // namespace dmlpg::internal
