#pragma once

#include "forms/form_values.h"

namespace dmlpg::internal
{
/** The terms of a form at the points of one cell, with equal ones summed. One per thread. */
template <int dim>
class CellTerms
{
public:
  /** Channel i of component c is the row c (dim + 1) + i. */
  static constexpr unsigned int n_rows = dim * (dim + 1);

  struct Pair
  {
    unsigned int test, trial;
  };

  explicit CellTerms(FormValues<dim> form) : form(std::move(form)) {}

  void evaluate(Index cell, std::span<const Point<dim>> points);

  /** The rows that have a term, and the values of each at the points. */
  const std::vector<Pair> &pairs() const { return found; }
  std::span<const double> values(const std::size_t k) const
  {
    AssertIndexRange(k, found.size());
    return {table.data() + k * n_points, n_points};
  }

  /** Whether each term has its transpose, up to round-off. */
  bool is_symmetric() const;

private:
  FormValues<dim> form;
  std::size_t n_points = 0;
  std::vector<Pair> found;
  std::array<std::array<Index, n_rows>, n_rows> positions{}; // In `found`.
  std::vector<double> table;
};
} // namespace dmlpg::internal
