#pragma once

#include "solver/linear_operator.h"
#include "space/partition.h"

#include <complex>

namespace dmlpg::internal
{
/**
 * Arnoldi's method: a basis V of s, G s, G² s, ..., orthonormal in a given inner product, with H = Vᵀ G V.
 * The eigenvalues of H approach the outermost of G, and V f(H) Vᵀ s approaches f(G) s. ARPACK keeps H to
 * itself. All ranks make the same calls.
 */
class Arnoldi
{
public:
  using Coefficients = std::vector<std::complex<double>>;

  /** The start is not zero. */
  Arnoldi(const Partition &partition, LinearOperator map, LinearOperator inner_product, NodalVector start);

  /** To so many vectors, or until G leads to nothing new. */
  void extend_to(std::size_t count);

  std::size_t size() const { return columns.size(); }
  bool is_complete() const { return basis.size() == size(); }

  /** Those of H, as it was last extended. */
  const std::vector<std::complex<double>> &eigenvalues() const { return values; }

  /** Of f(G) s in the basis. */
  Coefficients apply(const std::function<std::complex<double>(std::complex<double>)> &f) const;

  /** The length of what G V y has outside the basis. */
  double residual(const Coefficients &y) const { return std::abs(columns.back().back() * y.back()); }

  /** Adds the real and the imaginary part of `factor` V y. */
  void add_combination(const Coefficients &y, double factor, NodalVector &real, NodalVector &imaginary) const;

private:
  void decompose();

  const Partition &partition;
  LinearOperator map, inner_product;
  double start_length;
  std::vector<NodalVector> basis;
  std::vector<std::vector<double>> columns; // Of H, each down to the entry below the diagonal.
  std::vector<std::complex<double>> values;
  std::vector<Coefficients> shares; // The part of s along each eigenvector.
};
} // namespace dmlpg::internal
