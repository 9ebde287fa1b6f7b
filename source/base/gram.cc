#include "base/gram.h"

#include "base/dense_kernel.h"
#include <algorithm>
#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/vector.h>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
dealii::LAPACKFullMatrix<double> to_lapack(const Gram &gram)
{
  dealii::LAPACKFullMatrix<double> matrix(gram.size());
  for (std::size_t i = 0; i < gram.size(); ++i)
    for (std::size_t j = 0; j < gram.size(); ++j)
      matrix(i, j) = gram(i, j);
  return matrix;
}
} // namespace

void Gram::add(const std::span<const double> row, const double weight)
{
  AssertDimension(row.size(), n);
  for (std::size_t i = 0; i < n; ++i)
    if (row[i] != 0)
      dense::add_multiple(n, weight * row[i], row.data(), &entries[i * n]);
}

std::vector<Gram::Vector> Gram::null_space(const double tolerance) const
{
  std::vector<Vector> basis;
  if (n == 0)
    return basis;
  dealii::LAPACKFullMatrix<double> matrix = to_lapack(*this);
  matrix.compute_svd();
  for (unsigned int k = 0; k < n; ++k)
    if (matrix.singular_value(k) <= tolerance * std::max(1., matrix.singular_value(0)))
    {
      Vector &vector = basis.emplace_back(n);
      for (unsigned int i = 0; i < n; ++i)
        vector[i] = matrix.get_svd_vt()(k, i);
    }
  return basis;
}

Gram::Vector Gram::solve(const std::span<const double> right_hand_side, const double tolerance) const
{
  AssertDimension(right_hand_side.size(), n);
  if (n == 0)
    return {};
  dealii::LAPACKFullMatrix<double> matrix = to_lapack(*this);
  matrix.compute_inverse_svd(tolerance);
  dealii::Vector<double> solution(n);
  matrix.vmult(solution, dealii::Vector<double>(right_hand_side.begin(), right_hand_side.end()));
  return {solution.begin(), solution.end()};
}

double dot(const std::span<const double> a, const std::span<const double> b)
{
  AssertDimension(a.size(), b.size());
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.);
}

std::vector<Index> independent_rows(std::vector<Gram::Vector> rows)
{
  std::vector<Index> chosen;
  while (chosen.size() < rows.at(0).size())
  {
    const auto longest =
        std::ranges::max_element(rows, {}, [](const Gram::Vector &row) { return dot(row, row); });
    chosen.push_back(longest - rows.begin());
    const Gram::Vector pivot = *longest;
    for (Gram::Vector &row : rows)
      dense::add_multiple(row.size(), -dot(row, pivot) / dot(pivot, pivot), pivot.data(), row.data());
  }
  return chosen;
}
} // namespace dmlpg::internal
