#include "solver/eigenvalues/dense_pairs.h"
#include "solver/eigenvalues/eigenmodes.h"

#include <dmlpg/base/error.h>

namespace dmlpg::internal
{
namespace
{

/** A vector with its images. */
struct SearchVector
{
  NodalVector x, ax, bx;
};

/** An orthonormal basis V, on which A and B are projected. */
class SearchSpace
{
public:
  SearchSpace(const Partition &partition, const LinearOperator &a, const LinearOperator &b)
      : partition(partition), a(a), b(b)
  {
  }

  std::size_t size() const { return basis.size(); }

  /** Leaves out a vector that the basis has already. */
  void add(NodalVector x)
  {
    const double length = x.l2_norm();
    for (unsigned int pass = 0; pass < 2; ++pass)
    {
      const std::vector<double> shares = dots(&SearchVector::x, x);
      for (std::size_t k = 0; k < size(); ++k)
        x.add(-shares[k], basis[k].x);
    }
    const double rest = x.l2_norm();
    if (!(rest > 1e-9 * length))
      return;

    x /= rest;
    SearchVector &added = basis.emplace_back(SearchVector{x, a * x, b * x});
    const std::vector<double> column_a = dots(&SearchVector::x, added.ax),
                              column_b = dots(&SearchVector::x, added.bx),
                              row_a = dots(&SearchVector::ax, added.x),
                              row_b = dots(&SearchVector::bx, added.x);
    for (std::size_t k = 0; k < size(); ++k)
    {
      projections[{k, size() - 1}] = {column_a[k], column_b[k]};
      projections[{size() - 1, k}] = {row_a[k], row_b[k]};
    }
  }

  /** The lowest pairs of Vᵀ A V y = λ Vᵀ B V y, with their V y. A complex pair stays whole. */
  std::pair<std::vector<std::complex<double>>, std::vector<SearchVector>>
  ritz_pairs(const std::size_t count) const
  {
    dealii::LAPACKFullMatrix<double> small_a(size()), small_b(size()), quotient(size());
    for (const auto &[position, entries] : projections)
      std::tie(small_a(position.first, position.second), small_b(position.first, position.second)) = entries;

    // As the largest eigenvalues of A⁻¹ B, the lowest are the most accurate.
    small_a.invert();
    small_a.mmult(quotient, small_b);
    const DensePairs pairs(quotient);
    std::vector<unsigned int> order(size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(),
                             [&](const unsigned int k) { return std::abs(pairs.values[k]); });

    std::vector<std::complex<double>> values;
    std::vector<SearchVector> directions;
    for (const unsigned int k : order)
    {
      const bool is_second = pairs.values[k].imag() < 0;
      if (values.size() >= count && !is_second)
        break;
      values.push_back(1. / pairs.values[k]);
      directions.push_back(combination([&](const unsigned int j) { return pairs.vectors(j, k); }));
    }
    return {values, directions};
  }

  void clear()
  {
    basis.clear();
    projections.clear();
  }

private:
  /** With one part of each direction, in one message. */
  std::vector<double> dots(const NodalVector SearchVector::*part, const NodalVector &x) const
  {
    std::vector<double> products(size());
    for (std::size_t k = 0; k < size(); ++k)
      products[k] = std::transform_reduce(x.begin(), x.end(), (basis[k].*part).begin(), 0.);
    partition.ranks().sum(products);
    return products;
  }

  template <typename Weight>
  SearchVector combination(const Weight &weight) const
  {
    SearchVector sum{partition.vector(), partition.vector(), partition.vector()};
    for (unsigned int j = 0; j < size(); ++j)
      for (NodalVector SearchVector::*part : {&SearchVector::x, &SearchVector::ax, &SearchVector::bx})
        (sum.*part).add(weight(j), basis[j].*part);
    return sum;
  }

  const Partition &partition;
  const LinearOperator &a, &b;
  std::vector<SearchVector> basis;
  std::map<std::pair<std::size_t, std::size_t>, std::pair<double, double>> projections;
};

/** A x - λ B x; of a complex pair, the real or the imaginary part. */
NodalVector residual_of(const std::vector<std::complex<double>> &values,
                        const std::vector<SearchVector> &directions, const std::size_t k)
{
  NodalVector residual = directions[k].ax;
  residual.add(-values[k].real(), directions[k].bx);
  if (values[k].imag() != 0)
    residual.add(values[k].imag(), directions[values[k].imag() < 0 ? k + 1 : k - 1].bx);
  return residual;
}
} // namespace

std::optional<Eigenpairs> refine_pairs(const Partition &partition, const LinearOperator &a,
                                       const LinearOperator &b, const LinearOperator &preconditioner,
                                       const Eigenpairs &start, const unsigned int n_sure)
{
  constexpr unsigned int max_rounds = 100;
  constexpr double tolerance =
      1e-5; // In the energy norm. An eigenvalue is far better, since A is nearly symmetric.

  SearchSpace space(partition, a, b);
  for (const NodalVector &vector : start.vectors)
    space.add(vector);

  unsigned int n_solves = start.n_solves;
  for (unsigned int round = 0; round < max_rounds; ++round)
  {
    const auto [values, directions] = space.ritz_pairs(start.vectors.size());
    std::vector<NodalVector> corrections;
    for (std::size_t k = 0; k < n_sure || (k < values.size() && values[k].imag() > 0); ++k)
    {
      const NodalVector residual = residual_of(values, directions, k);
      NodalVector correction = preconditioner * residual;
      ++n_solves;

      // A rigid mode has next to no energy of its own to measure by.
      const double energy = std::max(std::abs(values[k]), 1e-4 * std::abs(values.back())) *
                            (directions[k].x * directions[k].bx);
      if (!(std::abs(residual * correction) <= tolerance * tolerance * energy))
        corrections.push_back(std::move(correction));
    }

    if (corrections.empty())
    {
      Eigenpairs found{.values = values, .n_solves = n_solves};
      std::ranges::transform(directions, std::back_inserter(found.vectors), &SearchVector::x);
      return found;
    }

    if (space.size() > 5 * start.vectors.size() + 20)
    {
      space.clear();
      for (const SearchVector &direction : directions)
        space.add(direction.x);
    }
    for (NodalVector &correction : corrections)
      space.add(std::move(correction));
  }
  return std::nullopt;
}
} // namespace dmlpg::internal
