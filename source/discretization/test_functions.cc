#include "discretization/test_functions.h"

#include "discretization/test_profile.h"
#include "mesh/dual_cells.h"

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
/** By how much the degree of the test functions exceeds that of the Lagrange functions. */
template <int dim>
unsigned int extra_test_degree(const TestSpace &space)
{
  return space.profile ? ProfileShapes<dim>::degree - 1 : 0;
}

/** Returns the points, and appends their reference weights. */
template <int dim>
std::vector<Point<dim>> make_gradient_rule(const bool is_simplex, const TestSpace &space,
                                           const unsigned int degree, std::vector<Tensor<1, dim>> &weights)
{
  const LagrangeShapes<dim> &shapes = LagrangeShapes<dim>::get(is_simplex, space.degree);
  if (space.profile)
  {
    const ProfileShapes<dim> tests(is_simplex, space.profile);
    const dealii::Quadrature<dim> rule =
        reference_rule<dim>(is_simplex, degree + extra_test_degree<dim>(space));
    for (unsigned int q = 0; q < rule.size(); ++q)
      for (const ScalarValue<dim> &test : tests.at(rule.point(q)))
        weights.push_back(rule.weight(q) * test.gradient);
    return rule.get_points();
  }
  if (!space.is_dual)
  {
    const dealii::Quadrature<dim> rule = reference_rule<dim>(is_simplex, degree);
    for (unsigned int q = 0; q < rule.size(); ++q)
      for (unsigned int k = 0; k < shapes.size(); ++k)
        weights.push_back(rule.weight(q) * shapes.gradient(k, rule.point(q)));
    return rule.get_points();
  }

  // Across the wall of an edge, one end's test function jumps from 0 to 1 and the other's from 1 to 0.
  std::vector<Point<dim>> points;
  for (const VertexMask edge : reference_entities<dim>(is_simplex, 1))
  {
    const unsigned int from = std::countr_zero(edge);
    const unsigned int to = std::bit_width(edge) - 1;
    const Tensor<1, dim> along = shapes.support_points()[to] - shapes.support_points()[from];
    for (const auto &sample : DualPiece<dim>(is_simplex, edge, whole_cell<dim>(is_simplex)).samples(degree))
    {
      const std::size_t first = weights.size();
      weights.resize(first + shapes.size());
      weights[first + to] = sample.weight * spanned_normal(sample.tangents, along);
      weights[first + from] = -weights[first + to];
      points.push_back(sample.point);
    }
  }
  return points;
}

/** As make_gradient_rule(), with the reference weights of the values too. */
template <int dim>
std::vector<Point<dim>>
make_cell_rule(const bool is_simplex, const TestSpace &space, const unsigned int degree,
               std::vector<Tensor<1, dim>> &gradient_weights, std::vector<double> &value_weights)
{
  std::vector<Point<dim>> points = make_gradient_rule<dim>(is_simplex, space, degree, gradient_weights);
  if (!space.is_lagrange() && !space.has_values)
    return points;

  const dealii::Quadrature<dim> rule = value_rule<dim>(is_simplex, space, degree);
  value_weights = test_values(is_simplex, space, rule.get_points());
  const std::size_t n_tests = value_weights.size() / rule.size();
  for (unsigned int q = 0; q < rule.size(); ++q)
    for (double &weight : std::span(value_weights).subspan(q * n_tests, n_tests))
      weight *= rule.weight(q);

  // The walls of dual cells hold no volume, so the values have points of their own.
  if (space.is_dual)
  {
    value_weights.insert(value_weights.begin(), gradient_weights.size(), 0.);
    gradient_weights.resize(value_weights.size());
    points.insert(points.end(), rule.get_points().begin(), rule.get_points().end());
  }
  return points;
}

/** How far the edges of a curved simplex lie from their chords, relative to their lengths. */
template <int dim>
double relative_bulge(const Mesh<dim> &mesh, const Index cell)
{
  static const LagrangeShapes<dim> &shapes = LagrangeShapes<dim>::get(true, 2);
  const std::span<const Point<dim>> points = mesh.curved_points(cell);
  double squared = 0;
  for (unsigned int i = dim + 1; i < points.size(); ++i)
  {
    const Point<dim> &from = points[std::countr_zero(shapes.carrier(i))];
    const Tensor<1, dim> chord = points[std::bit_width(shapes.carrier(i)) - 1] - from;
    squared = std::max(squared, (points[i] - from - chord / 2).norm_square() / chord.norm_square());
  }
  return std::sqrt(squared);
}
} // namespace

template <int dim>
GradientRule<dim>::GradientRule(const Mesh<dim> &mesh, const TestSpace &space,
                                const unsigned int exact_degree)
    : mapped(mesh,
             make_cell_rule<dim>(mesh.is_simplex(), space, exact_degree, reference_weights, value_weights)),
      shapes(LagrangeShapes<dim>::get(mesh.is_simplex(), space.degree), mapped.reference_points())
{
}

template <int dim>
StiffnessRules<dim>::StiffnessRules(const Mesh<dim> &mesh, const TestSpace &space) : mesh(&mesh), space(space)
{
}

template <int dim>
GradientRule<dim> &StiffnessRules<dim>::of_degree(const Index cell, const unsigned int degree)
{
  GradientRule<dim> &rule = rules.try_emplace(degree, *mesh, space, degree).first->second;
  rule.reinit(cell);
  return rule;
}

template <int dim>
GradientRule<dim> &StiffnessRules<dim>::on(const Index cell, const bool is_uniform)
{
  return of_degree(cell, degree_on(cell, is_uniform));
}

template <int dim>
GradientRule<dim> &StiffnessRules<dim>::for_polynomials(const Index cell, const bool is_uniform)
{
  return of_degree(cell, degree_for_polynomials(cell, is_uniform));
}

template <int dim>
unsigned int StiffnessRules<dim>::degree_on(const Index cell, const bool is_uniform) const
{
  if (!is_uniform && space.degree_of_loads > 0)
    return space.degree_of_loads;
  const bool is_affine = mesh->is_simplex() && !mesh->is_curved(cell);
  return is_affine && is_uniform ? 2 * (space.degree - 1) : degree_for_polynomials(cell, is_uniform);
}

template <int dim>
unsigned int StiffnessRules<dim>::degree_for_polynomials(const Index cell, const bool is_uniform) const
{

  const bool is_curved = mesh->is_curved(cell);
  const unsigned int grading = is_uniform ? 0 : 2;
  if (space.is_galerkin)
    return mesh->is_simplex() ? 2 * (space.degree - 1) + (is_curved ? dim - 1 : 0) + grading
                              : 2 * space.degree + grading;

  // On the reference cell the integrand is the flux at x(ξ), times a cofactor of the Jacobian and a reference
  // gradient. Geometry beyond the second degree adds too little to be worth its points.
  const unsigned int geometry = is_curved ? 2 : 1;
  const unsigned int cofactor = (mesh->is_simplex() ? geometry - 1 : geometry) * (dim - 1);
  const unsigned int of_tests = (space.degree - 1) * (mesh->is_simplex() ? 1 : 2);
  unsigned int degree = geometry * space.flux_degree + cofactor + of_tests;

  // On a tetrahedron, each degree beyond a straight one's comes with one more factor of the cell's bulge.
  if (dim == 3 && is_curved && mesh->is_simplex())
  {
    constexpr double negligible = 1e-5;
    const double bulge = relative_bulge(*mesh, cell);
    while (degree > space.flux_degree + 2 &&
           std::pow(bulge, degree - space.flux_degree - of_tests) < negligible)
      --degree;
  }
  return std::max(degree + grading + 1, 2 * space.points_per_axis) - 1;
}

template <int dim>
std::vector<double> test_values(const bool is_simplex, const TestSpace &space,
                                const std::vector<Point<dim>> &points)
{
  const LagrangeShapes<dim> &shapes = LagrangeShapes<dim>::get(is_simplex, space.degree);
  std::vector<double> values;
  if (space.profile)
  {
    const ProfileShapes<dim> tests(is_simplex, space.profile);
    for (const Point<dim> &point : points)
      std::ranges::transform(tests.at(point), std::back_inserter(values), &ScalarValue<dim>::value);
    return values;
  }

  for (const Point<dim> &point : points)
  {
    for (unsigned int k = 0; k < shapes.size(); ++k)
      values.push_back(shapes.value(k, point));
    if (space.is_dual)
    {
      const std::span hats = std::span(values).last(shapes.size());
      const auto largest = std::ranges::max_element(hats);
      std::ranges::fill(hats, 0.);
      *largest = 1;
    }
  }
  return values;
}

template <int dim>
dealii::Quadrature<dim> value_rule(const bool is_simplex, const TestSpace &space,
                                   const unsigned int exact_degree)
{
  if (!space.is_dual)
    return reference_rule<dim>(is_simplex, exact_degree + extra_test_degree<dim>(space));

  std::vector<Point<dim>> points;
  std::vector<double> weights;
  for (const VertexMask vertex : reference_entities<dim>(is_simplex, 0))
    for (const auto &sample :
         DualPiece<dim>(is_simplex, vertex, whole_cell<dim>(is_simplex)).samples(exact_degree))
    {
      points.push_back(sample.point);
      weights.push_back(sample.weight * spanned_measure(sample.tangents, dim));
    }
  return {points, weights};
}

template <int dim>
BoundaryRule<dim>::BoundaryRule(const Mesh<dim> &mesh, const TestSpace &space)
    : is_simplex(mesh.is_simplex()),
      space(space),
      n_functions(LagrangeShapes<dim>::get(is_simplex, space.degree).size()),
      mapped(mesh,
             space.load_degree() + extra_test_degree<dim>(space) +
                 (mesh.geometry_degree() > 1 ? space.flux_degree + 2 : 0),
             space.is_dual)
{
}

template <int dim>
void BoundaryRule<dim>::reinit(const Entity &entity)
{
  mapped.reinit(entity);
  Values &values = tables[entity.vertices];
  if (values.tests.empty())
  {
    values.tests = test_values(is_simplex, space, mapped.in_cell().reference_points());
    values.shapes = test_values(is_simplex, {space.degree}, mapped.in_cell().reference_points());
  }
  current = &values;
}

template class GradientRule<2>;
template class GradientRule<3>;
template class StiffnessRules<2>;
template class StiffnessRules<3>;
template class BoundaryRule<2>;
template class BoundaryRule<3>;
template std::vector<double> test_values(bool, const TestSpace &, const std::vector<Point<2>> &);
template std::vector<double> test_values(bool, const TestSpace &, const std::vector<Point<3>> &);
template dealii::Quadrature<2> value_rule<2>(bool, const TestSpace &, unsigned int);
template dealii::Quadrature<3> value_rule<3>(bool, const TestSpace &, unsigned int);
} // namespace dmlpg::internal
