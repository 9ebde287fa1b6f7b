#pragma once

#include "base/index.h"
#include <functional>
#include <span>
#include <vector>

namespace dmlpg::internal
{
/** The normal equations of a few unknowns: Σ weight × row rowᵀ. */
class Gram
{
public:
  using Vector = std::vector<double>;

  explicit Gram(const std::size_t n) : n(n), entries(n * n) {}

  std::size_t size() const { return n; }
  void add(std::span<const double> row, double weight = 1);

  double &operator()(const std::size_t i, const std::size_t j) { return entries.at(i * n + j); }
  double operator()(const std::size_t i, const std::size_t j) const { return entries.at(i * n + j); }

  /** An orthonormal basis of what has singular values below this share of the largest, or of one. */
  std::vector<Vector> null_space(double tolerance) const;

  /** The shortest of the best solutions. The matrix need not be symmetric. */
  Vector solve(std::span<const double> right_hand_side, double tolerance = 1e-12) const;

private:
  std::size_t n;
  Vector entries;
};

double dot(std::span<const double> a, std::span<const double> b);

/** The positions of as many rows as they are long, each as far as can be from the span of those before it. */
std::vector<Index> independent_rows(std::vector<Gram::Vector> rows);
} // namespace dmlpg::internal
