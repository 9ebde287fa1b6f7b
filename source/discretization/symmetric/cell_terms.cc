#include "discretization/symmetric/cell_terms.h"

namespace dmlpg::internal
{
template <int dim>
void CellTerms<dim>::evaluate(const Index cell, const std::span<const Point<dim>> points)
{
  n_points = points.size();
  found.clear();
  table.clear();
  for (auto &row : positions)
    row.fill(no_index);

  const std::span<const std::vector<FormTerm>> terms = form.tangent(cell, points);
  for (std::size_t q = 0; q < n_points; ++q)
    for (const auto &[c, i, d, j, value] : terms[q])
    {
      AssertIndexRange(std::max(c, d), form.n_components());
      AssertIndexRange(std::max(i, j), form.n_channels());
      const Pair pair{c * (dim + 1) + i, d * (dim + 1) + j};
      Index &position = positions[pair.test][pair.trial];
      if (position == no_index)
      {
        position = found.size();
        found.push_back(pair);
        table.resize(found.size() * n_points);
      }
      table[position * n_points + q] += value;
    }
}

template <int dim>
bool CellTerms<dim>::is_symmetric() const
{
  constexpr double round_off = 1e-13;

  // Terms with no, one and two values have different units.
  const auto kind = [](const Pair &pair)
  { return int(pair.test % (dim + 1) == dim) + int(pair.trial % (dim + 1) == dim); };
  std::array<double, 3> largest{};
  for (std::size_t k = 0; k < found.size(); ++k)
    for (const double value : values(k))
      largest[kind(found[k])] = std::max(largest[kind(found[k])], std::abs(value));

  for (std::size_t k = 0; k < found.size(); ++k)
  {
    const Index other = positions[found[k].trial][found[k].test];
    for (std::size_t q = 0; q < n_points; ++q)
      if (std::abs(values(k)[q] - (other == no_index ? 0 : values(other)[q])) >
          round_off * largest[kind(found[k])])
        return false;
  }
  return true;
}

template class CellTerms<2>;
template class CellTerms<3>;
} // namespace dmlpg::internal
