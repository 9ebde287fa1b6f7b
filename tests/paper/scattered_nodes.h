#pragma once

#include "support/solve.h"

#include <fmt/format.h>

#include <array>
#include <random>

namespace dmlpg::test
{
/** Gives a coordinate of the inner point with this number. */
using Scatter = std::function<double(unsigned int number, unsigned int axis)>;

inline double halton_coordinate(const unsigned int number, const unsigned int axis)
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
inline Scatter random_coordinates(const unsigned int seed)
{
  return [engine = std::mt19937(seed)](unsigned int, unsigned int) mutable
  { return (double(engine()) + 0.5) / 0x1p32; };
}

/** A grid on the unit square or cube, whose inner points are scattered unless `scatter` is empty. */
inline std::string scattered_box(const unsigned int dim, const unsigned int divisions, const Scatter &scatter)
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
inline Solved solve_on_cloud(const unsigned int dim, const std::string &cloud, Overrides overrides)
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
} // namespace dmlpg::test
