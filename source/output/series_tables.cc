#include "output/series_tables.h"

#include "output/escape.h"
#include "postprocess/series.h"

namespace dmlpg::internal
{
namespace
{
std::string csv_of(const std::vector<Column> &columns)
{
  std::string text;
  for (const Column &column : columns)
    text += escape_csv(column.name) + (&column == &columns.back() ? '\n' : ',');
  for (std::size_t row = 0; row < columns.front().values.size(); ++row)
    for (const Column &column : columns)
      fmt::format_to(std::back_inserter(text), "{}{}", column.values[row],
                     &column == &columns.back() ? '\n' : ',');
  return text;
}

/** ParaView's list of files with their times. */
std::string pvd_of(const std::vector<StepRecord> &steps)
{
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n";
  for (const StepRecord &step : steps)
    if (!step.state.field_file.empty())
      text += fmt::format("    <DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n", step.time,
                          escape_xml(step.state.field_file));
  return text + "  </Collection>\n</VTKFile>\n";
}
} // namespace

void add_time_rows(SideBySide &columns)
{
  if (columns.runs.front()->load_share)
  {
    columns.add("share of the loads", &RunRecord::load_share, format_value);
    columns.add(
        "increments",
        [](const RunRecord &run)
        { return run.history ? std::optional<double>(run.history->size()) : std::nullopt; },
        [](const double count) { return format_count(count); });
    return columns.table.end_group();
  }
  if (!columns.runs.front()->history)
    return;
  columns.add(
      "at the time", [](const RunRecord &run) { return run.history->back().time; }, format_value);
  columns.add(
      "steps", [](const RunRecord &run) { return run.history->size(); },
      [](const double count) { return format_count(count); });
  columns.add(
      "estimated error in time", [](const RunRecord &run) { return run.history->back().time_error; },
      format_error);
  columns.add(
      "energy", [](const RunRecord &run) { return run.history->back().energy; }, format_value);
  columns.table.end_group();
}

void add_buckling_rows(const Results &results, SideBySide &columns)
{
  std::size_t count = 0;
  for (const RunRecord *run : columns.runs)
    count = std::max(count, run->buckling_factors.size());
  for (std::size_t k = 0; k < count; ++k)
  {
    const RunMeasure factor = [k](const RunRecord &run)
    { return k < run.buckling_factors.size() ? std::optional(run.buckling_factors[k]) : std::nullopt; };
    columns.add(fmt::format("buckling factor {}", k + 1), factor, format_value);
    columns.add(
        "  extrapolated",
        [&](const RunRecord &run)
        {
          return extrapolated_limit(results, run,
                                    [&](const RunRecord &level) { return factor(level).value_or(0); });
        },
        format_value);
  }
  for (const auto &error : columns.runs.front()->mode_errors)
    columns.add(
        "estimated error of " + error.first,
        [&](const RunRecord &run) { return find_number(run.mode_errors, error.first); }, format_error);
  columns.table.end_group();
}

Table effective_mass_table(const Results &results)
{
  const RunRecord &run = *results.finest().back();
  Table::Row header{"effective mass in " + run.method, "frequency"};
  for (unsigned int i = 0; i < results.dim; ++i)
    header.push_back(fmt::format("along {}", "xyz"[i]));
  Table table(header);
  const auto add = [&](Table::Row row, const Triple &masses)
  {
    for (unsigned int i = 0; i < results.dim; ++i)
      row.push_back(fmt::format("{:.2f}%", 100 * masses[i] / run.mass.value()));
    table.add(row);
  };

  Triple sum{};
  for (std::size_t k = 0; k < run.effective_masses.size(); ++k)
  {
    add({fmt::format("mode {}", k + 1),
         k < run.n_rigid_modes ? "rigid" : format_value(run.frequencies.at(k))},
        run.effective_masses[k]);
    std::ranges::transform(sum, run.effective_masses[k], sum.begin(), std::plus());
  }
  table.end_group();
  add({"sum", ""}, sum);
  return table;
}

Table harmonic_table(const Results &results)
{
  constexpr std::size_t most_listed_whole = 12;
  SideBySide columns(results, "harmonic");
  const std::vector<HarmonicRecord> &rows = columns.runs.back()->harmonic;
  std::vector<std::vector<Column>> of_runs(columns.runs.size());
  std::ranges::transform(columns.runs, of_runs.begin(),
                         [&](const RunRecord *run) { return harmonic_columns(results, *run); });
  for (std::size_t k = 0; k < rows.size(); ++k)
  {
    if (rows.size() > most_listed_whole && k > 0 && k + 1 < rows.size() &&
        rows[k].largest_amplitude <= std::max(rows[k - 1].largest_amplitude, rows[k + 1].largest_amplitude))
      continue;
    for (std::size_t c = 1; c < of_runs.back().size(); ++c)
      if (const Column &column = of_runs.back()[c]; !column.is_minor)
        columns.add(
            c == 1 ? fmt::format("at {:g}: {}", rows[k].frequency, column.label) : "  " + column.label,
            [&](const RunRecord &run)
            { return of_runs[std::ranges::find(columns.runs, &run) - columns.runs.begin()][c].values[k]; },
            format_value);
    columns.table.end_group();
  }
  return columns.table;
}

void write_series_files(const Results &results, RunRecord &run, OutputDirectory &directory,
                        const Ranks &ranks)
{
  const auto write =
      [&](const std::string &kind, const std::string &extension, const std::function<std::string()> &text)
  {
    const std::string name = directory.claim({run.method, std::to_string(run.level), kind}, extension);
    on_first_rank(ranks, [&] { directory.write(name, text()); });
    run.series_files.emplace_back(kind + "_file", name);
  };
  if (run.history)
  {
    write("history", ".csv", [&] { return csv_of(history_columns(results, run)); });
    if (results.is_in_time)
      write("series", ".pvd", [&] { return pvd_of(*run.history); });
  }
  if (!run.harmonic.empty())
    write("harmonic", ".csv", [&] { return csv_of(harmonic_columns(results, run)); });
}
} // namespace dmlpg::internal
