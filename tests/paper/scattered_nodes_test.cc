// Cubes and balls with their default keys, on clouds whose inner points are Halton's or random.

#include "paper/scattered_nodes.h"

#include <gmock/gmock.h>

#include <cmath>

namespace dmlpg::test
{
namespace
{
const Overrides cube_and_ball{"Method cube/Subdomain=cube", "Method ball/Subdomain=ball",
                              "Method ball/Weak form=dmlpg5"};

double stress_error_of(const Solved &solved, const std::string &method)
{
  return solved.run(method).at("errors").at("stress").get<double>();
}

void expect_second_order_on_halton_nodes(const unsigned int dim, const unsigned int divisions)
{
  const Solved coarse = solve_on_cloud(dim, scattered_box(dim, divisions, halton_coordinate), cube_and_ball);
  const Solved fine =
      solve_on_cloud(dim, scattered_box(dim, 2 * divisions, halton_coordinate), cube_and_ball);
  for (const char *method : {"cube", "ball"})
    EXPECT_GT(std::log2(stress_error_of(coarse, method) / stress_error_of(fine, method)), 1.7) << method;
}

TEST(ScatteredNodes, HaltonNodesKeepSecondOrderInThePlane)
{
  expect_second_order_on_halton_nodes(2, 40);
}

TEST(ScatteredNodes, HaltonNodesKeepSecondOrderInSpace)
{
  expect_second_order_on_halton_nodes(3, 8);
}

TEST(ScatteredNodes, RandomNodesLoseNoMoreThanTheirWidestGapExplains)
{
  for (const auto &[dim, divisions, n_seeds] : {std::array{2U, 30U, 8U}, std::array{3U, 8U, 2U}})
  {
    // The widest gap among n random points has ln n times a cell's volume, and the error goes as its width
    // squared.
    const double most_ratio = std::pow(dim * std::log(divisions + 1.), 2. / dim);
    const Solved grid = solve_on_cloud(dim, scattered_box(dim, divisions, {}), cube_and_ball);
    for (unsigned int seed = 1; seed <= n_seeds; ++seed)
    {
      const Solved cloud =
          solve_on_cloud(dim, scattered_box(dim, divisions, random_coordinates(seed)), cube_and_ball);
      for (const char *method : {"cube", "ball"})
        EXPECT_LT(stress_error_of(cloud, method), most_ratio * stress_error_of(grid, method))
            << method << " in " << dim << "D, seed " << seed;
    }
  }
}

TEST(ScatteredNodes, AMeshOfGmshKeepsTheNarrowSupport)
{
  const Solved solved =
      solve_example("plate_with_hole", {"Method automatic/Subdomain=cube", "Method narrow/Subdomain=cube",
                                        "Method narrow/Support size=3.2"});
  EXPECT_NEAR(stress_error_of(solved, "automatic") / stress_error_of(solved, "narrow"), 1, 1e-9);
}
} // namespace
} // namespace dmlpg::test
