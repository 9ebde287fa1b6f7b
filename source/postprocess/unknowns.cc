#include "postprocess/unknowns.h"

#include "base/log.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace dmlpg::internal
{
namespace
{
/** One that is merely small, or in a small unit, has an estimate far below the first. */
constexpr double least_error_of_noise = 0.1, largest_share_of_noise = 0.05;

/** Unknowns that share no term may have any units. Only one that may be their round-off is small. */
constexpr double ratio_of_round_off = 1e-13;

void join_reading(std::optional<Reading> &all, const std::optional<Reading> &one)
{
  if (all && one)
    all->unknowns.push_back(*one);
  else
    all.reset();
}

void join_points(RunRecord &all, const RunRecord &one)
{
  for (auto probe = all.probes.begin(); const ProbeRecord &own : one.probes)
  {
    probe->computed.unknowns.push_back(own.computed);
    join_reading(probe->exact, own.exact);
    probe->estimated_error = std::max(probe->estimated_error, own.estimated_error);
    ++probe;
  }
  for (std::size_t l = 0; l < one.lines.size(); ++l)
    for (auto sample = all.lines[l].samples.begin(); const LineSample &own : one.lines[l].samples)
    {
      join_reading(sample->computed, own.computed);
      join_reading((sample++)->exact, own.exact);
    }
}

void join_pass(PassRecord &all, const PassRecord &one)
{
  all.estimated_peak_error = std::max(all.estimated_peak_error, one.estimated_peak_error);
  all.singular_radius = std::max(all.singular_radius, one.singular_radius);
  if (one.excluded_peak && (!all.excluded_peak || one.excluded_peak->value > all.excluded_peak->value))
    all.excluded_peak = one.excluded_peak;
  for (const SingularRecord &place : one.singular_places)
    if (std::ranges::count(all.singular_places, place.bounds, &SingularRecord::bounds) == 0)
      all.singular_places.push_back(place);
}

void join_errors(RunRecord &all)
{
  all.error_squares.assign(all.errors.size(), {});
  all.estimate_squares = {};
  all.estimated_error.reset();
  all.peaks.intensity = {};
  for (const RunRecord &one : all.by_unknown)
  {
    if (one.is_lower)
      continue;
    for (std::size_t e = 0; e < all.errors.size(); ++e)
      all.errors[e] = {std::array{"value", "gradient", "recovered_gradient"}.at(e),
                       (all.error_squares[e] += one.error_squares.at(e)).relative()};
    if (one.estimated_error)
      all.estimated_error = (all.estimate_squares += one.estimate_squares).relative();
    if (one.peaks.intensity.value > all.peaks.intensity.value)
      all.peaks.intensity = one.peaks.intensity;
  }
}
} // namespace

void mark_negligible(const std::vector<RunRecord *> &unknowns, const std::vector<std::vector<double>> &ratios)
{
  for (std::size_t c = 0; c < unknowns.size(); ++c)
  {
    double total = 0;
    for (std::size_t d = 0; d < unknowns.size(); ++d)
      total += std::pow(ratios.empty() ? 1 : std::max(ratios.at(c).at(d), ratio_of_round_off), 2) *
               unknowns[d]->estimate_squares.norm;

    RunRecord &one = *unknowns[c];
    const Squares &own = one.estimate_squares;
    one.is_negligible = one.is_lower || (own.error >= std::pow(least_error_of_noise, 2) * own.norm &&
                                         own.norm < std::pow(largest_share_of_noise, 2) * total);
    if (one.is_negligible && !one.is_lower && own.norm > 0)
      log::notice(
          fmt::format("{0} is small beside the other unknowns, and mostly error. It is taken for zero, so no "
                      "warning or tolerance judges it. If {0} matters, use smaller cells.",
                      one.frame));
  }
}

RunRecord join_unknowns(RunRecord frames)
{
  std::vector<RunRecord> unknowns = std::exchange(frames.further_frames, {});
  unknowns.insert(unknowns.begin(), frames);
  RunRecord all = std::move(frames);
  all.frame.clear();
  all.reactions.clear();
  for (RunRecord &one : unknowns)
  {
    join_points(all, one);
    if (all.pass && one.pass)
      join_pass(*all.pass, *one.pass);
    one.probes.clear();
    one.lines.clear();
  }
  all.by_unknown = std::move(unknowns);
  join_errors(all);
  return all;
}

std::vector<NamedPeak> peaks_of_unknowns(const RunRecord &run)
{
  std::vector<NamedPeak> peaks;
  for (const RunRecord &one : run.by_unknown)
  {
    peaks.push_back({"max_" + one.frame, "max " + one.frame, one.peaks.value});
    peaks.push_back({"min_" + one.frame, "min " + one.frame, one.peaks.min_value.value(), true});
    if (!one.is_lower)
      peaks.push_back(
          {"max_" + one.frame + "_gradient", "max gradient of " + one.frame, one.peaks.intensity});
  }
  return peaks;
}

std::vector<Component> components_of_unknowns(const std::vector<std::string> &names, const unsigned int dim)
{
  std::vector<Component> components;
  for (std::size_t c = 0; c < names.size(); ++c)
  {
    components.push_back({Component::Kind::value, names[c], names[c],
                          [c](const Reading &reading) { return reading.unknowns.at(c).value[0]; }});
    for (unsigned int i = 0; i < dim; ++i)
    {
      const std::string name = names[c] + '_' + "xyz"[i];
      components.push_back({Component::Kind::flux, name, name,
                            [c, i](const Reading &reading) { return reading.unknowns.at(c).flux[0][i]; }});
    }
  }
  return components;
}
} // namespace dmlpg::internal
