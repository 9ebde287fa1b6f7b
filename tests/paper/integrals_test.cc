#include "discretization/local/local_integrals.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <numbers>

namespace dmlpg::internal
{
namespace
{
using std::numbers::pi;

/** The plugins that this file asks for have no parameters. */
template <typename Interface, int dim>
std::shared_ptr<const Interface> plain_plugin(const std::string &name)
{
  return create_plugin<Interface, dim>(name, Section(nullptr), {});
}

struct Measures
{
  double volume = 0;
  double walls = 0;
  double rim = 0;
};

/** Also checks that the surface encloses the volume, by the divergence theorem for x^2 e_x + y. */
template <int dim>
Measures measure(const std::string &shape_name, const Clipping<dim> &clipping)
{
  const auto shape = plain_plugin<SubdomainShape<dim>, dim>(shape_name);
  const SubdomainRule<dim> rule = ShapeClipper<dim>(*shape).rule(clipping, {10, 10});
  Measures measures;
  double defect = 0;
  for (const auto &[y, weight] : rule.inside)
  {
    measures.volume += weight;
    defect += weight * (2 * y[0] + dim);
  }
  for (const auto &[y, weight, normal, wall] : rule.surface)
  {
    (wall == SubdomainRule<dim>::rim ? measures.rim : measures.walls) += weight;
    defect -= weight * (y[0] * y[0] * normal[0] + y * normal);
  }
  EXPECT_NEAR(defect, 0, 1e-4);
  return measures;
}

void expect_measures(const Measures &found, const Measures &wanted, const double tolerance)
{
  EXPECT_NEAR(found.volume, wanted.volume, tolerance);
  EXPECT_NEAR(found.walls, wanted.walls, tolerance);
  EXPECT_NEAR(found.rim, wanted.rim, tolerance);
}

template <int dim>
HalfSpace<dim> cut(const Point<dim> &direction, const double offset = 0)
{
  return {direction / direction.norm(), offset};
}

TEST(Clipping, DiscsHaveTheMeasuresOfSectorsAndSegments)
{
  expect_measures(measure<2>("ball", {}), {pi, 0, 2 * pi}, 1e-12);
  expect_measures(measure<2>("ball", {{cut<2>({1, 2})}, {1}}), {pi / 2, 2, pi}, 1e-12);

  const std::vector<HalfSpace<2>> corner = {cut<2>({0, -1}), cut<2>({-std::sin(1.), std::cos(1.)})};
  expect_measures(measure<2>("ball", {corner, {1, 2}}), {0.5, 2, 1}, 1e-7);

  const double angle = 2 * pi - 2 * std::acos(0.6);
  expect_measures(measure<2>("ball", {{cut<2>({3, 1}, 0.6)}, {1}}), {angle / 2 + 0.48, 1.6, angle}, 1e-7);
}

TEST(Clipping, BallsHaveTheMeasuresOfWedgesAndCaps)
{
  expect_measures(measure<3>("ball", {}), {4 * pi / 3, 0, 4 * pi}, 1e-12);
  expect_measures(measure<3>("ball", {{cut<3>({1, 2, 3})}, {1}}), {2 * pi / 3, pi, 2 * pi}, 1e-12);

  const std::vector<HalfSpace<3>> corner = {cut<3>({1, 2, 2}), cut<3>({2, 1, -2}), cut<3>({2, -2, 1})};
  expect_measures(measure<3>("ball", {corner, {1, 2, 4}}), {pi / 6, 3 * pi / 4, pi / 2}, 1e-5);

  const double height = 1.4;
  expect_measures(measure<3>("ball", {{cut<3>({1, 2, 3}, height - 1)}, {1}}),
                  {pi * height * height * (3 - height) / 3, pi * height * (2 - height), 2 * pi * height},
                  1e-4);
}

TEST(Clipping, ReentrantCornersKeepTheirWholeAngle)
{
  const Clipping<2> corner{{cut<2>({1, 0}), cut<2>({0, 1})}, {3}};
  expect_measures(measure<2>("ball", corner), {3 * pi / 4, 2, 3 * pi / 2}, 1e-7);
  expect_measures(measure<2>("cube", corner), {3, 2, 6}, 1e-12);

  // Where the re-entrant edge of an L meets its top face.
  const Clipping<3> top{{cut<3>({1, 0, 0}), cut<3>({0, 1, 0}), cut<3>({0, 0, 1})}, {3, 4}};
  expect_measures(measure<3>("ball", top), {pi / 2, 5 * pi / 4, 3 * pi / 2}, 1e-5);
  expect_measures(measure<3>("cube", top), {3, 5, 9}, 1e-12);
}

TEST(Clipping, AReentrantCornerBesideTheNodeTakesOnlyItsOwnPart)
{
  // The chord between (0.28, 0.96) and (0.8, 0.6) bounds a triangle and a segment.
  const double arc = std::asin(0.96) - std::asin(0.6);
  const double lost = 0.52 * 0.36 / 2 + (arc - std::sin(arc)) / 2;
  const Clipping<2> corner{{cut<2>({1, 0}, 0.28), cut<2>({0, 1}, 0.6)}, {3}};
  expect_measures(measure<2>("ball", corner), {pi - lost, 0.88, 2 * pi - arc}, 1e-6);
  expect_measures(measure<2>("cube", corner), {4 - 0.72 * 0.4, 1.12, 8 - 1.12}, 1e-12);
}

TEST(Clipping, ASkewCutThroughACubeLeavesAHexagon)
{
  expect_measures(measure<3>("cube", {{cut<3>({1, 1, 1})}, {1}}), {4, 3 * std::sqrt(3.), 12}, 1e-12);
}

TEST(Clipping, BothSidesOfAnyCutMakeUpTheCube)
{
  EXPECT_TRUE(rc::check(
      []
      {
        const auto any = [] { return *rc::gen::inRange(-4, 5) / 4.; };
        const Point<3> direction(any(), any(), any());
        RC_PRE(direction.norm() > 0);
        const double offset = 0.9 * any();
        const Measures near = measure<3>("cube", {{cut<3>(direction, offset)}, {1}});
        const Measures far = measure<3>("cube", {{cut<3>(-direction, -offset)}, {1}});
        RC_ASSERT(std::abs(near.volume + far.volume - 8) < 1e-11);
        RC_ASSERT(std::abs(near.rim + far.rim - 24) < 1e-11);
        RC_ASSERT(std::abs(near.walls - far.walls) < 1e-11);
      }));
}

/** The integral over the walls, and that over the volume, of v times a polynomial of the flux's degree. */
double weighted_integrals(const LocalFormSettings<3> &settings, const Clipping<3> &clipping,
                          const RuleSize size)
{
  const SubdomainShape<3> &shape = *settings.subdomain.shape;
  const SubdomainRule<3> rule = ShapeClipper<3>(shape).rule(clipping, size);
  const auto integrand = [&](const Point<3> &y)
  {
    return settings.form->test({shape, 1, {}}, y).value[0][0] *
           std::pow(1 + y * Point<3>(1, 2, 3) / 4, settings.degree - 1);
  };
  double sum = 0;
  for (const auto &[y, weight] : rule.inside)
    sum += weight * integrand(y);
  for (const auto &point : rule.surface)
    sum += point.wall == SubdomainRule<3>::rim ? 0 : point.weight * integrand(point.point);
  return sum;
}

TEST(GaussRules, CubesTakeTheFewestPointsThatAreExact)
{
  const Clipping<3> straight{{cut<3>({1, 0, 0}), cut<3>({0, -1, 0}, 0.3)}, {1, 2}};
  const Clipping<3> skew{{cut<3>({1, 2, 4}, 0.2)}, {1}};
  LocalFormSettings<3> settings;
  settings.subdomain.shape = plain_plugin<SubdomainShape<3>, 3>("cube");
  for (const std::string form : {"dmlpg1", "dmlpg5"})
    for (settings.degree = 2; settings.degree <= 5; ++settings.degree)
    {
      SCOPED_TRACE(form + ", degree " + std::to_string(settings.degree));
      settings.form = plain_plugin<WeakForm<3>, 3>(form);
      const RuleSize size = rule_size(settings, *settings.subdomain.shape, {});
      const double exact = weighted_integrals(settings, straight, {10, 10});
      EXPECT_NEAR(weighted_integrals(settings, straight, size), exact, 1e-12);
      EXPECT_GT(std::abs(weighted_integrals(settings, straight, {size.product - 1, 0}) - exact), 1e-6);
      EXPECT_NEAR(weighted_integrals(settings, skew, size), weighted_integrals(settings, skew, {9, 9}),
                  1e-11);
    }
}

TEST(Sharing, EqualSubdomainsShareOneIntegral)
{
  LocalFormSettings<2> settings;
  settings.form = plain_plugin<WeakForm<2>, 2>("dmlpg1");
  const auto cube = plain_plugin<SubdomainShape<2>, 2>("cube");
  LocalIntegrator<2> integrator(settings, *cube, 1);

  const auto *first_points = integrator.integrals({}, {2, 2}, {}, {}).rule.inside.data();
  EXPECT_NEAR(integrator.integrals({{cut<2>({0, 1})}, {1}}, {2, 2}, {}, {}).volume[0][0], 8. / 9, 1e-14);
  const LocalIntegrals<2> &again = integrator.integrals({}, {2, 2}, {}, {});
  EXPECT_NEAR(again.volume[0][0], 16. / 9, 1e-14);
  EXPECT_EQ(again.rule.inside.data(), first_points);
}

/** Checks the divergence of the stress, and the gradient, by central differences. */
template <int dim>
void expect_fundamental_solution()
{
  Tensor<4, dim> tangent;
  for (unsigned int i = 0; i < dim; ++i)
    for (unsigned int j = 0; j < dim; ++j)
    {
      tangent[i][i][j][j] += 1.7;
      tangent[i][j][i][j] += 0.6;
      tangent[i][j][j][i] += 0.6;
    }
  const auto ball = plain_plugin<SubdomainShape<dim>, dim>("ball");
  const auto form = plain_plugin<WeakForm<dim>, dim>("dmlpg4");
  const auto v = [&](const Point<dim> &y) { return form->test({*ball, dim, tangent}, y); };

  Point<dim> y;
  for (unsigned int i = 0; i < dim; ++i)
    y[i] = 0.2 + 0.15 * i;
  EXPECT_LT(v(y / y.norm()).value.norm(), 1e-14);
  for (unsigned int r = 0; r < dim; ++r)
  {
    Tensor<1, dim> force;
    for (unsigned int i = 0; i < dim; ++i)
    {
      const Tensor<1, dim> step = 1e-5 * Point<dim>::unit_vector(i);
      force += apply_tangent(tangent, v(y + step).gradient[r] - v(y - step).gradient[r]) * step / 2e-10;
      EXPECT_LT(((v(y + step).value[r] - v(y - step).value[r]) / 2 - v(y).gradient[r] * step).norm(), 1e-12);
    }
    EXPECT_LT(force.norm(), 1e-6);
  }
}

TEST(BoundaryIntegralEquation, TheTestFunctionSolvesNaviersEquationAndVanishesOnTheRim)
{
  expect_fundamental_solution<2>();
  expect_fundamental_solution<3>();
}
} // namespace
} // namespace dmlpg::internal
