// Planes of symmetry whose nodes a file has rounded.

#include "workbench.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>

namespace dmlpg::test
{
namespace
{
/**
 * A block of 2 x 1 at x = 100, turned by 30 degrees, with the sides A and B through its first corner, and C
 * opposite to A. A bulges by the sag. `number` is the format of the coordinates.
 */
std::string turned_block(const std::string &number, const double sag = 0)
{
  constexpr int n = 8;
  const auto node = [](const int i, const int j) { return i * (n + 1) + j + 1; };
  const double c = std::numbers::sqrt3 / 2, s = 0.5;
  const std::string row = "{}," + number + ',' + number + '\n';
  std::string nodes = "*NODE\n", elements = "*ELEMENT,TYPE=CPE4,ELSET=ALL\n";
  for (int i = 0; i <= n; ++i)
    for (int j = 0; j <= n; ++j)
    {
      const double v = double(j) / n, u = 2. * i / n - (i == 0 ? 4 * sag * v * (1 - v) : 0);
      nodes += fmt::format(fmt::runtime(row), node(i, j), 100 + c * u + s * v, s * u - c * v);
      if (i < n && j < n)
        elements += fmt::format("{},{},{},{},{}\n", node(i, j), node(i, j), node(i, j + 1),
                                node(i + 1, j + 1), node(i + 1, j));
    }
  return nodes + elements +
         fmt::format("*NSET,NSET=A,GENERATE\n1,{},1\n*NSET,NSET=B,GENERATE\n1,{},{}\n*NSET,NSET=C,GENERATE\n{"
                     "},{},1\n",
                     node(0, n), node(n, 0), n + 1, node(n, 0), node(n, n));
}

const std::string pressed_block = R"(
subsection Geometry
  set File = a.inp
end
subsection Physics
  set Plane = strain
end
subsection Material m
  set Young's modulus = 1e6
  set Poisson's ratio = 0.3
end
subsection Boundary s
  set Names = A, B
  set Symmetry = true
end
subsection Boundary C
  set Pressure = 1000
end
)";

void expect_uniform_stress(const std::string &deck, const Overrides &overrides = {})
{
  const double exact = 1000 * std::sqrt(1 - 0.3 + 0.3 * 0.3);
  const Solved solved = solve(pressed_block, {{"a.inp", deck}}, overrides);
  for (const char *method : {"fem", "dmlpg"})
    EXPECT_NEAR(solved.run(method).at("max_von_mises").get<double>() / exact, 1, 1e-6) << method;
  EXPECT_THAT(solved.log, testing::HasSubstr("plane to the digits that the file holds"));
}

TEST(RoundedPlanes, APlaneIsPlaneToTheDigitsOfItsFile)
{
  for (const char *number : {"{:.5e}", "{:.3f}", "{:.7g}"})
    expect_uniform_stress(turned_block(number));
}

TEST(RoundedPlanes, ScaleRefinementAndConditionsDoNotHideTheDigits)
{
  expect_uniform_stress(turned_block("{:.5e}"), {"Geometry/Scale=25.4", "Geometry/Refinements=1"});
  expect_uniform_stress(turned_block("{:.5e}"), {"Boundary s/Names=", "Boundary s/Condition=nx < 0"});
}

TEST(RoundedPlanes, RoundingDoesNotHoldABodyBetweenParallelPlanes)
{
  // Each side is one edge, and so straight. To their digits, A and B are parallel.
  const std::string deck = "*NODE\n1,0,0\n2,1.7321,1.0000\n3,1.2320,1.8661\n4,-0.5000,0.8660\n*ELEMENT,TYPE="
                           "CPE4,ELSET=ALL\n1,1,2,3,4\n"
                           "*NSET,NSET=A\n1,2\n*NSET,NSET=B\n3,4\n*NSET,NSET=C\n2,3\n";
  EXPECT_THAT(input_error(pressed_block, {{"a.inp", deck}}), testing::HasSubstr("free to move"));
}

TEST(RoundedPlanes, ABulgeThatTheDigitsShowIsRefused)
{
  for (const std::string &deck : {turned_block("{:.5e}", 0.005), turned_block("{:.9e}", 0.0005)})
    EXPECT_THAT(input_error(pressed_block, {{"a.inp", deck}}), testing::HasSubstr("is curved or bent"));
}
} // namespace
} // namespace dmlpg::test
