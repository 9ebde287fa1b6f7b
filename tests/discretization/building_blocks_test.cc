#include "base/split_matrix.h"
#include "geometry/reference_cell.h"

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

TEST(SplitMatrix, HasSevenOrFourteenDigitsInAnyUnits)
{
  constexpr unsigned int rows = 53, columns = 21;
  for (const double unit : {1e-60, 1., 1e60})
    for (const auto &[precision, tolerance] : {std::pair{Precision::rough, 1e-6}, {Precision::full, 1e-13}})
    {
      Arena arena;
      SplitMatrix::Cursor cursor(arena);
      const std::vector<double> entries = random_numbers(rows * columns, unit), y = random_numbers(rows);
      const SplitMatrix matrix(rows, columns, entries.data(), cursor);
      std::vector<double> x = random_numbers(columns), product(rows), transposed(matrix.length());
      x.resize(matrix.length());
      matrix.multiply(precision, 0, x.data(), 1, product.data());
      matrix.multiply_transposed(precision, y.data(), transposed.data());

      for (unsigned int i = 0; i < rows * columns; ++i)
      {
        product[i / columns] -= entries[i] * x[i % columns];
        transposed[i % columns] -= entries[i] * y[i / columns];
      }
      for (unsigned int i = 0; i < rows; ++i)
        EXPECT_NEAR(product[i], 0, tolerance * unit);
      for (unsigned int j = 0; j < columns; ++j)
        EXPECT_NEAR(transposed[j], 0, tolerance * unit);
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
