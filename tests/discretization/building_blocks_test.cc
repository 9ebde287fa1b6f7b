#include "gmls/factored_fits.h"
#include "mesh/reference_cell.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace dmlpg::internal
{
namespace
{
std::vector<double> random_numbers(const std::size_t count, const double size = 1)
{
  std::mt19937 random(count);
  std::vector<double> numbers(count);
  std::ranges::generate(numbers, [&] { return size * std::uniform_real_distribution(-1., 1.)(random); });
  return numbers;
}

TEST(DenseKernel, MultipliesEveryShape)
{
  constexpr unsigned int inner = 7;
  for (unsigned int rows = 1; rows <= 11; ++rows)
    for (unsigned int columns = dense::width; columns <= 15 * dense::width; columns += dense::width)
    {
      const std::vector<double> a = random_numbers(rows * inner), b = random_numbers(inner * columns);
      std::vector<double> c(rows * columns, 1e9);
      dense::multiply({rows, inner, columns}, {a.data(), inner}, {b.data(), columns}, {c.data(), columns});
      for (unsigned int i = 0; i < rows * columns; ++i)
      {
        for (unsigned int k = 0; k < inner; ++k)
          c[i] -= a[i / columns * inner + k] * b[k * columns + i % columns];
        ASSERT_NEAR(c[i], 0, 1e-14) << rows << " × " << columns;
      }
    }
}

/** Scattered points on one side of the origin, in cells that are `stretch` times as long as they are wide. */
Stencil<3> one_sided_stencil(const double stretch)
{
  Stencil<3> stencil{Frame<3>::isotropic({}, 0.4)};
  stencil.frame.scale[0][0] /= stretch;
  stencil.add(0, {}, 1);
  const std::vector<double> numbers = random_numbers(3 * 150);
  for (std::size_t k = 0; k < numbers.size(); k += 3)
  {
    const Point<3> x(stretch * numbers[k], numbers[k + 1], 1.5 * std::abs(numbers[k + 2]));
    stencil.add(stencil.points.size(), x, std::pow(1 + stencil.frame.local(x).norm_square() / 4, -6));
  }
  return stencil;
}

TEST(FactoredFit, ReproducesAQuarticInAnIsotropicFrame)
{
  const auto quartic = [](const Point<3> &x)
  { return 7 + x[0] * x[1] - 2 * x[2] + x[0] * x[0] * x[1] * x[2]; };
  for (const double stretch : {1., 5.})
  {
    const Stencil<3> given = one_sided_stencil(stretch);
    const auto rule = [&](Index, const unsigned int attempt, Stencil<3> &stencil)
    {
      stencil = given;
      return attempt == 0;
    };
    const FactoredFits<3> fits(1, 4, [&] { return rule; },
                               {.amplification = [](unsigned int) { return 1e4; }});
    const FactoredFit<3> &fit = fits[0];
    ASSERT_EQ(fit.degree, 4U);
    EXPECT_EQ(fit.frame.scale[0][0], fit.frame.scale[2][2]);

    std::vector<double> values(given.points.size());
    std::ranges::transform(given.points, values.begin(), quartic);
    FitCoefficients<3> coefficients;
    fit.fit(fits.basis(), 1, values.data(), coefficients.data());
    const std::vector<double> rows = fit.multiplied_out(fits.basis());

    const Point<3> x(0.3, -0.2, 0.1);
    std::vector<double> monomials(fit.n_terms());
    fits.basis().values(fit.frame.local(x), monomials.data());
    const auto at_x = [&](const double *terms)
    { return std::inner_product(monomials.begin(), monomials.end(), terms, 0.); };
    double by_rows = 0;
    for (std::size_t j = 0; j < values.size(); ++j)
      by_rows += values[j] * at_x(&rows[j * dense::padded(fit.n_terms())]);
    EXPECT_NEAR(at_x(coefficients.data()), quartic(x), 1e-9);
    EXPECT_NEAR(by_rows, quartic(x), 1e-9);
  }
}

/** On the simplex, ∫ x^a y^b = a! b! / (a + b + dim)!. */
template <int dim>
void expect_exact_simplex_rules()
{
  for (unsigned int degree = 0; degree <= 16; ++degree)
    for (unsigned int a = 0; a <= degree; ++a)
    {
      const dealii::Quadrature<dim> rule = reference_rule<dim>(true, degree);
      double sum = 0;
      for (unsigned int q = 0; q < rule.size(); ++q)
        sum += rule.weight(q) * std::pow(rule.point(q)[0], a) * std::pow(rule.point(q)[dim - 1], degree - a);
      EXPECT_NEAR(sum * std::tgamma(degree + dim + 1) / std::tgamma(a + 1) / std::tgamma(degree - a + 1), 1,
                  1e-11)
          << "degree " << degree;
    }
}

TEST(SimplexRules, AreExactAtEveryDegree)
{
  expect_exact_simplex_rules<2>();
  expect_exact_simplex_rules<3>();
}
} // namespace
} // namespace dmlpg::internal
