#include "solver/eigenvalues/arnoldi.h"

#include "solver/eigenvalues/dense_pairs.h"

#include <deal.II/lac/vector.h>

namespace dmlpg::internal
{
Arnoldi::Arnoldi(const Partition &partition, LinearOperator map, LinearOperator product, NodalVector start)
    : partition(partition),
      map(std::move(map)),
      inner_product(std::move(product)),
      start_length(std::sqrt(start * (inner_product * start)))
{
  basis.push_back(start /= start_length);
}

void Arnoldi::extend_to(const std::size_t count)
{
  constexpr double least_new_share = 1e-11;
  while (size() < count && !is_complete())
  {
    NodalVector next = map * basis.back();
    std::vector<double> &column = columns.emplace_back(basis.size());
    for (unsigned int pass = 0; pass < 2; ++pass)
    {
      const NodalVector dual = inner_product * next;
      std::vector<double> parts(basis.size());
      for (std::size_t k = 0; k < basis.size(); ++k)
        parts[k] = std::transform_reduce(dual.begin(), dual.end(), basis[k].begin(), 0.);
      partition.ranks().sum(parts);
      for (std::size_t k = 0; k < basis.size(); ++k)
      {
        next.add(-parts[k], basis[k]);
        column[k] += parts[k];
      }
    }
    const double rest = std::sqrt(std::abs(next * (inner_product * next)));
    const bool is_new = rest > least_new_share * std::sqrt(std::inner_product(column.begin(), column.end(),
                                                                              column.begin(), 0.));
    column.push_back(is_new ? rest : 0);
    if (is_new)
      basis.push_back(next /= rest);
  }
  decompose();
}

void Arnoldi::decompose()
{
  const std::size_t n = size();
  dealii::LAPACKFullMatrix<double> hessenberg(n);
  for (std::size_t j = 0; j < n; ++j)
    for (std::size_t i = 0; i < std::min(j + 2, n); ++i)
      hessenberg(i, j) = columns[j][i];
  const DensePairs pairs(hessenberg);
  values = pairs.values;

  dealii::Vector<double> weights(n);
  weights[0] = start_length;
  dealii::LAPACKFullMatrix<double> factors = pairs.vectors;
  factors.compute_lu_factorization();
  factors.solve(weights);

  // For a complex pair, a x + b y is the sum of (a - i b) (x + i y) / 2 and its conjugate.
  shares.assign(n, Coefficients(n));
  for (std::size_t k = 0; k < n; ++k)
    for (std::size_t i = 0; i < n; ++i)
      shares[k][i] = values[k].imag() == 0 ? weights[k] * pairs.vectors(i, k)
                     : values[k].imag() < 0
                         ? std::conj(shares[k - 1][i])
                         : std::complex(weights[k], -weights[k + 1]) *
                               std::complex(pairs.vectors(i, k), pairs.vectors(i, k + 1)) / 2.;
}

Arnoldi::Coefficients Arnoldi::apply(const std::function<std::complex<double>(std::complex<double>)> &f) const
{
  Coefficients sum(size());
  for (std::size_t k = 0; k < size(); ++k)
  {
    const std::complex<double> factor = f(values[k]);
    for (std::size_t i = 0; i < size(); ++i)
      sum[i] += factor * shares[k][i];
  }
  return sum;
}

void Arnoldi::add_combination(const Coefficients &y, const double factor, NodalVector &real,
                              NodalVector &imaginary) const
{
  AssertDimension(y.size(), size());
  for (std::size_t k = 0; k < size(); ++k)
  {
    real.add(factor * y[k].real(), basis[k]);
    imaginary.add(factor * y[k].imag(), basis[k]);
  }
}
} // namespace dmlpg::internal
