// Cubes and balls with their default keys, on clouds whose inner points are Halton's or random.

#include "support/solve.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <random>

namespace dmlpg::test
{
namespace
{
/** Gives a coordinate of the inner point with this number. */
using Scatter = std::function<double(unsigned int number, unsigned int axis)>;

double halton_coordinate(const unsigned int number, const unsigned int axis)
{
  const unsigned int base = std::array{2U, 3U, 5U}[axis];
  double sum = 0, digit_value = 1;
  for (unsigned int rest = number + 1; rest > 0; rest /= base)
  {
    digit_value /= base;
    sum += digit_value * (rest % base);
  }
  return sum;
}

/** The standard fixes the engine's numbers, but not those of its distributions. */
Scatter random_coordinates(const unsigned int seed)
{
  return [engine = std::mt19937(seed)](unsigned int, unsigned int) mutable
  { return (double(engine()) + 0.5) / 0x1p32; };
}

/** A grid on the unit square or cube, whose inner points are scattered unless `scatter` is empty. */
std::string scattered_box(const unsigned int dim, const unsigned int divisions, const Scatter &scatter)
{
  std::string table = dim == 2 ? "x,y,nx,ny,boundary\n" : "x,y,z,nx,ny,nz,boundary\n";
  const unsigned int n = divisions + 1;
  unsigned int n_inner = 0;
  for (unsigned int k = 0; k < n * n * (dim == 3 ? n : 1); ++k)
  {
    const std::array steps{k % n, k / n % n, k / n / n};
    std::string normal, names;
    for (unsigned int axis = 0; axis < dim; ++axis)
    {
      const int outward = int(steps[axis] == divisions) - int(steps[axis] == 0);
      normal += fmt::format("{},", outward);
      if (outward != 0)
        names += fmt::format(" {}{}", "xyz"[axis], outward > 0 ? 1 : 0);
    }
    const bool is_inner = names.empty();
    for (unsigned int axis = 0; axis < dim; ++axis)
      table +=
          fmt::format("{},", is_inner && scatter ? scatter(n_inner, axis) : double(steps[axis]) / divisions);
    table += is_inner ? std::string(dim, ',') : normal + names.substr(1);
    table += '\n';
    n_inner += is_inner ? 1 : 0;
  }
  return table;
}

/** The displacement is the gradient of a harmonic function, and so needs no body force. */
Solved solve_on_cloud(const unsigned int dim, const std::string &cloud, Overrides overrides)
{
  overrides.insert(overrides.end(), {"Geometry/File=cloud.csv", "Material m/Young's modulus=1",
                                     "Material m/Poisson's ratio=0.3", "Boundary x0/Displacement=exact",
                                     "Boundary loaded/Traction=exact"});
  if (dim == 2)
    overrides.insert(overrides.end(), {"Physics/Plane=stress", "Boundary loaded/Names=x1, y0, y1",
                                       "Exact solution/Displacement=exp(2*x)*cos(2*y); -exp(2*x)*sin(2*y)"});
  else
    overrides.insert(overrides.end(), {"Boundary loaded/Names=x1, y0, y1, z0, z1",
                                       "Exact solution/Displacement=sqrt(2)*exp(sqrt(2)*x)*sin(y)*cos(z); "
                                       "exp(sqrt(2)*x)*cos(y)*cos(z); -exp(sqrt(2)*x)*sin(y)*sin(z)"});
  return solve("", {{"cloud.csv", cloud}}, overrides);
}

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
