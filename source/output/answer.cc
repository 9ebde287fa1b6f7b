#include "output/answer.h"

#include "base/text.h"
#include "output/table.h"
#include "postprocess/convergence.h"
#include "postprocess/trust.h"
#include "solver/round_off.h"

#include <fmt/format.h>

#include "postprocess/modes.h"
#include <algorithm>
#include <cmath>

namespace dmlpg::internal
{
namespace
{
std::string percent(const double share)
{
  return share < 1e-6    ? "less than 0.0001%"
         : share < 0.995 ? fmt::format("{:.2g}%", 100 * share)
                         : fmt::format("{:.0f}%", 100 * share);
}

/** The one that answers the question comes first: a solid's stress, or a temperature. */
std::vector<NamedPeak> leading_peaks(const Results &results, const RunRecord &run)
{
  std::vector<NamedPeak> peaks = results.has_envelope() ? results.envelope(run) : results.peaks(run);
  if (!results.unknowns.empty())
    return peaks;
  peaks.resize(2);
  if (!results.is_scalar())
    std::swap(peaks[0], peaks[1]);
  return peaks;
}

std::string describe_peak(const NamedPeak &named, const unsigned int dim)
{
  return fmt::format("a {} of {:.5g} at {}{}", named.label, named.peak.value,
                     format_place(named.peak.position, dim),
                     named.time            ? fmt::format(" and t = {:.5g}", *named.time)
                     : named.frame.empty() ? ""
                                           : fmt::format(" in \"{}\"", named.frame));
}

/** Relative to the larger of the two. */
double gap_in_peak(const Results &results, const RunRecord &first, const RunRecord &second)
{
  const double a = leading_peaks(results, first).at(0).peak.value,
               b = leading_peaks(results, second).at(0).peak.value;
  return a == b ? 0 : std::abs(a - b) / std::max(std::abs(a), std::abs(b));
}

void judge_errors(const Results &results, const RunRecord &run, std::vector<std::string> &sentences)
{
  const std::string flux = spoken(results.words.flux);
  const std::size_t k = governing_frame(results);
  const RunRecord &frame = k == 0 ? run : run.further_frames[k - 1];
  const std::optional<double> known = true_error(results.words.flux).of(frame);
  if (const std::optional<double> error = known ? known : frame.estimated_error; error && !run.has_faded)
    sentences.push_back(fmt::format("Over the whole body{}, the error of its {} is {}{}{}.",
                                    results.is_in_time    ? " at the end"
                                    : results.has_cases() ? fmt::format(" in \"{}\"", frame.frame)
                                                          : "",
                                    flux, known ? "" : "estimated at ", percent(*error),
                                    *error > largest_usable_error ? ", which is too large to use" : ""));

  const std::string peak = leading_peaks(results, run).at(0).label;
  const RunRecord *furthest = nullptr;
  for (const RunRecord *other : results.finest())
    if (other != &run && !is_fem_in_effect(*other) && !is_fem_in_effect(run) &&
        (!furthest || gap_in_peak(results, run, *other) > gap_in_peak(results, run, *furthest)))
      furthest = other;
  if (furthest != nullptr)
    sentences.push_back(fmt::format("The {} of {} differs by {}.", peak, furthest->method,
                                    percent(gap_in_peak(results, run, *furthest))));

  const auto before =
      std::ranges::find_if(results.runs, [&](const RunRecord &other)
                           { return other.method == run.method && other.level + 1 == run.level; });
  if (frame.pass && frame.pass->estimated_peak_error)
    sentences.push_back(
        fmt::format("The error of the peak is estimated at {}.", percent(*frame.pass->estimated_peak_error)));
  else if (before != results.runs.end())
    sentences.push_back(fmt::format("Since the mesh before, its {} has changed by {}.", peak,
                                    percent(gap_in_peak(results, run, *before))));
  else if (!known)
    sentences.push_back(fmt::format("One mesh cannot show that a peak has converged: set Study/{}.",
                                    results.is_in_time || results.has_plastic_strain || results.is_scalar() ||
                                            !results.unknowns.empty()
                                        ? "Levels"
                                        : "Peak tolerance"));
}
} // namespace

std::size_t most_trusted(const Results &results)
{
  const std::vector<const RunRecord *> runs = results.finest();
  const auto doubt = [&](const RunRecord *run)
  {
    const std::optional<double> known = true_error(results.words.flux).of(*run);
    return std::tuple(run->pass && !run->pass->is_converged, run->round_off > noticeable_round_off,
                      (known ? known : run->estimated_error).value_or(INFINITY));
  };
  // Of equals the last, which by default is DMLPG.
  std::size_t best = 0;
  for (std::size_t k = 1; k < runs.size(); ++k)
    best = doubt(runs[k]) <= doubt(runs[best]) ? k : best;
  return best;
}

std::size_t governing_frame(const Results &results)
{
  const RunRecord &run = *results.finest().at(most_trusted(results));
  const auto peak = [&](const std::size_t k)
  {
    const RunRecord &frame = k == 0 ? run : run.further_frames[k - 1];
    return !frame.is_static      ? -INFINITY
           : results.is_scalar() ? frame.peaks.value.value
                                 : frame.peaks.intensity.value;
  };
  std::size_t governing = 0;
  for (std::size_t k = 1; k < results.n_frames() && !results.is_at_rest; ++k)
    governing = peak(k) > peak(governing) ? k : governing;
  return governing;
}

std::string finding(const Results &results)
{
  const RunRecord &run = *results.finest().at(most_trusted(results));
  std::vector<std::string> found;
  if (run.n_rigid_modes < run.frequencies.size())
    found.push_back(fmt::format("a lowest elastic frequency of {:.5g}", run.frequencies[run.n_rigid_modes]));
  if (!run.buckling_factors.empty())
    found.push_back(fmt::format("a lowest buckling factor of {:.5g}{}", run.buckling_factors[0],
                                run.frame.empty() ? "" : fmt::format(" in \"{}\"", run.frame)));
  if (!run.harmonic.empty())
  {
    const HarmonicRecord &largest =
        *std::ranges::max_element(run.harmonic, {}, &HarmonicRecord::largest_amplitude);
    found.push_back(fmt::format("a largest amplitude of {:.5g} at the frequency {:.5g}",
                                largest.largest_amplitude, largest.frequency));
  }
  if (!results.is_at_rest && run.harmonic.empty())
    for (const NamedPeak &peak : leading_peaks(results, run))
      if (found.size() < 3)
        found.push_back(describe_peak(peak, results.dim));
  if (found.empty())
    return run.method + " finds only rigid modes.";

  const std::string last = found.back();
  found.pop_back();
  return fmt::format("{} finds {}{}{}.", run.method, join(found, ", "), found.empty() ? "" : ", and ", last);
}

std::string trust_in_finding(const Results &results)
{
  const RunRecord &run = *results.finest().at(most_trusted(results));
  std::vector<std::string> sentences;
  if (!run.stop.empty() ||
      std::ranges::any_of(run.further_frames, [](const RunRecord &frame) { return !frame.stop.empty(); }))
    sentences.emplace_back("It stopped short of its loads, so this is the last state that it reached.");
  else if (!results.failures.empty())
    sentences.push_back(fmt::format("{} failed.", results.failures[0].method));
  if (run.pass)
    sentences.emplace_back(run.pass->is_converged ? "It meets its tolerances."
                                                  : "It has not converged to its tolerances.");
  if (run.round_off > noticeable_round_off || run.frequency_round_off > noticeable_round_off)
    sentences.emplace_back("Round-off spoils it.");
  if (!results.is_at_rest)
    judge_errors(results, run, sentences);

  std::vector<const RunRecord *> independent = results.finest();
  std::erase_if(independent,
                [](const RunRecord *one) { return is_fem_in_effect(*one) || one->has_modes_of_elements; });
  if (const std::vector<FrequencyGap> gaps = frequency_gaps(independent); !gaps.empty())
    sentences.push_back(fmt::format("The methods' frequencies differ by up to {}.", percent(gaps[0].size)));
  if (!results.warnings.empty())
    sentences.emplace_back("Read the warnings.");
  return join(sentences, " ");
}
} // namespace dmlpg::internal
