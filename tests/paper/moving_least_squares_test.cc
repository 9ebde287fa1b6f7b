#include "gmls/moving_least_squares.h"
#include "gmls/truncated_gaussian.h"

#include <gtest/gtest.h>

#include <random>

namespace dmlpg::internal
{
namespace
{
template <int dim>
void expect_true_derivatives(const WeightFunction &weight, const unsigned int degree)
{
  std::mt19937 random(degree);
  std::uniform_real_distribution<double> coordinate(-1, 1);
  std::vector<Point<dim>> nodes(dim == 2 ? 80 : 400);
  for (Point<dim> &node : nodes)
    for (unsigned int i = 0; i < dim; ++i)
      node[i] = coordinate(random);

  // The origin, and a step to either side of it along each axis.
  constexpr double step = 1e-5;
  std::vector<Point<dim>> points(1);
  for (unsigned int i = 0; i < 2 * dim; ++i)
    points.push_back((i < dim ? step : -step) * Point<dim>::unit_vector(i % dim));

  std::vector<std::vector<double>> values(points.size(), std::vector<double>(nodes.size()));
  std::vector<Tensor<1, dim>> gradients(nodes.size());
  const auto keep = [&](const Index q, const typename MovingLeastSquares<dim>::Shapes &shapes)
  {
    for (unsigned int l = 0; l < shapes.nodes.size(); ++l)
    {
      values[q][shapes.nodes[l]] = shapes.values[l];
      for (unsigned int i = 0; i < dim && q == 0; ++i)
        gradients[shapes.nodes[l]][i] = shapes.derivatives[i][l];
    }
  };
  ASSERT_TRUE(MovingLeastSquares<dim>(degree, weight).evaluate(nodes, {0.9, 0.3}, points, keep));

  double value = 0;
  double slope = 0;
  for (unsigned int l = 0; l < nodes.size(); ++l)
  {
    for (unsigned int i = 0; i < dim; ++i)
      EXPECT_NEAR(gradients[l][i], (values[1 + i][l] - values[1 + dim + i][l]) / (2 * step), 1e-6);
    const double polynomial = std::pow(2 + nodes[l][0] - nodes[l][1], degree);
    value += values[0][l] * polynomial;
    slope += gradients[l][0] * polynomial;
  }
  EXPECT_NEAR(value, std::pow(2, degree), 1e-10);
  EXPECT_NEAR(slope, degree * std::pow(2, degree - 1), 1e-9);
}

TEST(MovingLeastSquares, DerivativesMatchFiniteDifferencesAndReproducePolynomials)
{
  for (unsigned int degree = 1; degree <= 3; ++degree)
  {
    expect_true_derivatives<2>(TruncatedGaussian(), degree);
    expect_true_derivatives<3>(TruncatedGaussian(), degree);
  }
  for (const char *name : {"spline", "wendland"})
    expect_true_derivatives<2>(*create_plugin<WeightFunction, 2>(name, Section(nullptr), {}), 2);
}

TEST(MovingLeastSquares, NodesOnALineAreRefused)
{
  const std::vector<Point<2>> nodes = {{0, 0}, {1, 1}, {2, 2}, {3, 3}};
  const TruncatedGaussian weight;
  EXPECT_FALSE(
      MovingLeastSquares<2>(1, weight).evaluate(nodes, {9, 1}, nodes, [](Index, const auto &) { FAIL(); }));
}
} // namespace
} // namespace dmlpg::internal
