#include "support/solve.h"

#include <dmlpg/gmls/gmls.h>

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <random>

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;

/** A lattice of n^dim points in the unit cube, each moved by up to `jitter` spacings. */
template <int dim>
std::vector<Point<dim>> lattice(const unsigned int n, const double jitter = 0, const unsigned int seed = 0)
{
  std::mt19937 engine(seed);
  std::uniform_real_distribution<double> shift(-1, 1);
  std::vector<Point<dim>> points(dim == 2 ? n * n : n * n * n);
  for (unsigned int k = 0; k < points.size(); ++k)
    for (unsigned int i = 0, rest = k; i < dim; ++i, rest /= n)
      points[k][i] = (rest % n + jitter * shift(engine)) / (n - 1);
  return points;
}

template <int dim, typename Function>
double estimate(const GMLS<dim> &gmls, const LocalFit<dim> &fit,
                const typename LocalFit<dim>::Functional &functional, const Function &u)
{
  const std::vector<double> weights = fit.weights(functional);
  double sum = 0;
  for (std::size_t j = 0; j < weights.size(); ++j)
    sum += weights[j] * u(gmls.points()[fit.indices()[j]]);
  return sum;
}

double draw(const double lowest, const double highest)
{
  return lowest + (highest - lowest) * *rc::gen::resize(100, rc::gen::inRange(0, 1001)) / 1000;
}

/** The powers (c + a·x)^m span the polynomials of degree m. */
template <int dim>
void check_reproduction()
{
  const unsigned int degree = *rc::gen::resize(100, rc::gen::inRange(0, 9));
  const double unit = std::pow(10, draw(-6, 6));
  Point<dim> corner, centre;
  Tensor<1, dim> a;
  for (unsigned int i = 0; i < dim; ++i)
  {
    corner[i] = unit * draw(-10, 10);
    centre[i] = corner[i] + unit * draw(0.2, 0.8);
    a[i] = draw(-1, 1) / unit;
  }
  std::vector<Point<dim>> points = lattice<dim>(dim == 2 ? 20 : 12, 0.4, *rc::gen::arbitrary<unsigned int>());
  for (Point<dim> &point : points)
    point = corner + unit * point;

  const GMLS<dim> gmls(points, degree);
  const LocalFit<dim> fit = gmls.fit(centre);
  const auto u = [&](const Point<dim> &x) { return std::pow(1 + a * (x - centre), degree); };
  const double m = degree;
  const auto error = [&](const typename LocalFit<dim>::Functional &functional, const double exact)
  { return std::abs(estimate(gmls, fit, functional, u) - exact); };

  const Point<dim> beside = centre + 0.02 * unit * Point<dim>::unit_vector(0);
  RC_ASSERT(error([&](const auto &p) { return p.value(beside); }, u(beside)) < 1e-9);
  RC_ASSERT(error([&](const auto &p) { return p.gradient(centre)[1]; }, m * a[1]) * unit < 1e-8);
  RC_ASSERT(
      error([&](const auto &p) { return p.hessian(centre)[0][dim - 1]; }, m * (m - 1) * a[0] * a[dim - 1]) *
          unit * unit <
      1e-7);
}

TEST(Gmls, ReproducesPolynomialsOfEveryDegreeInAnyUnitAndPlace)
{
  EXPECT_TRUE(rc::check(check_reproduction<2>));
  EXPECT_TRUE(rc::check(check_reproduction<3>));
}

TEST(Gmls, ReproducesTheHighestDerivativeOfEachDegreeAtEveryPoint)
{
  for (unsigned int degree = 1; degree <= 6; ++degree)
  {
    const GMLS<2> gmls(lattice<2>(14, 0.3), degree);
    const std::vector<LocalFit<2>> fits = gmls.fit(gmls.points());
    for (std::size_t k = 0; k < fits.size(); ++k)
      ASSERT_NEAR(estimate(
                      gmls, fits[k],
                      [&](const auto &p) {
                        return p.derivative(gmls.points()[k], {degree - 1, 1});
                      },
                      [&](const Point<2> &x) { return std::pow(x[0], degree - 1) * x[1]; }) /
                      std::tgamma(degree),
                  1, 1e-5)
          << "degree " << degree << ", point " << k;
  }
}

TEST(Gmls, AGradientConvergesWithTheDegreeAsItsOrder)
{
  for (unsigned int degree = 1; degree <= 4; ++degree)
  {
    // The same cloud, shrunk towards the centre. Below a size of 0.04, round-off shows at degree 4.
    const auto error = [&](const double size)
    {
      std::vector<Point<2>> points = lattice<2>(10, 0.3);
      for (Point<2> &point : points)
        point *= size;
      const GMLS<2> gmls(points, degree);
      return std::abs(estimate(
                          gmls, gmls.fit(Point<2>()), [](const auto &p) { return p.gradient(Point<2>())[0]; },
                          [](const Point<2> &x) { return std::exp(x[0] + 2 * x[1]); }) -
                      1);
    };
    EXPECT_NEAR(std::log2(error(0.08) / error(0.04)), degree, 0.1);
  }
}

TEST(Gmls, EqualWeightsOnNinePointsGiveTheLeastSquaresLaplacian)
{
  const GMLS<2> gmls(lattice<2>(5), 2, {9, [](double) { return 1.; }});
  const Point<2> centre(0.5, 0.5);
  std::vector<double> weights =
      gmls.fit(centre).weights([&](const auto &p) { return trace(p.hessian(centre)); });
  for (double &weight : weights)
    weight *= 3. / 16;
  EXPECT_THAT(weights,
              testing::Pointwise(testing::DoubleNear(1e-12), {2., -1., 2., -1., -4., -1., 2., -1., 2.}));
}

TEST(Gmls, ATieInDistanceKeepsAllItsPointsOrNone)
{
  const GMLS<2> gmls(lattice<2>(5), 1, {7, {}});
  EXPECT_THAT(gmls.fit(Point<2>(0.5, 0.5)).indices(), testing::ElementsAre(7, 11, 12, 13, 17));
}

TEST(Gmls, RefusesWhatItCannotFit)
{
  std::vector<Point<2>> line(40);
  for (unsigned int i = 0; i < line.size(); ++i)
    line[i] = Point<2>(i, 2. * i);
  EXPECT_THAT(input_error_of([&] { GMLS<2>(line, 1).fit(line[20]); }), HasSubstr("may lie on a line"));
  EXPECT_THAT(input_error_of([] { GMLS<2>(lattice<2>(2), 2); }), HasSubstr("at least 6 points"));
  EXPECT_THAT(input_error_of([] { GMLS<2>(lattice<2>(9), 9); }), HasSubstr("at most 8"));
  EXPECT_THAT(input_error_of(
                  [] {
                    GMLS<2>(lattice<2>(4), 1, {0, [](double) { return -1.; }}).fit(Point<2>());
                  }),
              HasSubstr("not negative"));
  line[3][1] = std::nan("");
  EXPECT_THAT(input_error_of([&] { GMLS<2>(line, 1); }), HasSubstr("point 3"));
}
} // namespace
} // namespace dmlpg::test
