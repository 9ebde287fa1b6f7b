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
  // The cells of a coarse mesh may miss a little of the body. A larger change is one of the shape.
  constexpr double least_ratio = 1.1, most_change_of_volume = 0.1;
  const RunRecord *last = nullptr;
  for (const Member &member : members)
    if (const Results &own = member.results; !own.runs.empty())
    {
      const RunRecord &run = own.runs[0];
      if (own.is_study() || own.is_adaptive() ||
          (last != nullptr && (least_ratio * run.spacing > last->spacing ||
                               std::abs(std::pow(run.spacing / last->spacing, own.dim) * double(run.cells) /
                                            double(last->cells) -
                                        1) > most_change_of_volume)))
        return false;
      last = &run;
    }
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
