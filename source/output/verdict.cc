#include "output/verdict.h"

#include "base/text.h"
#include "output/table.h"
#include "postprocess/convergence.h"
#include "postprocess/modes.h"
#include "postprocess/trust.h"
#include "solver/round_off.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace dmlpg::internal
{
namespace
{
using RunList = std::vector<const RunRecord *>;

/** For each method that has this error, its fastest run that is at least as accurate as the target. */
RunList fastest_to_reach(const Results &results, const ErrorMeasure &measure, const double target)
{
  const auto seconds = [](const RunRecord *run) { return run->seconds.total(); };
  RunList fastest;
  for (RunList runs : results.by_method())
  {
    std::erase_if(runs, [&](const RunRecord *run) { return !(measure.of(*run).value_or(NAN) <= target); });
    if (!runs.empty())
      fastest.push_back(*std::ranges::min_element(runs, {}, seconds));
  }
  std::ranges::sort(fastest, {}, seconds);
  return fastest;
}

/** Each method's most accurate run, the best first. */
RunList most_accurate(const Results &results, const ErrorMeasure &measure)
{
  const auto error = [&](const RunRecord *run) { return measure.of(*run).value_or(INFINITY); };
  RunList best;
  for (const RunList &runs : results.by_method())
    if (const RunRecord *run = *std::ranges::min_element(runs, {}, error); measure.of(*run))
      best.push_back(run);
  std::ranges::stable_sort(best, {}, error);
  return best;
}

std::string verdict_without_errors(const Results &results)
{
  const Difference *largest = nullptr;
  for (const Difference &difference : results.differences)
    if (difference.level == results.runs.back().level && (!largest || difference.flux > largest->flux))
      largest = &difference;
  if (largest)
    return fmt::format("The {} of any two methods differs by at most {}; none has an error or an estimate.",
                       results.words.flux, format_error(largest->flux));
  const RunRecord &run = results.runs.back();
  return fmt::format("{} solved for {} unknowns in {} seconds; it has no error or estimate.", run.method,
                     format_count(run.unknowns), format_seconds(run.seconds.total()));
}

std::string verdict_on_modes(const Results &results)
{
  RunList independent = results.finest();
  std::erase_if(independent,
                [](const RunRecord *run) { return is_fem_in_effect(*run) || run->has_modes_of_elements; });
  std::vector<FrequencyGap> gaps = frequency_gaps(results.finest());
  if (gaps.empty() || !gaps.front().is_wide())
    gaps = frequency_gaps(independent);
  if (!gaps.empty())
    return gaps.front().text() + (gaps.front().is_wide() ? conclusion_from_gap(gaps.front().round_off)
                                                         : ", and no frequencies differ by more.");
  const RunRecord &run = independent.empty() ? results.runs.back() : *independent.back();
  if (run.n_rigid_modes == run.frequencies.size())
    return "All these modes are rigid. Raise Modes/Count to find the elastic ones.";
  return fmt::format("{} found the lowest elastic frequency at {}.", run.method,
                     format_value(run.frequencies[run.n_rigid_modes]));
}

std::string ranking(const Results &results, const bool disagree)
{
  const std::vector<ErrorMeasure> measures = error_measures(results);
  if (measures.empty())
    return verdict_without_errors(results);
  const ErrorMeasure &measure = measures.back();
  const RunList best = most_accurate(results, measure);
  const auto error = [&](const RunRecord *run) { return format_error(*measure.of(*run)); };
  const auto seconds = [](const RunRecord *run) { return format_seconds(run->seconds.total()); };
  const std::string name = spoken(measure.key);
  const std::string article = name.find_first_of("aeiou") == 0 ? "an " : "a ";

  if (best.size() == 1)
    return fmt::format("{} reached {} of {} in {} seconds.", best[0]->method, article + name, error(best[0]),
                       seconds(best[0]));
  if (*measure.of(*best[1]) < error_floor)
    return fmt::format("{} and {} both reached {} at the level of round-off.", best[0]->method,
                       best[1]->method, article + name);

  std::string sentence = fmt::format("{} reached the lowest {}, {}, in {} seconds; ", best[0]->method, name,
                                     error(best[0]), seconds(best[0]));
  if (!results.is_study())
    sentence += fmt::format("{} reached {} in {} seconds", best[1]->method, error(best[1]), seconds(best[1]));
  else
  {
    const RunList race = fastest_to_reach(results, measure, *measure.of(*best[1]));
    sentence += fmt::format("to reach {} or less, {} took {} seconds and {} took {}", error(best[1]),
                            race[0]->method, seconds(race[0]), race[1]->method, seconds(race[1]));
  }
  for (const RunRecord *run : best)
    if (const double recovered =
            find_number(run->errors, "recovered_" + results.words.flux).value_or(INFINITY);
        run != best[0] && recovered < *measure.of(*best[0]))
      return sentence + fmt::format(", but the recovered {} of {} is better still, at {}.",
                                    results.words.flux, run->method, format_error(recovered));
  // Users see the recovered flux, so a method must not look worse than that.
  if (const double recovered =
          find_number(best[1]->errors, "recovered_" + results.words.flux).value_or(INFINITY);
      recovered < *measure.of(*best[1]) / 1.5)
    sentence += fmt::format(". The recovered {} of {} reached {}", results.words.flux, best[1]->method,
                            format_error(recovered));
  if (!results.runs.front().errors.empty())
    return sentence + '.';
  if (*measure.of(*best[0]) > largest_usable_error)
    return sentence + ", but both are too large to use.";
  const bool is_close = !disagree && *measure.of(*best[1]) < 3 * *measure.of(*best[0]);
  return sentence + (is_close ? ", but estimates this close cannot rank them." : ".");
}

/** The methods have one aim, so only their effort differs. */
std::string adaptive_outcome(const Results &results)
{
  std::vector<std::string> sentences;
  for (const RunRecord *run : results.finest())
    sentences.push_back(
        fmt::format("{} {} {} pass{}, with {} unknowns and {} seconds in all", run->method,
                    run->pass.value().is_converged ? "converged in" : "had not converged after",
                    run->level + 1, run->level > 0 ? "es" : "", format_count(run->unknowns),
                    format_seconds(run->pass.value().summed_seconds)));
  return join(sentences, "; ") + '.';
}

/** Without the methods that have ended as FEM under another name, unless all have. */
Results without_disguised_fem(const Results &results)
{
  Results rest = results;
  for (const RunRecord *last : results.finest())
    if (is_fem_in_effect(*last))
    {
      std::erase_if(rest.runs, [&](const RunRecord &run) { return run.method == last->method; });
      std::erase_if(rest.differences, [&](const Difference &difference)
                    { return difference.first == last->method || difference.second == last->method; });
    }
  return rest.runs.empty() ? results : rest;
}

/** No estimate of the discretization's error sees it, so it must stand before them. */
std::string note_on_round_off(const Results &results)
{
  std::vector<std::string> spoiled;
  for (const RunRecord *run : results.finest())
    if (std::max(run->round_off, run->frequency_round_off) > noticeable_round_off ||
        std::ranges::any_of(run->further_frames,
                            [](const RunRecord &frame) { return frame.round_off > noticeable_round_off; }))
      spoiled.push_back(run->method);
  return spoiled.empty()
             ? ""
             : fmt::format("Round-off spoils the result of {}, and no estimate here includes it. ",
                           join(spoiled, ", "));
}
} // namespace

std::string note_on_missing_fits(const Results &results)
{
  const RunList runs = results.finest();
  const char *const end = runs.size() > 1 ? ", and its agreement with FEM is no check. " : ". ";
  std::string text;
  for (const RunRecord *run : runs)
    if (run->fitted_share == 0.)
      text += fmt::format("{} had no fits on this mesh, so it is quadratic FEM{}", run->method, end);
    else if (is_fem_in_effect(*run))
      text += fmt::format("{} had no fits at {:.3g}% of the vertices, so it is nearly quadratic FEM{}",
                          run->method, 100 * (1 - run->fitted_share.value_or(0)), end);
    else if (run->has_modes_of_elements)
      text +=
          fmt::format("{} kept no fits for its modes, so for them it is quadratic FEM{}", run->method, end);
  return text;
}

std::string verdict(const Results &results)
{
  std::string text;
  std::vector<std::string> failed;
  for (const FailedRun &run : results.failures)
    failed.push_back(run.method + (results.is_study() || run.level != results.runs.back().level
                                       ? fmt::format(" on level {}", run.level)
                                       : ""));
  if (!failed.empty())
    text += join(failed, ", ") + " failed. ";
  text += note_on_round_off(results) + note_on_missing_fits(results);

  const Difference *widest = widest_disagreement(
      results.differences, [&](const Difference &difference)
      { return difference.level == results.runs.back().level && !results.runs.back().has_faded; });
  if (widest)
    text += describe_disagreement(*widest, results.words) + conclusion_from_gap(widest->round_off) + ' ';
  if (results.is_at_rest)
    return text + (results.is_adaptive() ? adaptive_outcome(results) + ' ' : "") + verdict_on_modes(results);
  text += results.is_adaptive() ? adaptive_outcome(results)
                                : ranking(without_disguised_fem(results), widest != nullptr);
  return results.runs.back().frequencies.empty() ? text : text + ' ' + verdict_on_modes(results);
}
} // namespace dmlpg::internal
