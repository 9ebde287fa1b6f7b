#include "output/report/scale.h"

#include "output/escape.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace dmlpg::internal
{
namespace
{
// Keeps round-off from adding a step at either end.
constexpr double tick_slack = 1e-6;

std::vector<double> multiples(const double step, const double low, const double high)
{
  std::vector<double> ticks;
  const auto first = static_cast<long long>(std::floor(low / step + tick_slack));
  const auto last = static_cast<long long>(std::ceil(high / step - tick_slack));
  for (long long i = first; i <= std::max(last, first + 1); ++i)
    ticks.push_back(i * step);
  return ticks;
}

/** Multiples of the smallest step of the form 1, 2 or 5 times a power of ten that gives few enough. */
std::vector<double> even_ticks(const double low, const double high, const unsigned int n_steps,
                               const double least_step)
{
  for (double power = std::pow(10., std::floor(std::log10(std::max((high - low) / n_steps, least_step))));;
       power *= 10)
    for (const double digit : {1, 2, 5})
      if (std::vector<double> ticks = multiples(digit * power, low, high); ticks.size() <= n_steps + 1)
        return ticks;
}

std::vector<double> logarithmic_ticks(const double low, const double high, const unsigned int n_steps)
{
  if (high < 4 * low)
    if (std::vector<double> ticks = even_ticks(low, high, n_steps, 0); ticks.front() > 0)
      return ticks;
  for (const std::vector<double> &digits : {std::vector{1., 2., 5.}, std::vector{1., 3.}})
  {
    std::vector<double> ticks;
    for (double power = std::pow(10., std::floor(std::log10(low))); ticks.empty() || ticks.back() < high;
         power *= 10)
      for (const double digit : digits)
        if (digit * power <= low)
          ticks.assign(1, digit * power);
        else if (ticks.empty() || ticks.back() < high)
          ticks.push_back(digit * power);
    if (ticks.size() <= n_steps + 1)
      return ticks;
  }
  std::vector<double> ticks = even_ticks(std::log10(low), std::log10(high), n_steps, 1);
  for (double &tick : ticks)
    tick = std::pow(10., tick);
  return ticks;
}

int decimal_exponent(const double value)
{
  return static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-12));
}

std::string signed_digits(const double value, const int decimals)
{
  return fmt::format("{}{:.{}f}", value < 0 ? "−" : "", std::abs(value), std::max(decimals, 0));
}
} // namespace

Scale Scale::round(const Kind kind, double low, double high, const unsigned int n_steps)
{
  // A constant gets some room, so that its round-off does not look like a trend.
  if (const double size = std::max(std::abs(low), std::abs(high));
      !(high - low > 1e-9 * size) || size < 1e-290)
  {
    low -= size < 1e-290 ? 0 : size / 20;
    high += size < 1e-290 ? 1 : size / 20;
  }
  Scale scale;
  scale.kind = kind;
  scale.marks = kind == Kind::logarithmic ? logarithmic_ticks(low, high, n_steps)
                                          : even_ticks(low, high, n_steps, kind == Kind::integer ? 1 : 0);
  scale.low = scale.marks.front();
  scale.high = scale.marks.back();
  return scale;
}

Scale Scale::around(const Kind kind, const double low, const double high, const unsigned int n_steps)
{
  // Over a wide range, whole decades are enough.
  const double n_decades = kind == Kind::logarithmic ? std::log10(high / low) : 0;
  const Scale wide =
      round(kind, low, high, n_decades > 2 ? std::min<unsigned int>(n_steps, n_decades + 2) : n_steps);
  const auto value_at = [&](const double share)
  {
    return kind == Kind::logarithmic ? wide.low * std::pow(wide.high / wide.low, share)
                                     : wide.low + (wide.high - wide.low) * share;
  };
  double from = wide.share(low);
  double to = wide.share(high);
  const auto is_outside = [&](const double tick)
  { return wide.share(tick) < from - 0.05 * (to - from) || wide.share(tick) > to + 0.05 * (to - from); };
  if (wide.marks.size() - std::ranges::count_if(wide.marks, is_outside) < 3)
  {
    from = 0;
    to = 1;
  }

  Scale scale = wide;
  std::erase_if(scale.marks, is_outside);
  scale.low = value_at(from - 0.05 * (to - from));
  scale.high = value_at(to + 0.05 * (to - from));
  return scale;
}

double Scale::share(const double value) const
{
  return kind == Kind::logarithmic ? std::log(value / low) / std::log(high / low)
                                   : (value - low) / (high - low);
}

std::string Scale::label(const double tick) const
{
  if (tick == 0)
    return "0";
  const bool is_logarithmic = kind == Kind::logarithmic;
  const int largest = decimal_exponent(std::max(std::abs(marks.front()), std::abs(marks.back())));
  const int smallest = is_logarithmic ? decimal_exponent(marks.front()) : largest;
  const int exponent = smallest >= -3 && largest <= 4 ? 0 : is_logarithmic ? decimal_exponent(tick) : largest;
  const double mantissa = tick / std::pow(10., exponent);

  std::string digits =
      is_logarithmic ? fmt::format("{:.12g}", mantissa)
                     : signed_digits(mantissa, exponent - decimal_exponent(1.01 * (marks[1] - marks[0])));
  if (exponent == 0)
    return digits;
  return fmt::format(R"({}10<tspan dy="-5" font-size="10">{}</tspan>)",
                     is_logarithmic && digits == "1" ? "" : digits + "×", signed_digits(exponent, 0));
}

double Scale::label_width() const
{
  double widest = 0;
  for (const double tick : marks)
  {
    const std::string markup = label(tick);
    const std::size_t raised = markup.find('<');
    // In a wide font, digits take more than the mean letter, and signs more still.
    const std::string digits = markup.substr(0, raised);
    const std::size_t exponent = raised == std::string::npos ? 0 : markup.find('>') + 1;
    widest = std::max(
        widest,
        8.3 * text_length(digits) + 6 +
            (exponent == 0 ? 0 : 7. * text_length(markup.substr(exponent, markup.rfind('<') - exponent))));
  }
  return widest;
}
} // namespace dmlpg::internal
