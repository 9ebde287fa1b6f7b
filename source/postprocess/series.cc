#include "postprocess/series.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

namespace dmlpg::internal
{
namespace
{
/** As for a static deflection. */
constexpr double widest_gap_in_series = 0.1;

double largest_size(const std::vector<double> &values)
{
  return std::abs(std::ranges::max(values, {}, [](const double value) { return std::abs(value); }));
}

template <typename Row, typename Number>
std::vector<double> values_of(const std::vector<Row> &rows, const Number &number)
{
  std::vector<double> values(rows.size());
  std::ranges::transform(rows, values.begin(), number);
  return values;
}

bool is_among(const Component &component, const std::vector<Component> &some)
{
  return std::ranges::count(some, component.name, &Component::name) > 0;
}

void add_reaction_columns(const Results &results, const std::vector<StepRecord> &steps,
                          std::vector<Column> &columns)
{
  const std::size_t first = columns.size();
  const RunRecord &sample = steps.front().state;
  for (std::size_t r = 0; r < sample.reactions.size(); ++r)
    for (unsigned int c = 0; c < results.n_components; ++c)
    {
      const std::string &name = sample.reactions[r].first,
                        axis = results.is_scalar() ? "" : std::string("_") + "xyz"[c];
      columns.push_back(
          {Column::Kind::reaction, fmt::format("{}_reaction{}", name, axis),
           fmt::format("{}: reaction{}", name, spoken(axis)),
           values_of(steps, [&](const StepRecord &step) { return step.state.reactions[r].second[c]; })});
    }
  double largest = 0;
  for (const Column &column : std::span(columns).subspan(first))
    largest = std::max(largest, largest_size(column.values));
  for (Column &column : std::span(columns).subspan(first))
    column.is_minor = largest_size(column.values) <= 1e-3 * largest;

  for (std::size_t c = 0; c < sample.by_unknown.size(); ++c)
    for (std::size_t r = 0; r < sample.by_unknown[c].reactions.size(); ++r)
    {
      const std::string &name = sample.by_unknown[c].reactions[r].first,
                        &unknown = sample.by_unknown[c].frame;
      columns.push_back({Column::Kind::reaction, fmt::format("{}_inflow_{}", name, unknown),
                         fmt::format("{}: inflow of {}", name, unknown),
                         values_of(steps, [&](const StepRecord &step)
                                   { return step.state.by_unknown[c].reactions[r].second[0]; })});
    }
}

/** Numbers that any two runs have at the same places. */
struct Sample
{
  std::string subject;
  std::vector<double> values;
  double scale;
};

std::vector<Sample> comparable_numbers(const RunRecord &run)
{
  std::vector<Sample> samples;
  for (std::size_t k = 0; k < run.buckling_factors.size(); ++k)
    samples.push_back(
        {fmt::format("buckling factor {}", k + 1), {run.buckling_factors[k]}, run.buckling_factors[k]});
  for (const HarmonicRecord &response : run.harmonic)
    samples.push_back({fmt::format("the largest amplitude at the frequency {:g}", response.frequency),
                       {response.largest_amplitude},
                       response.largest_amplitude});
  if (!run.history)
    return samples;

  double largest = 0;
  for (const StepRecord &step : *run.history)
    largest = std::max({largest, std::abs(step.state.peaks.value.value),
                        std::abs(step.state.peaks.min_value.value_or(Peak()).value)});
  if (run.load_share && largest < 1e-9 * run.spacing) // An incompressible body may only be squeezed.
    return samples;
  samples.push_back({run.load_share ? "their largest value on the way" : "their largest value over the time",
                     {largest},
                     largest});
  for (const StepRecord &step : *run.history)
    if (!step.state.field_file.empty())
    {
      Sample &sample = samples.emplace_back(Sample{
          fmt::format("their values at the time {:g}", step.time), {step.state.peaks.value.value}, largest});
      for (const ProbeRecord &probe : step.state.probes)
        std::ranges::copy(probe.computed.value, std::back_inserter(sample.values));
    }
  return samples;
}
} // namespace

std::vector<Column> history_columns(const Results &results, const RunRecord &run)
{
  const std::vector<StepRecord> &steps = *run.history;
  const RunRecord &sample = steps.front().state;
  std::vector<Column> columns{{Column::Kind::other, "time",
                               results.is_in_time ? "time" : "share of the loads",
                               values_of(steps, &StepRecord::time)}};
  for (std::size_t p = 0; p < sample.probes.size(); ++p)
  {
    std::vector<Reading> readings(steps.size());
    std::ranges::transform(steps, readings.begin(),
                           [&](const StepRecord &step) { return step.state.probes[p].computed; });
    const std::vector<Component> leading = leading_components(results, readings, 0.5);
    for (const Component &component : results.components())
      columns.push_back({Column::Kind::probe, sample.probes[p].name + '_' + component.name,
                         sample.probes[p].name + ": " + component.label, values_of(readings, component.of),
                         !is_among(component, leading) || component.kind == Component::Kind::intensity});
  }
  add_reaction_columns(results, steps, columns);

  const std::size_t first_extreme = columns.size();
  for (const NamedPeak &named : results.peaks(sample))
    columns.push_back(
        {Column::Kind::extreme, named.name, named.label, {}, named.name.ends_with("principal_stress")});
  for (const StepRecord &step : steps)
    for (std::size_t k = first_extreme; const NamedPeak &named : results.peaks(step.state))
      columns[k++].values.push_back(named.peak.value);

  if (steps.front().energy)
    columns.push_back({Column::Kind::other, "energy", "energy",
                       values_of(steps, [](const StepRecord &step) { return step.energy.value_or(0); })});
  if (steps.front().time_error)
    columns.push_back({Column::Kind::other, "estimated_time_error", "estimated error in time",
                       values_of(steps, [](const StepRecord &step) { return step.time_error.value_or(0); }),
                       true});
  return columns;
}

std::pair<double, double> amplitude_and_phase(const double real, const double imaginary)
{
  return {std::hypot(real, imaginary), std::atan2(0 - imaginary, real + 0) * 180 / std::numbers::pi};
}

std::vector<Column> harmonic_columns(const Results &results, const RunRecord &run)
{
  const std::vector<HarmonicRecord> &rows = run.harmonic;
  std::vector<Column> columns{
      {Column::Kind::other, "frequency", "frequency", values_of(rows, &HarmonicRecord::frequency)},
      {Column::Kind::extreme, "max_amplitude", "max amplitude",
       values_of(rows, &HarmonicRecord::largest_amplitude)}};
  for (std::size_t p = 0; p < run.probes.size(); ++p)
  {
    std::vector<Reading> readings;
    for (const HarmonicRecord &row : rows)
      readings.insert(readings.end(), {row.real.at(p), row.imaginary.at(p)});
    const std::vector<Component> leading = leading_components(results, readings, 0.5);
    for (const Component &component : results.components())
    {
      if (component.kind == Component::Kind::intensity) // It is not linear in the motion.
        continue;
      const auto polar = [&](const HarmonicRecord &row)
      { return amplitude_and_phase(component.of(row.real[p]), component.of(row.imaginary[p])); };
      const std::string name = run.probes[p].name + '_' + component.name,
                        label = run.probes[p].name + ": " + component.label;
      columns.push_back({Column::Kind::probe, name + "_amplitude", label + " amplitude",
                         values_of(rows, [&](const HarmonicRecord &row) { return polar(row).first; }),
                         !is_among(component, leading)});
      columns.push_back({Column::Kind::probe, name + "_phase", label + " phase",
                         values_of(rows, [&](const HarmonicRecord &row) { return polar(row).second; }),
                         true});
    }
  }
  return columns;
}

void warn_of_gaps_in_series(const std::vector<RunRecord *> &runs)
{
  const std::string advice = ", so at least one of them is far off. Refine the mesh until they agree.";
  std::vector<std::vector<Sample>> samples(runs.size());
  std::ranges::transform(runs, samples.begin(),
                         [](const RunRecord *run) { return comparable_numbers(*run); });
  for (std::size_t a = 0; a < runs.size(); ++a)
    for (std::size_t b = a + 1; b < runs.size(); ++b)
    {
      std::pair<double, std::string> widest;
      for (std::size_t k = 0; k < std::min(samples[a].size(), samples[b].size()); ++k)
        if (const Sample &first = samples[a][k], &second = samples[b][k]; first.subject == second.subject)
          for (std::size_t i = 0; i < first.values.size(); ++i)
            if (const double gap =
                    std::abs(first.values[i] - second.values[i]) / std::max(first.scale, second.scale);
                gap > widest.first)
              widest = {gap, first.subject};
      if (widest.first > widest_gap_in_series)
        for (RunRecord *run : {runs[a], runs[b]})
          run->warnings.push_back(fmt::format("{} and {} differ by {:.0f}% in {}{}", runs[a]->method,
                                              runs[b]->method, 100 * widest.first, widest.second, advice));
    }
}
} // namespace dmlpg::internal
