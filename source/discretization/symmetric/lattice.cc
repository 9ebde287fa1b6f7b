#include "discretization/symmetric/lattice.h"

namespace dmlpg::internal
{
template <int dim>
Lattice<dim>::Lattice(const bool is_simplex, const unsigned int degree) : order(degree)
{
  AssertIndexRange(degree - 1, max_degree);
  Tensor<1, dim> diagonal;
  for (unsigned int axis = 0; axis < dim; ++axis)
  {
    const Tensor<1, dim> along = Point<dim>::unit_vector(axis);
    diagonal += along;
    heights.push_back({0, along});
    if (!is_simplex)
      heights.push_back({1, -along});
  }
  if (is_simplex)
    heights.push_back({1, -diagonal});

  for (unsigned int number = 0; number < dealii::Utilities::fixed_power<dim>(degree + 1); ++number)
  {
    Point<dim> point;
    unsigned int n_steps = 0;
    for (unsigned int axis = 0, rest = number; axis < dim; ++axis, rest /= degree + 1)
    {
      point[axis] = double(rest % (degree + 1)) / degree;
      n_steps += rest % (degree + 1);
    }
    if (!is_simplex || n_steps <= degree)
      add_node(is_simplex, point);
  }
}

template <int dim>
void Lattice<dim>::add_node(const bool is_simplex, const Point<dim> &point)
{
  constexpr double round_off = 1e-12;
  Node added{point};
  for (unsigned int face = 0; face < heights.size(); ++face)
    added.steps[face] = std::lround(order * (heights[face].offset + heights[face].slope * point));

  const LagrangeShapes<dim> &hats = LagrangeShapes<dim>::get(is_simplex, 1);
  for (unsigned int a = 0; a < hats.size(); ++a)
    if (const double value = hats.value(a, point); value > round_off)
    {
      added.hats[a] = value;
      added.carrier |= 1U << a;
    }

  const LagrangeShapes<dim> &quadratics = LagrangeShapes<dim>::get(is_simplex, 2);
  for (unsigned int k = 0; k < quadratics.size(); ++k)
    if (const double value = quadratics.value(k, point); std::abs(value) > round_off)
      added.shares.push_back({k, value});
  nodes.push_back(std::move(added));
}

/** A node that is s steps from a face of height t has the factor Π_{j < s} (degree t - j) / (j + 1). */
template <int dim>
LatticeTable<dim> Lattice<dim>::tabulate(const std::span<const Point<dim>> points) const
{
  LatticeTable<dim> table{dense::padded(points.size())};
  table.rows.resize(std::size_t(size()) * table.stride());
  std::array<std::array<double, max_degree + 1>, 2 * dim> factors{}, derivatives{};
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    for (unsigned int face = 0; face < heights.size(); ++face)
    {
      const double steps = order * (heights[face].offset + heights[face].slope * points[q]);
      factors[face][0] = 1;
      for (unsigned int j = 0; j < order; ++j)
      {
        factors[face][j + 1] = factors[face][j] * (steps - j) / (j + 1);
        derivatives[face][j + 1] = (derivatives[face][j] * (steps - j) + order * factors[face][j]) / (j + 1);
      }
    }

    for (unsigned int i = 0; i < size(); ++i)
    {
      double value = 1;
      Tensor<1, dim> gradient;
      for (unsigned int face = 0; face < heights.size(); ++face)
      {
        const unsigned int s = nodes[i].steps[face];
        gradient = factors[face][s] * gradient + value * derivatives[face][s] * heights[face].slope;
        value *= factors[face][s];
      }
      for (unsigned int l = 0; l <= dim; ++l)
        table.rows[std::size_t(i) * table.stride() + l * table.length + q] = l < dim ? gradient[l] : value;
    }
  }
  return table;
}

template class Lattice<2>;
template class Lattice<3>;
} // namespace dmlpg::internal
