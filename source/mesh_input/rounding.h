#pragma once

#include <array>
#include <span>

namespace dmlpg::internal
{
/** How a file rounded its coordinates, as their digits show: to so many places, or to single precision. */
class Rounding
{
public:
  explicit Rounding(std::span<const std::array<double, 3>> points);

  /** The most by which a coordinate of the file can miss the true one. */
  double error(double coordinate) const;

private:
  double decimal_error(double coordinate) const;

  int digits = 0;
  int digits_of_negatives = 0; // In a field of fixed width, the sign takes the place of a digit.
  int decimals = 0;
  bool is_single = false;
};
} // namespace dmlpg::internal
