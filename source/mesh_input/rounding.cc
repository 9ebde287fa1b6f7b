#include "mesh_input/rounding.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace dmlpg::internal
{
namespace
{
/** Beyond these lies the round-off of a change of units, or of moving a part. */
constexpr int most_digits = 13;

/** Numbers as short as 0.25 were typed, not rounded. They count as having the six digits of C's `%g`. */
constexpr int most_typed_digits = 3, usual_digits = 6;

int decimal_exponent(const double x)
{
  return int(std::floor(std::log10(std::abs(x))));
}

int count_significant_digits(const double x)
{
  const std::string text = fmt::format("{:.{}e}", std::abs(x), most_digits - 1);
  return int(text.find_last_not_of('0', text.find('e') - 1)); // The point makes up for counting from zero.
}
} // namespace

Rounding::Rounding(const std::span<const std::array<double, 3>> points)
{
  for (const std::array<double, 3> &point : points)
    for (const double x : point)
      if (x != 0)
      {
        const int count = count_significant_digits(x);
        digits = std::max(digits, count);
        digits_of_negatives = std::max(digits_of_negatives, x < 0 ? count : 0);
        decimals = std::max(decimals, count - 1 - decimal_exponent(x));
      }
  if (digits <= most_typed_digits)
  {
    digits = digits_of_negatives = usual_digits;
    decimals = std::numeric_limits<double>::max_exponent10;
  }
  digits_of_negatives = std::max(digits_of_negatives, digits - 1);

  const auto fits_single = [&](const double x) { return std::abs(x - float(x)) <= decimal_error(x); };
  is_single = std::ranges::all_of(points, [&](const std::array<double, 3> &point)
                                  { return std::ranges::all_of(point, fits_single); });
}

double Rounding::decimal_error(const double coordinate) const
{
  const int held = coordinate < 0 ? digits_of_negatives : digits;
  const int last_place =
      coordinate == 0 ? -decimals : std::max(-decimals, decimal_exponent(coordinate) + 1 - held);
  return std::pow(10., last_place) / 2;
}

double Rounding::error(const double coordinate) const
{
  return decimal_error(coordinate) +
         (is_single ? std::abs(coordinate) * std::numeric_limits<float>::epsilon() / 2 : 0);
}
} // namespace dmlpg::internal
