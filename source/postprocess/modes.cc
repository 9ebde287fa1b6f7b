#include "postprocess/modes.h"

#include "postprocess/trust.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
bool FrequencyGap::is_wide() const
{
  // A frequency goes with the root of the stiffness, so this matches 10% in a deflection.
  return size > 0.05;
}

std::string FrequencyGap::text() const
{
  return fmt::format("{} and {} differ by {:.2g}% in the frequency of mode {}", first, second, 100 * size,
                     mode + 1);
}

std::vector<FrequencyGap> frequency_gaps(const std::vector<const RunRecord *> &runs)
{
  std::vector<FrequencyGap> gaps;
  for (std::size_t a = 0; a < runs.size(); ++a)
    for (std::size_t b = a + 1; b < runs.size(); ++b)
    {
      const std::vector<double> &first = runs[a]->frequencies, &second = runs[b]->frequencies;
      AssertDimension(first.size(), second.size());
      std::optional<FrequencyGap> widest;
      for (std::size_t k = std::min(runs[a]->n_rigid_modes, runs[b]->n_rigid_modes); k < first.size(); ++k)
        if (const double size = std::abs(first[k] - second[k]) / std::max(first[k], second[k]);
            !widest || size > widest->size)
          widest = FrequencyGap{runs[a]->method, runs[b]->method, k, size,
                                runs[a]->frequency_round_off + runs[b]->frequency_round_off};
      if (widest)
        gaps.push_back(*widest);
    }
  std::ranges::stable_sort(gaps, std::greater(), &FrequencyGap::size);
  return gaps;
}

void warn_of_frequency_gap(RunRecord &run, const std::vector<FrequencyGap> &gaps)
{
  const auto widest = std::ranges::find_if(gaps, [&](const FrequencyGap &gap)
                                           { return gap.first == run.method || gap.second == run.method; });
  if (widest != gaps.end() && widest->is_wide())
    run.warnings.push_back(widest->text() + advice_on_gap(widest->round_off));
}
} // namespace dmlpg::internal
