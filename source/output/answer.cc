#include "output/answer.h"

#include "base/text.h"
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
/** A number that answers the file's question. */
struct Finding
{
  std::string name; // "max von Mises stress"
  double value;
  std::string where;
  std::optional<double> error; // Estimated, and relative.
  bool is_peak = false;
};

std::string percent(const double share)
{
  if (share < 1e-6)
    return "less than 0.0001%";
  return share < 0.995 ? fmt::format("{:.2g}%", 100 * share) : fmt::format("{:.0f}%", 100 * share);
}

const RunRecord &frame_of_run(const RunRecord &run, const std::size_t k)
{
  return k == 0 ? run : run.further_frames.at(k - 1);
}

std::string in_frame(const std::string &name)
{
  return name.empty() ? "" : fmt::format(" in \"{}\"", name);
}

/** Of the lowest mode whose subject has this word. */
std::optional<double> error_of_mode(const RunRecord &frame, const std::string &word)
{
  for (const auto &[subject, error] : frame.mode_errors)
    if (subject.find(word) != std::string::npos)
      return error;
  return std::nullopt;
}

/** Over all load cases, the lowest buckling factor and the largest K. */
void add_critical_findings(const Results &results, const RunRecord &run, std::vector<Finding> &found)
{
  std::optional<Finding> factor, intensity;
  for (std::size_t k = 0; k <= run.further_frames.size(); ++k)
  {
    const RunRecord &frame = frame_of_run(run, k);
    if (!frame.buckling_factors.empty() && (!factor || frame.buckling_factors[0] < factor->value))
      factor = {"lowest buckling factor", frame.buckling_factors[0], in_frame(frame.frame),
                error_of_mode(frame, "factor")};
    for (const CrackRecord &crack : frame.cracks)
      for (const CrackPoint &point : crack.points)
        for (unsigned int mode = 0; mode < results.dim; ++mode)
          if (const double size = std::abs(point.intensities[mode]);
              size > (intensity ? std::abs(intensity->value) : 0))
            intensity = {
                "largest K " + std::string(mode + 1, 'I'), point.intensities[mode],
                fmt::format(" at {}{}", format_place(point.position, results), in_frame(frame.frame)),
                point.intensity_errors[mode] / size};
  }
  for (const std::optional<Finding> &one : {factor, intensity})
    if (one)
      found.push_back(*one);
}

/** A solid's stress and displacement, both ends of a temperature, or the larger end of each unknown. */
std::vector<NamedPeak> leading_peaks(const Results &results, const RunRecord &run)
{
  std::vector<NamedPeak> all = results.has_envelope() ? results.envelope(run) : results.peaks(run), peaks;
  if (!results.unknowns.empty())
  {
    for (std::size_t k = 1; k < all.size(); ++k)
      if (all[k].is_minimum)
        peaks.push_back(-all[k].peak.value > all[k - 1].peak.value ? all[k] : all[k - 1]);
    return peaks;
  }
  if (!results.is_scalar()) // The stress at a crack has no finite value.
    return run.cracks.empty() ? std::vector{all.at(1), all.at(0)} : std::vector{all.at(0)};

  peaks = {
      all.at(0),
      results.has_envelope()
          ? all.at(2)
          : NamedPeak{{}, "min " + spoken(results.words.value), run.peaks.min_value.value_or(Peak()), true}};
  if (-peaks[1].peak.value > peaks[0].peak.value)
    std::swap(peaks[0], peaks[1]);
  return peaks;
}

/** The one that matters most comes first. */
std::vector<Finding> findings_of(const Results &results, const RunRecord &run)
{
  std::vector<Finding> found;
  if (!run.harmonic.empty())
  {
    const HarmonicRecord &largest =
        *std::ranges::max_element(run.harmonic, {}, &HarmonicRecord::largest_amplitude);
    found.push_back({"largest amplitude", largest.largest_amplitude,
                     fmt::format(" at the frequency {:.5g}", largest.frequency), largest.estimated_error});
  }
  add_critical_findings(results, run, found);
  if (run.n_rigid_modes < run.frequencies.size())
    found.push_back({"lowest elastic frequency", run.frequencies[run.n_rigid_modes], "",
                     error_of_mode(run, "frequency")});
  if (!results.is_at_rest && run.harmonic.empty())
    for (const NamedPeak &named : leading_peaks(results, run))
      found.push_back(
          {named.label,
           named.peak.value,
           fmt::format(" at {}{}", format_place(named.peak.position, results),
                       named.time ? fmt::format(" and t = {:.5g}", *named.time) : in_frame(named.frame)),
           {},
           true});
  return found;
}

/** In the first finding, and relative to the larger of the two. */
std::optional<double> gap_between(const Results &results, const RunRecord &first, const RunRecord &second)
{
  const std::vector<Finding> a = findings_of(results, first), b = findings_of(results, second);
  if (a.empty() || b.empty() || a[0].is_peak != b[0].is_peak)
    return std::nullopt;
  return a[0].value == b[0].value
             ? 0
             : std::abs(a[0].value - b[0].value) / std::max(std::abs(a[0].value), std::abs(b[0].value));
}

void judge_ending(const Results &results, const RunRecord &run, std::vector<std::string> &sentences)
{
  for (std::size_t k = 0; k <= run.further_frames.size(); ++k)
    if (const RunRecord &frame = frame_of_run(run, k); !frame.stop.empty())
      sentences.push_back(
          frame.load_share
              ? fmt::format("It stopped at {:.4g}% of the loads{}, and that is the state that it shows.",
                            100 * *frame.load_share, in_frame(frame.frame))
              : "It stopped before the end.");
  if (run.round_off > noticeable_round_off || run.frequency_round_off > noticeable_round_off)
    sentences.emplace_back("Round-off spoils it.");
  if (!run.pass)
    return;
  sentences.emplace_back(run.pass->is_converged ? "It meets its tolerances."
                                                : "It has not converged to its tolerances.");
  if (const std::optional<PassRecord> &pass = frame_of_run(run, governing_frame(results)).pass;
      pass && pass->excluded_peak && run.cracks.empty() && !results.is_scalar())
    sentences.push_back(
        fmt::format("The peak leaves out singular places, where the {} reaches {:.4g} on this mesh.",
                    spoken_intensity(results.words), pass->excluded_peak->value));
}

void judge_field(const Results &results, const RunRecord &run, std::vector<std::string> &sentences)
{
  const RunRecord &frame = frame_of_run(run, governing_frame(results));
  const std::optional<double> known = true_error(results.words.flux).of(frame);
  if (const std::optional<double> error = known ? known : frame.estimated_error; error && !run.has_faded)
    sentences.push_back(fmt::format("Over the whole body{}, the error of its {} is {}{}{}.",
                                    results.is_in_time ? " at the end" : in_frame(frame.frame),
                                    spoken(results.words.flux), known ? "" : "estimated at ", percent(*error),
                                    *error > largest_usable_error ? ", which is too large to use" : ""));
  if (frame.pass && frame.pass->estimated_peak_error)
    sentences.push_back(
        fmt::format("The error of the peak is estimated at {}.", percent(*frame.pass->estimated_peak_error)));
  if (results.is_in_time)
    sentences.emplace_back("The extremes leave out the start, t = 0.");
}

/** By the other methods, and by the mesh before. */
void judge_by_others(const Results &results, const RunRecord &run, const Finding &first,
                     std::vector<std::string> &sentences)
{
  const auto is_own = [&](const RunRecord &one)
  { return !is_fem_in_effect(one) && (first.is_peak || !one.has_modes_of_elements); };
  std::pair<double, std::string> furthest{-1, {}};
  for (const RunRecord *other : results.finest())
    if (other != &run && is_own(*other) && is_own(run))
      furthest = std::max(furthest, {gap_between(results, run, *other).value_or(-1), other->method});
  if (furthest.first >= 0)
    sentences.push_back(
        fmt::format("The {} of {} differs by {}.", first.name, furthest.second, percent(furthest.first)));

  const auto before =
      std::ranges::find_if(results.runs, [&](const RunRecord &other)
                           { return other.method == run.method && other.level + 1 == run.level; });
  if (const std::optional<double> change =
          before != results.runs.end() ? gap_between(results, run, *before) : std::nullopt)
    sentences.push_back(fmt::format("Since the mesh before, its own has changed by {}.", percent(*change)));
  else if (first.is_peak && run.errors.empty() && !run.pass)
    sentences.push_back(fmt::format("One mesh cannot show that a peak has converged: set Study/{}.",
                                    results.is_in_time || results.has_plastic_strain || results.is_scalar() ||
                                            !results.unknowns.empty()
                                        ? "Levels"
                                        : "Peak tolerance"));
}
} // namespace

std::string format_place(const Triple &x, const Results &results)
{
  const double size = std::hypot(x[0], x[1], x[2]), spacing = results.runs.front().spacing;
  std::vector<std::string> coordinates;
  for (const double own : std::span(x).first(results.dim))
  {
    // Without the round-off of a point on a plane of the axes.
    const double shown = std::abs(own) > 1e-9 * size ? own : 0.;
    const bool is_far = spacing > 0 && std::abs(shown) > 300 * spacing;
    coordinates.push_back(
        fmt::format("{:.{}g}", shown, is_far ? int(std::log10(std::abs(shown) / spacing)) + 3 : 4));
  }
  return '(' + join(coordinates, ", ") + ')';
}

std::size_t most_trusted(const Results &results)
{
  const std::vector<const RunRecord *> runs = results.finest();
  const auto doubt = [&](const RunRecord *run)
  {
    const std::vector<Finding> found = findings_of(results, *run);
    const std::optional<double> known = true_error(results.words.flux).of(*run);
    const bool is_of_field = !found.empty() && found[0].is_peak;
    return std::tuple(
        run->pass && !run->pass->is_converged, run->round_off > noticeable_round_off,
        found.empty() ? INFINITY : found[0].error.value_or(INFINITY),
        is_of_field ? std::max((known ? known : run->estimated_error).value_or(INFINITY), error_floor) : 0.,
        is_of_field ? 0 : -double(run->unknowns));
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
    const RunRecord &frame = frame_of_run(run, k);
    return !frame.is_static ? -INFINITY
           : results.is_scalar()
               ? std::max(frame.peaks.value.value, -frame.peaks.min_value.value_or(Peak()).value)
               : frame.peaks.intensity.value;
  };
  std::size_t governing = 0;
  for (std::size_t k = 1; k < results.n_frames() && !results.is_at_rest; ++k)
    governing = peak(k) > peak(governing) ? k : governing;
  return governing;
}

std::string finding(const Results &results)
{
  constexpr std::size_t most_findings = 4;
  const RunRecord &run = *results.finest().at(most_trusted(results));
  std::vector<std::string> phrases;
  for (const Finding &found : findings_of(results, run))
    if (phrases.size() < most_findings)
      phrases.push_back(fmt::format("a {} of {:.5g}{}", found.name, found.value, found.where));
  if (phrases.empty())
    return run.method + " finds only rigid modes.";
  if (phrases.size() > 1)
    phrases.back().insert(0, "and ");
  return fmt::format("{} finds {}.", run.method, join(phrases, ", "));
}

std::string trust_in_finding(const Results &results)
{
  const RunRecord &run = *results.finest().at(most_trusted(results));
  std::vector<std::string> sentences;
  judge_ending(results, run, sentences);
  if (const std::vector<Finding> found = findings_of(results, run); !found.empty())
  {
    if (found[0].is_peak)
      judge_field(results, run, sentences);
    if (const std::optional<double> error = found[0].error)
      sentences.push_back(
          fmt::format("The error of its {} is estimated at {}.", found[0].name, percent(*error)));
    judge_by_others(results, run, found[0], sentences);
  }
  for (const FailedRun &failure : results.failures)
    if (const std::string sentence = fmt::format("A run of {} failed.", failure.method);
        (failure.method != run.method || failure.level != run.level) &&
        std::ranges::count(sentences, sentence) == 0)
      sentences.push_back(sentence);
  if (!results.warnings.empty())
    sentences.emplace_back("Read the warnings.");
  return join(sentences, " ");
}
} // namespace dmlpg::internal
