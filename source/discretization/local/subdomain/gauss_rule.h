#pragma once

#include <span>

namespace dmlpg::internal
{
inline constexpr unsigned int max_gauss_points = 64;

struct GaussPoint
{
  double point;
  double weight;
};

/** The Gauss-Legendre rule on (0, 1), from a table. */
std::span<const GaussPoint> gauss_rule(unsigned int n_points);

/** n points are exact up to the degree 2n - 1. */
constexpr unsigned int gauss_points_for(const unsigned int degree)
{
  return degree / 2 + 1;
}
} // namespace dmlpg::internal
