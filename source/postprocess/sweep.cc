#include "postprocess/sweep.h"

#include <charconv>
#include <cmath>

namespace dmlpg::internal
{
Results Sweep::as_levels() const
{
  Results series = summary;
  for (unsigned int k = 0; const Member &member : members)
  {
    if (series.runs.empty() && !member.results.runs.empty())
    {
      series = member.results;
      series.runs.clear();
    }
    for (const RunRecord *run :
         member.results.runs.empty() ? std::vector<const RunRecord *>() : member.results.finest())
      series.runs.emplace_back(*run).level = k;
    ++k;
  }
  return series;
}

bool Sweep::is_refinement() const
{
  // A change of shape alters the spacing a little too.
  constexpr double least_ratio = 1.1;
  double spacing = INFINITY;
  for (const Member &member : members)
    if (const Results &own = member.results; !own.runs.empty())
      if (own.is_study() || own.is_adaptive() ||
          least_ratio * own.runs[0].spacing > std::exchange(spacing, own.runs[0].spacing))
        return false;
  return true;
}

std::optional<double> plain_number(const std::string &text)
{
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() && std::isfinite(number)
             ? std::optional(number)
             : std::nullopt;
}
} // namespace dmlpg::internal
