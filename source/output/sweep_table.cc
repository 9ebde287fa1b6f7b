#include "output/sweep_table.h"

#include "output/summary.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** What sets the numbers of a load case apart. */
std::string case_prefix(const RunRecord &frame, const std::string &separator)
{
  return frame.frame.empty() ? "" : frame.frame + separator;
}

/** What one run shows. The value of a key may change which numbers those are. */
std::vector<std::pair<SweptNumber, double>> numbers_of(const Results &results, const RunRecord &run)
{
  std::vector<std::pair<SweptNumber, double>> numbers;
  const auto add = [&](const std::string &name, const std::string &label, const std::optional<double> value,
                       const bool is_error = false)
  {
    if (value)
      numbers.emplace_back(SweptNumber{name, label, {}, is_error}, *value);
  };
  for (const ErrorMeasure &measure : error_measures(results))
    add(measure.key, spoken(measure.key), measure.of(run), true);
  for (const NamedPeak &named : results.is_at_rest ? std::vector<NamedPeak>() : results.envelope(run))
    if (!named.name.ends_with("principal_stress"))
      add(named.name, named.label, named.peak.value);
  for (std::size_t k = run.n_rigid_modes;
       k < std::min<std::size_t>(run.frequencies.size(), run.n_rigid_modes + 3); ++k)
    add(fmt::format("frequency_{}", k + 1), fmt::format("frequency {}", k + 1), run.frequencies[k]);
  if (!run.harmonic.empty())
    add("max_amplitude", "max amplitude",
        std::ranges::max(run.harmonic, {}, &HarmonicRecord::largest_amplitude).largest_amplitude);
  for (std::size_t k = 0; k <= run.further_frames.size(); ++k)
  {
    const RunRecord &frame = k == 0 ? run : run.further_frames[k - 1];
    const auto add_in_case = [&](const std::string &name, const std::string &label, const double value)
    { add(case_prefix(frame, "-") + name, case_prefix(frame, ", ") + label, value); };
    if (!frame.buckling_factors.empty())
      add_in_case("buckling_factor", "buckling factor", frame.buckling_factors.front());
    for (const CrackRecord &crack : frame.cracks)
      if (!crack.points.empty())
        add_in_case(
            crack.name + "-K_I", crack.name + ": largest K I",
            std::ranges::max(crack.points, {}, [](const CrackPoint &point) { return point.intensities[0]; })
                .intensities[0]);
    for (const ProbeRecord &probe : results.is_at_rest ? std::vector<ProbeRecord>() : frame.probes)
      for (const Component &component : results.components())
        add_in_case(probe.name + '-' + component.name, probe.name + ": " + component.label,
                    component.of(probe.computed));
    for (const auto &[name, quantity] : frame.quantities)
      add_in_case(name, spoken(name), quantity);
  }
  return numbers;
}

/** The components of probes that lead for no value. */
std::set<std::string> minor_numbers(const Sweep &sweep)
{
  std::set<std::string> minor, leading;
  for (const Sweep::Member &member : sweep.members)
    for (std::size_t k = 0; k < member.results.n_frames(); ++k)
    {
      const Results frame = member.results.of_frame(k);
      for (std::size_t p = 0; p < frame.runs[0].probes.size(); ++p)
      {
        const std::string start = case_prefix(frame.runs[0], "-") + frame.runs[0].probes[p].name + '-';
        for (const Component &component : frame.components())
          minor.insert(start + component.name);
        for (const Component &component : probe_components(frame, p))
          leading.insert(start + component.name);
      }
    }
  std::erase_if(minor, [&](const std::string &name) { return leading.contains(name); });
  return minor;
}

Table table_of(const Sweep &sweep, const Results &series, const std::span<const SweptNumber> numbers,
               const bool with_costs)
{
  Table::Row header{"method", sweep.key};
  if (with_costs)
    header.insert(header.end(), {"unknowns", "seconds"});
  for (const SweptNumber &number : numbers)
  {
    header.push_back(number.label);
    if (number.is_error && sweep.is_refinement())
      header.emplace_back("order");
  }

  Table table(header, 2);
  for (const std::vector<const RunRecord *> &runs : series.by_method())
  {
    for (const RunRecord *run : runs)
    {
      const bool is_doubtful = !run->warnings.empty();
      Table::Row row{run == runs.front() ? run->method : "",
                     sweep.members[run->level].value + (is_doubtful ? " (warning)" : "")};
      if (with_costs)
        row.insert(row.end(), {format_count(run->unknowns),
                               format_seconds(run->pass ? run->pass->summed_seconds : run->seconds.total())});
      for (const SweptNumber &number : numbers)
      {
        const std::optional<double> value = number.of(*run), order = observed_order(series, *run, number.of);
        row.push_back(!value ? "-" : number.is_error ? format_error(*value) : format_value(*value));
        if (number.is_error && sweep.is_refinement())
          row.push_back(order ? fmt::format("{:.2f}", *order) : "");
      }
      table.add(row);
    }
    table.end_group();
  }
  return table;
}
} // namespace

std::vector<SweptNumber> swept_numbers(const Sweep &sweep)
{
  std::vector<SweptNumber> all;
  std::set<std::string> passed_over = minor_numbers(sweep);
  for (const RunRecord &run : sweep.as_levels().runs)
    for (const auto &entry : numbers_of(sweep.members[run.level].results, run))
      if (passed_over.insert(entry.first.name).second)
        all.emplace_back(entry.first).of =
            [&sweep, name = entry.first.name](const RunRecord &one) -> std::optional<double>
        {
          for (const auto &[number, value] : numbers_of(sweep.members[one.level].results, one))
            if (number.name == name)
              return value;
          return std::nullopt;
        };
  return all;
}

std::vector<Table> sweep_tables(const Sweep &sweep)
{
  constexpr std::size_t most_columns = 4;
  const Results series = sweep.as_levels();
  const std::vector<SweptNumber> numbers = swept_numbers(sweep);
  const std::size_t n_errors = std::ranges::find(numbers, false, &SweptNumber::is_error) - numbers.begin();
  std::vector tables{table_of(sweep, series, std::span(numbers).first(n_errors), true)};
  for (std::size_t first = n_errors; first < numbers.size(); first += most_columns)
    tables.push_back(
        table_of(sweep, series,
                 std::span(numbers).subspan(first, std::min(most_columns, numbers.size() - first)), false));
  return tables;
}
} // namespace dmlpg::internal
