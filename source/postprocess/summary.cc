#include "postprocess/summary.h"

#include "postprocess/convergence.h"
#include "postprocess/escape.h"

#include <fmt/core.h>

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
std::string error_or_dash(const std::optional<double> &error)
{
  return error ? format_error(*error) : "-";
}

/** A table with a column for each run. */
class SideBySide
{
public:
  explicit SideBySide(const Results &results)
      : runs(results.finest()),
        table(row(results.is_study() ? fmt::format("level {}", runs.front()->level) : "",
                  [](const RunRecord &run) { return run.method; }))
  {
  }

  /** Leaves out a row that no run has a number for. */
  void add(const std::string &name, const std::function<std::string(const RunRecord &)> &entry)
  {
    Table::Row entries = row(name, entry);
    if (std::any_of(entries.begin() + 1, entries.end(), [](const std::string &text) { return text != "-"; }))
      table.add(std::move(entries));
  }

  std::vector<const RunRecord *> runs;
  Table table;

private:
  Table::Row row(const std::string &name, const std::function<std::string(const RunRecord &)> &entry) const
  {
    Table::Row entries{name};
    for (const RunRecord *run : runs)
      entries.push_back(entry(*run));
    return entries;
  }
};
} // namespace

std::vector<Component> probe_components(const Results &results, const std::size_t probe)
{
  std::vector<Reading> readings;
  for (const RunRecord *run : results.finest())
    readings.push_back(run->probes[probe].second);
  // A stress that should vanish, as on a free surface, comes out at a few percent of the others.
  return leading_components(results, readings, 0.05);
}

Table comparison_table(const Results &results)
{
  const Vocabulary &words = results.words;
  SideBySide columns(results);
  columns.add("unknowns", [](const RunRecord &run) { return format_count(run.unknowns); });
  columns.add("seconds", [](const RunRecord &run) { return format_seconds(run.seconds.total()); });
  columns.table.end_group();

  for (const std::string &name : {words.value, words.flux})
    columns.add(spoken(name) + " error",
                [&](const RunRecord &run) { return error_or_dash(find_number(run.errors, name)); });
  columns.add(spoken(results.estimate_name()),
              [](const RunRecord &run) { return error_or_dash(run.estimated_error); });
  columns.table.end_group();

  columns.add("max " + spoken(words.value), [](const RunRecord &run) { return format_value(run.max_value); });
  columns.add("max " + spoken(words.intensity),
              [](const RunRecord &run) { return format_value(run.max_intensity); });
  const RunRecord &first = *columns.runs.front();
  for (const auto &quantity : first.quantities)
    columns.add(spoken(quantity.first),
                [&](const RunRecord &run)
                {
                  const std::optional<double> number = find_number(run.quantities, quantity.first);
                  return number ? format_value(*number) : "-";
                });

  for (std::size_t p = 0; p < first.probes.size(); ++p)
  {
    columns.table.end_group();
    for (const Component &component : probe_components(results, p))
      columns.add(first.probes[p].first + ": " + spoken(component.name),
                  [&](const RunRecord &run) { return format_value(component.of(run.probes[p].second)); });
  }
  return columns.table;
}

Table convergence_table(const Results &results)
{
  const std::vector<ErrorMeasure> measures = error_measures(results);
  Table::Row header{"method", "level", "spacing", "unknowns", "seconds"};
  for (const ErrorMeasure &measure : measures)
    header.insert(header.end(), {measure.name, "order"});

  Table table(header);
  for (const std::vector<const RunRecord *> &runs : results.by_method())
  {
    for (std::size_t i = 0; i < runs.size(); ++i)
    {
      const RunRecord &run = *runs[i];
      Table::Row row{i == 0 ? run.method : "", std::to_string(run.level), fmt::format("{:#.3g}", run.spacing),
                     format_count(run.unknowns), format_seconds(run.seconds.total())};
      for (const ErrorMeasure &measure : measures)
      {
        const std::optional<double> order = i > 0 ? observed_order(measure, *runs[i - 1], run) : std::nullopt;
        row.insert(row.end(), {error_or_dash(measure.of(run)), order ? fmt::format("{:.2f}", *order) : ""});
      }
      table.add(row);
    }
    table.end_group();
  }
  return table;
}

Table difference_table(const Results &results)
{
  Table table({"method", "against", spoken(results.words.value), spoken(results.words.flux)}, 2);
  for (const Difference &difference : results.differences)
    if (difference.level == results.runs.back().level)
      table.add({difference.first, difference.second, format_error(difference.value),
                 format_error(difference.flux)});
  return table;
}

std::string terminal_summary(const Results &results)
{
  std::string text = results.title.empty() ? "" : printable(results.title) + "\n\n";
  if (results.is_study())
    text += convergence_table(results).text() + '\n';
  return text + comparison_table(results).text() + '\n' + printable(verdict(results)) + '\n';
}
} // namespace dmlpg::internal
